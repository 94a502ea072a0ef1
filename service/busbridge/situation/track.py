"""Which hops between calls run over a closed stretch, express hops included."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from busbridge.closures.model import Closure
from busbridge.network.geometry import distance_km
from busbridge.network.model import Network, Pattern
from busbridge.situation.rules import Stops

_SAME_TRACK = 1.6
"""A stopping train's way between two stations is taken as the express's, if no more winding than this."""


def applies(closure: Closure, pattern: Pattern) -> bool:
    """A closure that names no route, or no direction, closes them all."""
    directions = {closure.direction_id, pattern.direction_id}
    on_route = not closure.route_ids or pattern.route_id in closure.route_ids
    return on_route and (None in directions or len(directions) == 1)


class ClosedTrack:
    def __init__(self, network: Network, stations: Stops, route_ids: Iterable[str]) -> None:
        self._network = network
        routes = set(route_ids) or network.routes.keys()
        self._paths_through: dict[str, list[Stops]] = defaultdict(list)
        for path in dict.fromkeys(p.stations for p in network.patterns if p.route_id in routes):
            if len(set(path) & set(stations)) > 1:
                for station in set(path):
                    self._paths_through[station].append(path)
        self._stations = (
            *stations[:1],
            *(s for hop in pairwise(stations) for s in self._all_stops(*hop)[1:]),
        )
        self._known: dict[tuple[str, str], tuple[str, str] | None] = {}

    def crossing(self, start: str, end: str) -> tuple[str, str] | None:
        """The closed stretch's first and last stations on this hop; None if the hop is clear of it."""
        if (start, end) not in self._known:
            self._known[start, end] = self._find(start, end)
        return self._known[start, end]

    def _find(self, start: str, end: str) -> tuple[str, str] | None:
        if start in self._stations and end in self._stations:
            return None if self._closes_a_circle(start, end) else (start, end)
        inside = [station for station in self._all_stops(start, end) if station in self._stations]
        return (inside[0], inside[-1]) if len(inside) > 1 else None

    def _all_stops(self, start: str, end: str) -> Stops:
        """The hop with the stations at which the route's slowest train calls on the way."""
        ways = (way for path in self._paths_through[start] for way in _ways(path, start, end))
        return max([(start, end), *(way for way in ways if len(way) > 2 and self._is_direct(way))], key=len)

    def _closes_a_circle(self, start: str, end: str) -> bool:
        """True of the one open hop of a circle that is otherwise all closed."""
        ends = {self._stations[0], self._stations[-1]}
        return {start, end} == ends and len(set(self._stations)) > 2 and not self._is_direct(self._stations)

    def _is_direct(self, way: Stops) -> bool:
        places = [self._network.stations[station] for station in way]
        along_km = sum(distance_km(a, b) for a, b in pairwise(places))
        return along_km <= _SAME_TRACK * distance_km(places[0], places[-1])


def _ways(path: Stops, start: str, end: str) -> Iterator[Stops]:
    for turned in (path, path[::-1]):
        onward = turned[turned.index(start) :]
        if end in onward:
            yield onward[: onward.index(end) + 1]
