"""This module shows progress in the terminal while a street map's graph is built."""

from busbridge.cli.output import console
from busbridge.situation.streets.street_map import StreetMap


def wait_for_streets(street_map: StreetMap | None) -> None:
    """Raises InputError if the map cannot be used."""
    if street_map is None:
        return
    graph, shown = street_map.graph, ""
    while not graph.wait(0.2):
        if graph.progress not in ("", shown):
            shown = graph.progress
            console(stderr=True).print(f"Preparing the street map, once: {shown}", style="dim")
    street_map.opened()
