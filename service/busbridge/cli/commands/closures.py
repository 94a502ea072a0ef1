"""`busbridge closures` shows what each alert in a feed is understood to mean."""

import json
import sys
from typing import Annotated

import typer

from busbridge.alerts.lessons.reader import taught_reader
from busbridge.alerts.reading.languages.coverage import coverage
from busbridge.alerts.reading.profiles import find_profile
from busbridge.cli import options
from busbridge.cli.alerts import LessonsFile, read_alerts
from busbridge.cli.views.readings import show_readings
from busbridge.files.characters import one_line
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.root import load_settings


def closures(
    alerts: Annotated[str, options.ALERTS],
    gtfs: options.Gtfs = None,
    profile: options.ProfileName = None,
    everything: Annotated[bool, typer.Option("--all", help="List the ignored alerts too.")] = False,
    config: options.Config = None,
    network_id: options.NetworkId = None,
    as_json: options.AsJson = False,
    lessons: LessonsFile = None,
) -> None:
    """Show what each alert in a feed closes, whether past, present or future."""
    flags: dict[str, object] = {"gtfs": gtfs, "profile": profile, "feed.source": options.feed_source(alerts)}
    flags["alerts.lessons"] = lessons
    settings = options.one_network(load_settings(config, flags), network_id)
    gtfs_path = settings.required_gtfs()
    conventions = find_profile(settings.profile, settings.profiles)
    snapshot = read_alerts(alerts, settings)
    network = load_network(gtfs_path, settings.timetable)
    reader = taught_reader(network, conventions, settings.alerts)
    for warning in reader.warnings:
        print(f"busbridge: {one_line(warning)}", file=sys.stderr)
    readings = reader.read(snapshot)
    if as_json:
        listed = [reading.model_dump(mode="json") for reading in readings]
        print(json.dumps({"alerts": listed, "coverage": coverage(readings).model_dump(mode="json")}))
    else:
        show_readings(readings, network, everything)
