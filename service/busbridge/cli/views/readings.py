"""This module lays out the readings of alerts as a table."""

from collections import Counter
from collections.abc import Sequence

from rich import box
from rich.table import Table
from rich.text import Text

from busbridge.alerts.closures.model import Period, Reading
from busbridge.alerts.closures.words import describe
from busbridge.alerts.reading.languages.coverage import coverage
from busbridge.cli.output import console
from busbridge.files.characters import one_line
from busbridge.railway.network.model import Network

_STYLES = {"closure": "bold red", "review": "yellow", "ignored": "dim"}


def show_readings(readings: Sequence[Reading], network: Network, everything: bool) -> None:
    table = Table(
        "Alert",
        "Verdict",
        "What",
        f"When ({network.timezone.key})",
        "Why",
        box=box.HORIZONTALS,
        show_lines=True,
        show_edge=False,
        pad_edge=False,
        collapse_padding=True,
    )
    for column in table.columns:
        column.overflow = "fold"
    table.columns[0].max_width = 12
    table.columns[1].min_width = len("closure")
    table.columns[3].min_width = len("2024-06-22")
    for reading in sorted(readings, key=lambda reading: list(_STYLES).index(reading.verdict)):
        if everything or reading.verdict != "ignored":
            table.add_row(
                one_line(reading.alert_id),
                Text(reading.verdict, _STYLES[reading.verdict]),
                _what(reading, network),
                _when(reading, network),
                one_line(f"{reading.reason} ({reading.basis})"),
            )
    if table.rows:
        console().print(table)
    counts = Counter(reading.verdict for reading in readings)
    hint = " (--all lists them)" if counts["ignored"] and not everything else ""
    console().print(
        f"Alerts: {len(readings)}. Closures: {counts['closure']}. For review: {counts['review']}. "
        f"Ignored: {counts['ignored']}{hint}."
    )
    if (texts := coverage(readings)).languages:
        console().print(one_line(texts.sentence))


def _what(reading: Reading, network: Network) -> str:
    understood = one_line(describe(reading.closures, network))
    if reading.verdict == "closure":
        return understood
    return one_line(reading.headline) + (f"\nBest guess: {understood}" if understood else "")


def _when(reading: Reading, network: Network) -> str:
    periods = reading.periods
    first = periods[0] if periods else Period()
    bounds = [
        f"{word} {moment.astimezone(network.timezone):%Y-%m-%d %H:%M}"
        for word, moment in (("from", first.start), ("to", first.end))
        if moment
    ]
    more = [f"and {len(periods) - 1} more"] if len(periods) > 1 else []
    lines = bounds + more or ["while in the feed"]
    if reading.resumes_at:
        lines.append(f"expected back {reading.resumes_at.astimezone(network.timezone):%Y-%m-%d %H:%M}")
    return "\n".join(lines)
