"""`busbridge check` says whether the timetable, settings, tables and alert feed fit together."""

from datetime import UTC, datetime
from typing import Annotated

import typer

from busbridge.cli import options
from busbridge.cli.checking.inputs import check_inputs
from busbridge.cli.checking.report import CheckReport
from busbridge.cli.output import console
from busbridge.cli.views.tables import table
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.root import load_settings


def check(
    gtfs: options.Gtfs = None,
    alerts: Annotated[str | None, options.ALERTS] = None,
    profile: options.ProfileName = None,
    demand: options.DemandFile = None,
    fleet: options.FleetFile = None,
    streets: options.StreetsFile = None,
    strict: Annotated[bool, typer.Option("--strict", help="Exit 1 on a warning too.")] = False,
    config: options.Config = None,
    network_id: options.NetworkId = None,
    as_json: options.AsJson = False,
) -> None:
    """Check that the timetable, settings, tables and alert feed fit together. Exits 1 if not."""
    flags = {
        "gtfs": gtfs,
        "profile": profile,
        "demand.file": demand,
        "fleet.file": fleet,
        "roads.streets": streets,
        "feed.source": options.feed_source(alerts),
    }
    every = load_settings(config, flags)
    settings = options.one_network(every, network_id)
    network = load_network(settings.required_gtfs(), settings.timetable)
    within = ("networks", settings.network_id) if every.networks else ()
    report, errors = check_inputs(network, settings, datetime.now(UTC), within)
    if as_json:
        print(report.model_dump_json())
    else:
        _show(report)
    if errors:
        raise errors[0]
    if not report.fits or (strict and any(found.level != "ok" for found in report.checks)):
        raise typer.Exit(1)


def _show(report: CheckReport) -> None:
    rows = [(found.topic, found.level, found.message) for found in report.checks]
    console().print(table(["Check", "Result", "Detail"], rows, left=3))
    warned = any(found.level == "warning" for found in report.checks)
    verdict = "These fit together" + (", with warnings." if warned else ".")
    console().print("\n" + (verdict if report.fits else "These do not fit together: see each problem above."))
    if report.settings:
        # Not through the console, which would break long lines.
        print(f"\n# To settle these, check each line and add it to your settings.\n{report.settings}")
