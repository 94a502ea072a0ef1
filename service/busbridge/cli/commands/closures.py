"""`busbridge closures`: what each alert in a file is understood to mean."""

import json
from pathlib import Path
from typing import Annotated

import typer

from busbridge.alerts.decoding.decode import read_snapshot
from busbridge.alerts.reading.languages.coverage import coverage
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from busbridge.cli import options
from busbridge.cli.views.readings import show_readings
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.root import load_settings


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
    gtfs_path = settings.required_gtfs()
    conventions = find_profile(settings.profile, settings.profiles)
    snapshot = read_snapshot(alerts, settings.alerts)
    network = load_network(gtfs_path, settings.timetable)
    readings = AlertReader(network, conventions).read(snapshot)
    if as_json:
        listed = [reading.model_dump(mode="json") for reading in readings]
        print(json.dumps({"alerts": listed, "coverage": coverage(readings).model_dump(mode="json")}))
    else:
        show_readings(readings, network, everything)
