"""This module tells which routes run on the same track, from their calls and platforms."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from weakref import WeakKeyDictionary

from busbridge.railway.network.model import Network, Pattern
from busbridge.railway.network.modes import basic_type, is_tram
from busbridge.railway.network.track import Path, is_direct, ways_along

Hop = tuple[str, str]
_Links = dict[tuple[str, Hop], list[tuple[str, Hop]]]
_KNOWN: WeakKeyDictionary[Network, tuple[_Links, dict[Hop, set[int]]]] = WeakKeyDictionary()
_LONGEST_DETOUR = 1.5
"""Less than within one line: two routes that part and meet again must not pass for express and local."""


@dataclass(frozen=True)
class Share:
    """A share is the part of a stretch that the trains of one pattern run along."""

    pattern: Pattern
    stations: Path
    """In the stretch's order, with the stations that the trains pass without stopping."""
    forwards: bool
    """Whether the trains run in that order."""
    same_track: bool
    """False for trains that join the same stations from other platforms."""


class SharedTrack:
    """This finds the track that routes share. The first for a network works out what later ones reuse."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._calling = defaultdict(dict, network.paths_through)
        self._links: _Links = {}
        if network not in _KNOWN:
            _KNOWN[network] = self._links, self._patterns_by_link()
        links, self._patterns_on = _KNOWN[network]
        self._links = dict(links)  # Its own, as another thread may be adding to another's.

    def filled(self, route_ids: Collection[str], stretch: Path) -> Path:
        """The stretch of these routes, with the stations on it at which only other routes call."""
        return (*stretch[:1], *(b for _, (_, b) in self._links_of(route_ids, stretch)))

    def along(
        self, route_ids: Collection[str], stretch: Path, wanted: Callable[[Pattern], bool] = bool
    ) -> list[Share]:
        """Every wanted pattern that runs along some of the stretch of these routes, their own among them."""
        links = self._links_of(route_ids, stretch)
        stations = self.filled(route_ids, stretch)
        near = frozenset().union(*(calls for s in stations for calls in self._calling[s].values()))
        shares = []
        numbers = {n for _, hop in links for way in (hop, hop[::-1]) for n in self._patterns_on.get(way, ())}
        for pattern in filter(wanted, (self._network.patterns[n] for n in sorted(numbers))):
            hops = (hop for hop in pairwise(pattern.stations) if near.issuperset(hop))
            runs = {link: local for hop in hops for local, link in self._under(pattern.route_id, hop)}
            for forwards in (True, False):
                fits = [self._fit(link, runs, forwards) for link in links]
                shares += [Share(pattern, stations[m : n + 1], forwards, same) for m, n, same in _runs(fits)]
        return shares

    def at_platforms(self, route_ids: Collection[str], station: str) -> set[str]:
        """The routes that call at the station's platforms which these routes use."""
        calling = {route_id for route_id, _ in self._calling[station]}
        return {other for other in calling if any(self._meet(own, other, station) for own in route_ids)}

    def _patterns_by_link(self) -> dict[Hop, set[int]]:
        """The positions of the patterns that run over each link, whether or not they call at its ends."""
        patterns = defaultdict(set)
        for number, pattern in enumerate(self._network.patterns):
            for hop in pairwise(pattern.stations):
                for _, link in self._under(pattern.route_id, hop):
                    patterns[link].add(number)
        return dict(patterns)

    def _fit(self, closed: tuple[str, Hop], runs: dict[Hop, str], forwards: bool) -> bool | None:
        """None if the trains do not run this link; else whether they do so on the same track."""
        local, hop = closed
        other = runs.get(hop if forwards else (hop[1], hop[0]))
        return None if other is None else any(self._meet(local, other, station) for station in hop)

    def _links_of(self, route_ids: Collection[str], stretch: Path) -> list[tuple[str, Hop]]:
        links = []
        for a, b in pairwise(stretch):
            both = (r for (r, _), calls in self._calling[a].items() if r in route_ids and b in calls)
            # Where these routes pass without stopping, the track is that of whichever route calls.
            local = (r for (r, _), calls in self._calling[a].items() if b in calls)
            route_id = next(both, None) or next(local, None)
            links += self._under(route_id, (a, b)) if route_id else [(min(route_ids, default=""), (a, b))]
        return links

    def _under(self, route_id: str, hop: Hop) -> list[tuple[str, Hop]]:
        """The hop as links from each station to the next, each with a route that calls at both its ends."""
        if (route_id, hop) not in self._links:
            # Set first, so that patterns which contradict each other cannot recur for ever.
            self._links[route_id, hop] = [(route_id, hop)]
            if slower := max(self._slower(route_id, *hop), key=lambda found: len(found[1]), default=None):
                local, way = slower
                self._links[route_id, hop] = [link for h in pairwise(way) for link in self._under(local, h)]
        return self._links[route_id, hop]

    def _slower(self, route_id: str, a: str, b: str) -> Iterator[tuple[str, Path]]:
        """The trains that call on the way from `a` to `b`, on the track of this route."""
        for (local, calls), beside in self._calling[a].items():
            # One that also goes straight there is on a loop, and its long way is other track.
            if b not in beside or b in beside[a]:
                continue
            if self._meet(route_id, local, a) or self._meet(route_id, local, b):
                for way in ways_along(calls, a, b):
                    if is_direct(self._network, way, None if local == route_id else _LONGEST_DETOUR):
                        yield local, way if way[0] == a else way[::-1]

    def _meet(self, one: str, other: str, station: str) -> bool:
        """Whether two routes use one platform.

        Where a station has just one stop, routes of two modes are taken to have platforms of their own,
        unless they are trains that make the same three calls in a row.
        """
        platforms, routes = self._network.routes_by_platform.get(station, ()), self._network.routes
        if one not in routes:
            return False
        if routes[one].line == routes[other].line:
            return True
        if not any({one, other} <= users for users in platforms):
            return False
        modes = {basic_type(routes[route_id].route_type) for route_id in (one, other)}
        if len(modes) == 1 or len(platforms) > 1:
            return True
        return not any(map(is_tram, modes)) and bool(
            self._threes(one, station) & self._threes(other, station)
        )

    def _threes(self, route_id: str, station: str) -> set[frozenset[str]]:
        """The route's runs of three calls that take in this station."""
        paths = (calls for own, calls in self._calling[station] if own == route_id)
        return {frozenset(p[n : n + 3]) for p in paths for n in range(len(p) - 2) if station in p[n : n + 3]}


def _runs(fits: list[bool | None]) -> Iterator[tuple[int, int, bool]]:
    """The first and last station of each run of links that fit alike."""
    start = 0
    for fit, links in groupby(fits):
        end = start + len(list(links))
        if fit is not None:
            yield start, end, fit
        start = end
