"""`busbridge addition` writes the rows that let journey planners show the bridge buses as buses."""

from pathlib import Path
from typing import Annotated

import typer

from busbridge.cli import options
from busbridge.errors import InputError, using_file
from busbridge.exports.gtfs import zipped
from busbridge.exports.realtime import addition as rows
from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.lookup import StationLookup
from busbridge.settings.root import load_settings
from busbridge.situation.streets.finder import ItineraryFinder


def addition(
    output: Annotated[Path, typer.Option("--output", "-o", help="The zip to write.")],
    merged: Annotated[bool, typer.Option("--merged", help="Write the whole timetable with them.")] = False,
    gtfs: options.Gtfs = None,
    config: options.Config = None,
    network_id: options.NetworkId = None,
) -> None:
    """Write the few GTFS rows that let a journey planner show the replacement buses as buses."""
    settings = options.one_network(load_settings(config, {"gtfs": gtfs}), network_id)
    timetable = settings.required_gtfs()
    if output.resolve().is_relative_to(timetable.resolve()):
        raise InputError(output, "this would change the timetable itself; name another file")
    network = load_network(timetable, settings.timetable)
    tables = rows.addition(
        network, ItineraryFinder(network, StationLookup(network), settings).options, settings
    )
    with using_file(output):
        output.write_bytes(zipped(tables))
    if merged:
        try:
            rows.write_merged(tables, settings, output)
        except InputError:
            output.unlink()
            raise
    route_id = tables["routes"][0]["route_id"]
    print(f'Wrote {output}. Once journey planners have these rows, set advice.bus_route_id = "{route_id}".')
