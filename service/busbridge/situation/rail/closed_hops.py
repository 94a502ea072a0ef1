"""This module finds the hops between calls that run over a closed stretch, express hops too."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from busbridge.railway.network.model import Network
from busbridge.railway.network.track import is_direct, passed_between
from busbridge.situation.rules import Stops


class ClosedTrack:
    """This is the track of one closed stretch, against which any hop can be tested."""

    def __init__(self, network: Network, stations: Stops, route_ids: Iterable[str]) -> None:
        self._network = network
        routes = set(route_ids) or network.routes.keys()
        calling = [network.paths_through.get(station, {}) for station in set(stations)]
        if not all(any(route_id in routes for route_id, _ in paths) for paths in calling):
            # Expresses closed at stations that they pass: the locals' calls say where those lie.
            routes = network.routes.keys()
        self._paths_through: dict[str, list[Stops]] = defaultdict(list)
        for path in dict.fromkeys(p.stations for p in network.patterns if p.route_id in routes):
            if len(set(stations).intersection(path)) > 1:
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
        return (start, *passed_between(self._network, self._paths_through[start], start, end), end)

    def _closes_a_circle(self, start: str, end: str) -> bool:
        """True of the one open hop of a circle that is otherwise all closed."""
        closed = set(self._stations)
        if {start, end} != {self._stations[0], self._stations[-1]} or len(closed) <= 2:
            return False
        on_a_ring = any(path[0] == path[-1] and closed == set(path) for path in self._paths_through[start])
        return on_a_ring or not is_direct(self._network, self._stations)
