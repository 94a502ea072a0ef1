"""`busbridge closures`: what each alert in a file is understood to mean."""

import json
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer
from rich.table import Table
from rich.text import Text

from busbridge.alerts.decode import read_snapshot
from busbridge.cli import options
from busbridge.cli.output import console, plain
from busbridge.closures.model import Period, Reading
from busbridge.closures.profiles import find_profile
from busbridge.closures.reader import AlertReader
from busbridge.closures.words import describe
from busbridge.errors import InputError
from busbridge.network.model import Network
from busbridge.settings.root import load_settings
from busbridge.timetable.load import load_network

_STYLES = {"closure": "bold red", "review": "yellow", "ignored": "dim"}


def closures(
    alerts: Annotated[
        Path, typer.Option("--alerts", help="A GTFS-realtime file: binary, JSON, text or gzip.")
    ],
    gtfs: options.Gtfs = None,
    profile: options.ProfileName = None,
    everything: Annotated[bool, typer.Option("--all", help="List the ignored alerts too.")] = False,
    config: options.Config = None,
    network_id: options.NetworkId = None,
    as_json: options.AsJson = False,
) -> None:
    """Show what each alert in a file closes, whether past, present or future."""
    settings = options.one_network(load_settings(config, {"gtfs": gtfs, "profile": profile}), network_id)
    if settings.gtfs is None:
        raise InputError("--gtfs", "give the timetable, or set `gtfs` in the settings")
    conventions = find_profile(settings.profile, settings.profiles)
    snapshot = read_snapshot(alerts, settings.alerts)
    network = load_network(settings.gtfs, settings.timetable)
    readings = AlertReader(network, conventions).read(snapshot)
    if as_json:
        print(json.dumps({"alerts": [reading.model_dump(mode="json") for reading in readings]}))
    else:
        _show(readings, network, everything)


def _show(readings: Sequence[Reading], network: Network, everything: bool) -> None:
    table = Table("Alert", "Verdict", "What", f"When ({network.timezone.key})", "Why", show_lines=True)
    for column in table.columns:
        column.overflow = "fold"
    for reading in sorted(readings, key=lambda reading: list(_STYLES).index(reading.verdict)):
        if everything or reading.verdict != "ignored":
            table.add_row(
                plain(reading.alert_id),
                Text(reading.verdict, _STYLES[reading.verdict]),
                _what(reading, network),
                _when(reading.periods, network),
                plain(f"{reading.reason} ({reading.basis})"),
            )
    if table.rows:
        console().print(table)
    counts = Counter(reading.verdict for reading in readings)
    hint = " (--all lists them)" if counts["ignored"] and not everything else ""
    console().print(
        f"Alerts: {len(readings)}. Closures: {counts['closure']}. For review: {counts['review']}. "
        f"Ignored: {counts['ignored']}{hint}."
    )


def _what(reading: Reading, network: Network) -> str:
    understood = plain(describe(reading.closures, network))
    if reading.verdict == "closure":
        return understood
    return plain(reading.headline) + (f"\nBest guess: {understood}" if understood else "")


def _when(periods: Sequence[Period], network: Network) -> str:
    first = periods[0] if periods else Period()
    bounds = [
        f"{word} {moment.astimezone(network.timezone):%Y-%m-%d %H:%M}"
        for word, moment in (("from", first.start), ("to", first.end))
        if moment
    ]
    more = [f"and {len(periods) - 1} more"] if len(periods) > 1 else []
    return "\n".join(bounds + more) or "while in the feed"
