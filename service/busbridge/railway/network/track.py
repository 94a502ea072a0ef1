"""This module finds the shape of a line: its branches and rings, and what its expresses pass."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Set
from itertools import groupby, pairwise

from busbridge.railway.network.geometry import distance_km
from busbridge.railway.network.model import Network, next_calls

Path = tuple[str, ...]
_RARE = 0.1
"""A path with less than this share of the busiest comparable one's trains is an odd working."""
_EXTENSION = 0.3
"""The end of a line is an extension if less than this share of the trains go on to it."""
_LONGEST_DETOUR = 2.5
"""Real track winds: from València Nord to Cabanyal it is twice the straight line."""


class Track:
    """A track is the paths that the trains of some routes take, with express and local ones together."""

    def __init__(self, network: Network, route_ids: Collection[str]) -> None:
        self._network = network
        self.patterns = [
            p for p in (*network.patterns, *network.replaced_patterns) if p.route_id in route_ids
        ]
        self._calls = list(dict.fromkeys(pattern.stations for pattern in self.patterns))
        self._passed: dict[tuple[str, str], Path] = {}
        self.paths: Counter[Path] = Counter()
        """Trains by the stations that they pass or call at, in the order of direction 0."""
        self._path_of = {calls: self._filled(self._filled(calls)) for calls in self._calls}
        self.as_run: Counter[Path] = Counter()
        """The same, each in the order in which its trains run."""
        for pattern in sorted(self.patterns, key=lambda pattern: pattern.direction_id == 1):
            path = self._path_of[pattern.stations]
            self.as_run[path] += pattern.trips
            backwards = pattern.direction_id == 1 or (path[::-1] in self.paths and path not in self.paths)
            self.paths[path[::-1] if backwards else path] += pattern.trips
        self.usual_paths = _usual(self.paths)
        self.terminals = {end for path in longest(self.usual_paths) for end in (path[0], path[-1])}
        fullest_first = sorted(self.paths, key=lambda path: (path not in self.usual_paths, -len(path)))
        self.stations: Path = tuple(dict.fromkeys(station for path in fullest_first for station in path))

    def stretches(self, a: str, b: str, via: Set[str] = frozenset()) -> list[Path]:
        """The ways from one station to the other, in line order, busiest first. `via` chooses among them."""
        ways: Counter[Path] = Counter()
        for path, trains in self.paths.items():
            for way in dict.fromkeys(ways_along(unrolled(path), a, b)):
                ways[way[::-1] if way[::-1] in ways else way] += trains
        if not ways:
            return self._across_patterns(a, b)
        most = max(len(via & set(way)) for way in ways)
        return _usual(Counter({way: n for way, n in ways.items() if len(via & set(way)) == most}))

    def is_ring(self, ways: Iterable[Path]) -> bool:
        """Whether the ways together go right round a circular line, or a loop at the end of one."""
        covered = {station for way in ways for station in way}
        return any(set(loop) <= covered for path in self.paths for loop in _loops(path))

    def runs(self, stations: Set[str]) -> list[Path]:
        """The stations, as unbroken runs along the line. A run that forks is one run for each branch."""
        found = (
            tuple(dict.fromkeys(run))
            for path, _ in self.paths.most_common()
            for inside, run in groupby(unrolled(path), stations.__contains__)
            if inside
        )
        return longest(found)

    def run_through(self, stations: Set[str]) -> set[str]:
        """The local stations that most trains pass without stopping, from one of these to the next."""
        hops = {calls: {hop for hop in pairwise(calls) if set(hop) <= stations} for calls in self._calls}
        # Three or more calls in a row are those of an express, even if most trains are locals.
        usual = _usual(Counter({pattern.stations: pattern.trips for pattern in self.patterns}))
        in_a_row = {
            hop for calls in usual if 1 < len(hops[calls]) == len(stations) - 1 for hop in hops[calls]
        }
        passed: set[str] = set()
        for a, b in {hop for own in hops.values() for hop in own}:
            if between := self._passed_between(a, b):
                both = [p for p in self.patterns if a in p.stations and b in p.stations]
                nonstop = sum(p.trips for p in both if set(between).isdisjoint(p.stations))
                enough = 0 if (a, b) in in_a_row else sum(p.trips for p in both) / 2
                passed.update(between if nonstop > enough else ())
        return passed

    def widened(self, run: Path, calls: Set[str]) -> list[Path]:
        """The run, out to the next stop at each end of most of the trains that make these calls in it."""
        passed = self._mostly_passed(calls & set(run))
        wider: Counter[Path] = Counter()
        for path, trains in self.paths.items():
            line = unrolled(path)
            line = line if _starts(line, run) else line[::-1]
            for n in _starts(line, run):
                start = next((m for m in range(n - 1, -1, -1) if line[m] not in passed), 0)
                stop = next((m for m in range(n + len(run), len(line)) if line[m] not in passed), len(line))
                wider[line[start : stop + 1]] += trains
        return longest(_usual(wider))

    def ends_line(self, run: Path) -> bool:
        """Whether the run takes in a terminal, so that no train can run through it."""
        return all(not {run[0], run[-1]}.isdisjoint((way[0], way[-1])) for way in self.widened(run, set()))

    def is_extension(self, way: Path) -> bool:
        """Whether most of the trains that reach one end of the way turn there, short of it."""
        ends = [sum(n for path, n in self.paths.items() if end in path) for end in (way[0], way[-1])]
        return self.ends_line(way) and min(ends) < _EXTENSION * max(ends)

    def gaps(self, served: Iterable[Path]) -> list[Path]:
        """What is left of the line without these stretches."""
        served = list(served)
        return longest(part for path in self.usual_paths for part in without(path, served))

    def _mostly_passed(self, calls: Set[str]) -> set[str]:
        """The stations that most of the trains which make all these calls go through without stopping."""
        lead: Counter[str] = Counter()
        for pattern in self.patterns:
            if calls <= (stops := set(pattern.stations)):
                for station in self._path_of[pattern.stations]:
                    lead[station] += -pattern.trips if station in stops else pattern.trips
        return set(+lead)

    def _filled(self, calls: Path) -> Path:
        """With the stations that it passes and other trains of the line call at."""
        filled = [calls[0]]
        for a, b in pairwise(calls):
            passed = self._passed_between(a, b)
            filled += [*passed, b] if passed and {*calls, *filled}.isdisjoint(passed) else [b]
        return tuple(filled)

    def _passed_between(self, a: str, b: str) -> Path:
        if (a, b) not in self._passed:
            self._passed[a, b] = passed_between(self._network, self._calls, a, b)
        return self._passed[a, b]

    def _across_patterns(self, a: str, b: str) -> list[Path]:
        """Where no train calls at both: one stretch on plain line, one for each branch across a fork."""
        neighbours: dict[str, dict[str, None]] = defaultdict(dict)
        for x, y in (hop for path in self.paths for hop in pairwise(path)):
            neighbours[x][y] = neighbours[y][x] = None
        reached: dict[str, Path] = {a: (a,)}
        queue = deque([a])
        while queue:
            here = queue.popleft()
            for station in (station for station in neighbours[here] if station not in reached):
                reached[station] = (*reached[here], station)
                queue.append(station)
        if a == b or b not in reached:
            return []
        way = reached[b]
        forks = [
            n
            for n in range(1, len(way) - 1)
            if len(neighbours[way[n]]) > 2
            and not any({*way[n - 1 : n + 2]} <= {*path} for path in self.paths)
        ]
        return [way[start : end + 1] for start, end in pairwise([0, *forks, len(way) - 1])]


