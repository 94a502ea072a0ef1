"""This module defines the options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from busbridge.errors import InputError
from busbridge.settings.feed import is_url
from busbridge.settings.root import NetworkSettings, Settings


def _no_url(path: Path | None) -> Path | None:
    if path and path.parts[:1] in (("http:",), ("https:",)):
        raise InputError(
            "--gtfs", "only `serve` fetches a timetable from a URL: download it, and give the file"
        )
    return path


Config = Annotated[
    Path | None, typer.Option("--config", envvar="BUSBRIDGE_CONFIG", help="A TOML settings file.")
]
Gtfs = Annotated[
    Path | None, typer.Option("--gtfs", callback=_no_url, help="The timetable: a GTFS zip or folder.")
]
ALERTS = typer.Option("--alerts", metavar="URL_OR_FILE", help="GTFS-realtime: binary, JSON, text or gzip.")
ProfileName = Annotated[
    str | None, typer.Option("--profile", help="How the agency writes alerts: standard, mbta, mta, renfe.")
]
NetworkId = Annotated[str | None, typer.Option("--network", help="Which of several configured networks.")]
Buses = Annotated[int | None, typer.Option("--buses", help="Buses available.")]
FleetFile = Annotated[Path | None, typer.Option("--fleet", help="A table of buses and depots.")]
DemandFile = Annotated[Path | None, typer.Option("--demand", help="Trips between stations: CSV or xlsx.")]
StreetsFile = Annotated[
    Path | None, typer.Option("--streets", help="An OpenStreetMap extract (.osm.pbf) to route buses on.")
]
Budget = Annotated[float | None, typer.Option("--budget", help="Seconds for the solver (default 10).")]
Seed = Annotated[int | None, typer.Option("--seed", help="Seeds the solver's search.")]
WorkLimit = Annotated[
    int | None, typer.Option("--work-limit", help="Stop by work done, so that runs repeat.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]


def feed_source(given: str | None) -> str | None:
    """A file named by a flag counts from the working folder and not from the settings file's."""
    return given if given is None or is_url(given) else str(Path(given).absolute())


def one_network(settings: Settings, network_id: str | None) -> NetworkSettings:
    networks = settings.each_network()
    if network_id is None and len(networks) == 1:
        return next(iter(networks.values()))
    if network_id is None or network_id not in networks:
        raise InputError("--network", f"choose one of: {', '.join(networks)}")
    return networks[network_id]
