"""`busbridge serve` runs the service and its board."""

from pathlib import Path
from typing import Annotated

import typer

from busbridge.cli.alerts import LessonsFile
from busbridge.cli.options import (
    Budget,
    Buses,
    Config,
    DemandFile,
    FleetFile,
    ProfileName,
    StreetsFile,
    feed_source,
)
from busbridge.errors import InputError
from busbridge.runtime.monitoring.logs import configure_logs
from busbridge.runtime.signals import stop_on_signal
from busbridge.runtime.wiring import run
from busbridge.settings.feed import is_url
from busbridge.settings.root import load_settings


def serve(
    gtfs: Annotated[
        str | None,
        typer.Option(metavar="URL_OR_PATH", help="The timetable: a GTFS zip or folder, or its URL."),
    ] = None,
    profile: ProfileName = None,
    kafka: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="The broker. Without one it runs standalone.")
    ] = None,
    alerts: Annotated[
        str | None, typer.Option(metavar="URL_OR_FILE", help="Standalone: the alerts feed to poll.")
    ] = None,
    vehicles: Annotated[
        str | None, typer.Option(metavar="URL_OR_FILE", help="Standalone: the vehicle positions to poll.")
    ] = None,
    buses: Buses = None,
    fleet: FleetFile = None,
    demand: DemandFile = None,
    streets: StreetsFile = None,
    budget: Budget = None,
    http: Annotated[
        str | None, typer.Option(metavar="HOST:PORT", help="Where to serve (default 127.0.0.1:8080).")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="ISO_TIME", help="Start the clock here, to play saved captures.")
    ] = None,
    state_dir: Annotated[Path | None, typer.Option(help="Standalone: the folder of the store.")] = None,
    config: Config = None,
    lessons: LessonsFile = None,
) -> None:
    """Turn alerts into plans until stopped, and serve the board and the metrics."""
    flags = {
        "gtfs": Path(gtfs) if gtfs and not is_url(gtfs) else None,
        # A file that is named here beats a URL in the settings.
        "feed.gtfs_url": gtfs and (gtfs if is_url(gtfs) else ""),
        "profile": profile,
        "alerts.lessons": lessons,
        "kafka.servers": kafka,
        "feed.source": feed_source(alerts),
        "feed.vehicles": feed_source(vehicles),
        "fleet.buses": buses,
        "fleet.file": fleet,
        "demand.file": demand,
        "roads.streets": streets,
        "solver.budget_s": budget,
        "service.http": http,
        "service.clock_start": at,
        "service.state_dir": state_dir,
    }
    settings = load_settings(config, flags)
    if (alerts or vehicles) and settings.kafka.servers:
        name = "alerts" if alerts else "vehicles"
        raise InputError(
            f"--{name}", f"with Kafka, {name} come from the topic: `busbridge relay` puts them there"
        )
    configure_logs(settings.service)
    run(settings, stop_on_signal())