def passed_between(network: Network, patterns: Iterable[Path], a: str, b: str) -> Path:
    """The stations that an express passes from `a` to `b`: those of the slowest train on the same track.

    A train that itself goes straight from one to the other is on a ring, and its long way is other track.
    """
    ways = (
        way if way[0] == a else way[::-1]
        for calls in patterns
        if a in (beside := next_calls(calls)) and b in beside and b not in beside[a]
        for way in ways_along(calls, a, b)
    )
    longest_first = sorted(dict.fromkeys(ways), key=len, reverse=True)
    return next((way for way in longest_first if is_direct(network, way)), ())[1:-1]


def is_direct(network: Network, way: Path, longest_detour: float | None = None) -> bool:
    """Whether a train that ran from end to end without stopping would use this way's track."""
    places = [network.stations[station] for station in way]
    along_km = sum(distance_km(a, b) for a, b in pairwise(places))
    return along_km <= (longest_detour or _LONGEST_DETOUR) * distance_km(places[0], places[-1])


def longest(paths: Iterable[Path]) -> list[Path]:
    """Without those that lie inside another."""
    kept: list[Path] = []
    given = list(dict.fromkeys(paths))
    for path in sorted(given, key=len, reverse=True):
        if not any(set(path) <= set(other) for other in kept):
            kept.append(path)
    return [path for path in given if path in kept]


def without(path: Path, served: Collection[Path]) -> list[Path]:
    """The parts of the path that none of the served stretches covers."""
    parts = []
    for covered, hops in groupby(pairwise(path), lambda hop: any(set(hop) <= set(way) for way in served)):
        if not covered:
            first, *rest = hops
            parts.append((*first, *(station for _, station in rest)))
    return parts


def _usual(trains: Counter[Path]) -> list[Path]:
    return [path for path, n in trains.most_common() if n >= _RARE * max(trains.values())]


def unrolled(path: Path) -> Path:
    """A ring twice over, so that a stretch can cross the place where its trips begin."""
    return path + path[1:] if path[0] == path[-1] else path


def _loops(path: Path) -> Iterator[Path]:
    """The parts that come back to where they began by another way."""
    seen: dict[str, int] = {}
    for n, station in enumerate(path):
        if station in seen and len(loop := path[seen[station] : n]) > 2 and len(set(loop)) == len(loop):
            yield loop
        seen[station] = n


def ways_along(path: Path, a: str, b: str) -> Iterator[Path]:
    """The parts of the path from either station to the other."""
    either = {a, b}
    ends = [n for n, station in enumerate(path) if station in either]
    return (path[m : n + 1] for m, n in pairwise(ends) if path[m] != path[n])


def _starts(path: Path, run: Path) -> list[int]:
    return [n for n, station in enumerate(path) if station == run[0] and path[n : n + len(run)] == run]
