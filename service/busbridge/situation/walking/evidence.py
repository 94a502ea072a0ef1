"""This module weighs the evidence that one can walk between two stations.

A timetable does not show water, so distance alone would send riders across a harbour. A walk is *checked* if
the street map or regular buses show a way. It is *likely* if stations or stops lie close together all along
it. With neither, there is no walk.
"""

from collections.abc import Sequence
from copy import copy
from itertools import pairwise

import numpy as np

from busbridge.railway.buses.model import BusTimetable
from busbridge.railway.network.area import Flags, Floats, Positions, coordinates
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.situation.walking.paths import PathNetwork, lengths_km, pairs_within

RATHER_THAN_GIVE_UP = 3
"""Riders who have no better way walk so many times `walking.max_min`."""

_NEXT_DOOR_KM = 0.2
"""Stops and stations as close as this are on the same streets."""
_BUS_HOP_KM = 0.8
"""A bus that goes further between two stops may be on a motorway or in a tunnel."""
_STOP_GAP_KM = 0.35
_STATION_GAP_KM = 1.1
"""A longer gap between stops, or between stations with no stops known, has room for a river."""


def longest_walk_km(settings: NetworkSettings) -> float:
    return RATHER_THAN_GIVE_UP * settings.walking.max_min / 60 * settings.walking.speed_kmh


class WalkEvidence:
    """The evidence is all that one network shows of the ways on foot. Any thread may use it."""

    def __init__(self, network: Network, buses: BusTimetable | None, settings: NetworkSettings) -> None:
        self._number = {station: n for n, station in enumerate(network.stations)}
        stations, count = coordinates(list(network.stations.values())), len(network.stations)
        stops, hops = _bus_stops(buses) if buses else (coordinates(network.other_places), _no_links())
        places, hops = np.vstack([stations, stops]), hops + count
        hops = hops[lengths_km(places, hops) <= _BUS_HOP_KM]
        checked = np.vstack([hops, pairs_within(places if buses else stations, _NEXT_DOOR_KM)])
        # Where buses are known, two stops that no bus joins may well face each other across water.
        by_stops = checked if buses else pairs_within(places, _STOP_GAP_KM)
        likely = np.vstack([by_stops, pairs_within(stations, _STATION_GAP_KM)])
        self._checked, self._likely = (
            PathNetwork(count, links, lengths_km(places, links), longest_walk_km(settings))
            for links in (checked, likely)
        )
        self._footways: PathNetwork | None = None

    def with_map(self, footways: PathNetwork | None) -> "WalkEvidence":
        """The same, but between two stations that are both on these footways, they alone decide."""
        other = copy(self)
        other._footways = footways
        return other

    def km(self, origins: Sequence[str], destinations: Sequence[str]) -> tuple[Floats, Floats]:
        """The shortest way that is at least likely, and the shortest that is checked. Infinite if none."""
        rows, columns = ([self._number[station] for station in each] for each in (origins, destinations))
        likely, checked = (paths.km_from(rows)[:, columns] for paths in (self._likely, self._checked))
        if self._footways:
            on_map: Flags = self._footways.reaches[rows, None] & self._footways.reaches[columns]
            likely[on_map] = checked[on_map] = self._footways.km_from(rows)[:, columns][on_map]
        return likely, checked


def _bus_stops(buses: BusTimetable) -> tuple[Floats, Positions]:
    """The places at which buses call, and each pair of those between which one goes straight."""
    hops = list({hop for stops in buses.listing.patterns for hop in pairwise(stops)})
    called_at, links = np.unique(np.array(hops, np.intp).ravel(), return_inverse=True)
    return coordinates(buses.listing.stops)[called_at], links.reshape(-1, 2)


def _no_links() -> Positions:
    return np.empty((0, 2), np.intp)
