"""This module gives each station its sides: one for each neighbour that buses go on to.

Every line that leaves a station the same way uses the same kerb, so that riders have one place to wait.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from busbridge.messages.plan.routes.paths import bearing, degrees_apart
from busbridge.railway.network.geometry import distance_km
from busbridge.railway.network.model import Station

Corridor = tuple[str, ...]
"""Station ids, in order."""


class Side(NamedTuple):
    """A side is a station as seen by buses that leave it for one neighbour, or end there coming from one."""

    station: str
    neighbour: str
    ending: bool = False


class Sides:
    """These are the sides of one problem's stations. One on no corridor is joined to the nearest that is."""

    def __init__(self, corridors: Sequence[Corridor], stations: Mapping[str, Station]) -> None:
        self.stations = stations
        self.given = sorted((min(c, c[::-1]) for c in corridors), key=lambda c: (-len(c), c))
        self.corridors = list(self.given)
        joined = sorted({station for corridor in corridors for station in corridor}) or sorted(stations)[:1]
        for station in sorted(stations.keys() - set(joined)):
            nearest = min(joined, key=lambda other: distance_km(stations[station], stations[other]))
            self.corridors.append((nearest, station))
        self._neighbours: dict[str, list[str]] = defaultdict(list)
        self._straight_on: dict[tuple[str, str], Side] = {}
        for way in (way for corridor in self.corridors for way in (corridor, corridor[::-1])):
            for n, (a, b) in enumerate(pairwise(way), 2):
                if (a, b) not in self._straight_on:
                    self._neighbours[a].append(b)
                    self._straight_on[a, b] = Side(b, way[n]) if n < len(way) else Side(b, a, ending=True)
        self._first_hops = {station: self._search(station) for station in stations}

    def __iter__(self) -> Iterator[Side]:
        """Those from which buses leave."""
        return (Side(*hop) for hop in self._straight_on)

    def leaving(self, station: str, goal: str) -> Side:
        if neighbour := self._first_hops[station].get(goal):
            return Side(station, neighbour)
        here = self.stations[station]
        wanted = bearing(here, self.stations[goal])
        turns = {n: degrees_apart(bearing(here, self.stations[n]), wanted) for n in self._neighbours[station]}
        return Side(station, min(turns, key=turns.__getitem__))

    def arriving(self, origin: str, station: str) -> Side:
        """The side that lies straight on."""
        return self._straight_on[self.leaving(station, origin).neighbour, station]

    def going_on(self, origin: str, station: str) -> Side:
        """The side from which an all-stops bus next leaves: at the end of a corridor, once it has turned."""
        side = self.arriving(origin, station)
        return Side(side.station, side.neighbour)

    def round_trip(self, stops: Corridor) -> list[Side]:
        """The side from which a line leaves each stop, out and back."""
        return [self.leaving(a, b) for a, b in pairwise(stops + stops[-2::-1])]

    def _search(self, start: str) -> dict[str, str]:
        """For each station that the corridors lead to, the neighbour that the fewest hops begin with."""
        first = {neighbour: neighbour for neighbour in self._neighbours[start]}
        queue = list(first)
        for station in queue:
            for onward in self._neighbours[station]:
                if onward not in first and onward != start:
                    first[onward] = first[station]
                    queue.append(onward)
        return first
