"""Finds the kerbs and streets for a problem's stations."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from busbridge.errors import InputError
from busbridge.messages.steering import ClosedStreet
from busbridge.railway.buses.load import load_buses
from busbridge.railway.buses.model import BusTimetable
from busbridge.railway.network.hours import Hour
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.buses.bridge import Bridge
from busbridge.situation.kerbs.options import KerbOptions
from busbridge.situation.kerbs.sides import Side, Sides
from busbridge.situation.roads.pace import BusPace
from busbridge.situation.roads.times import Drives, RoadTimes
from busbridge.situation.streets.itineraries import Itineraries


class ItineraryFinder:
    """Holds what one network knows of bus stops, streets and drive times. Any thread may use it."""

    def __init__(self, network: Network, lookup: StationLookup, settings: NetworkSettings) -> None:
        self._network, self._settings = network, settings
        self.buses = _regular_buses(network, settings)
        self.options = KerbOptions(network, lookup, settings, self.buses)
        self.roads = RoadTimes(network, lookup, settings.roads, BusPace(self.buses))
        self.input_files: tuple[Path, ...] = tuple(filter(None, [settings.borrowing.gtfs]))

    def find(
        self, bridge: Bridge, hours: list[Hour], closed: Sequence[ClosedStreet], *, hurried: bool
    ) -> tuple[Itineraries, Drives]:
        places = [self._network.stations[station] for station in bridge.stations]
        sides = Sides(bridge.corridors, {place.id: place for place in places})
        every = [*sides, *(Side(side.station, side.neighbour, ending=True) for side in sides)]
        kerbs = {side: option.kerb if (option := self.options.best(side)) else None for side in every}
        found = Itineraries(sides, kerbs, self._settings.roads.control_room_phone)
        drives = self.roads.between(places, places, hours)
        return found, replace(drives, walk_min=np.array(found.walk_min(bridge.stations)))


def _regular_buses(network: Network, settings: NetworkSettings) -> BusTimetable | None:
    """None if the timetable has none that can be read: they are only a help, and plans do without."""
    path = settings.borrowing.gtfs or (settings.gtfs if network.other_route_ids else None)
    try:
        return load_buses(path, settings.timetable) if path and settings.roads.regular_buses else None
    except InputError:
        return None
