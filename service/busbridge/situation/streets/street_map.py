"""This module opens a network's street map, once its graph is ready."""

import threading
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from pathlib import Path

from busbridge.errors import InputError
from busbridge.messages.steering import ClosedStreet
from busbridge.railway.network.geometry import Point
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.kerbs.options import KerbOptions
from busbridge.situation.kerbs.sides import Corridor, Sides
from busbridge.situation.streets.mapped import MappedStations
from busbridge.situation.streets.osm.footways import load_footways
from busbridge.situation.streets.osm.graph import FOOTWAYS_FILE, MAIN_STREETS_FILE, StreetGraph
from busbridge.situation.streets.osm.main_streets import MainStreets
from busbridge.situation.streets.osm.router import BusRouter, Closed
from busbridge.situation.streets.osm.vehicle import bus_size, drives_on_left
from busbridge.situation.walking.evidence import longest_walk_km
from busbridge.situation.walking.paths import PathNetwork

_REMEMBERED = 32


class StreetMap:
    """The map holds the graph, and the routing of the last few problems for their next revisions."""

    def __init__(
        self, extract: Path, network: Network, settings: NetworkSettings, options: KerbOptions
    ) -> None:
        on_left = drives_on_left(settings.roads, network.timezone.key)
        self.graph = StreetGraph(extract, settings.timetable, on_left=on_left)
        self._network, self._settings, self._options = network, settings, options
        self.capacity: float = settings.fleet.capacity
        self.depots: Mapping[str, Point] = {}
        self._opened: tuple[BusRouter, MainStreets] | None = None
        self._lock = threading.Lock()
        self._mapped = lru_cache(_REMEMBERED)(self._map)

    def opened(self) -> tuple[BusRouter, MainStreets]:
        """Waits for the graph. Raises InputError if there is none to be had."""
        self.graph.wait(None)
        if self.graph.folder is None:
            raise InputError(self.graph.extract, self.graph.failure)
        with self._lock:
            if self._opened is None:
                roads, on_left = self._settings.roads, self.graph.on_left
                router = BusRouter(self.graph.folder, bus_size(roads, self.capacity, on_left), on_left)
                self._opened = router, MainStreets(self.graph.folder / MAIN_STREETS_FILE)
            return self._opened

    @cached_property
    def footways(self) -> PathNetwork:
        """Only once the graph is ready."""
        assert self.graph.folder
        stations = list(self._network.stations.values())
        return load_footways(self.graph.folder / FOOTWAYS_FILE, stations, longest_walk_km(self._settings))

    def closing(self, streets: Sequence[ClosedStreet]) -> dict[ClosedStreet, Closed]:
        return {street: self.opened()[0].closing(street) for street in streets}

    def mapped(self, sides: Sides, closed: Closed) -> MappedStations:
        return self._mapped(tuple(sides.given), tuple(sorted(sides.stations)), tuple(sorted(set(closed))))

    def _map(
        self, corridors: tuple[Corridor, ...], stations: tuple[str, ...], closed: Closed
    ) -> MappedStations:
        sides = Sides(corridors, {station: self._network.stations[station] for station in stations})
        return MappedStations(self._options, sides, self.opened()[0], closed, set(self.depots.values()))
