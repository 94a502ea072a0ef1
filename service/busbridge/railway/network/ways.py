"""This module finds the way that a person means by two stations, and the way back."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from busbridge.railway.network.geometry import distance_km
from busbridge.railway.network.model import Network
from busbridge.railway.network.track import Path, Track, is_direct, unrolled, ways_along

_ACROSS_THE_STREET_KM = 0.45
"""How far apart the two directions' stops for one place can be: a block across, and staggered."""


def ways_meant(network: Network, track: Track, first: str, last: str, via: str = "") -> list[Path]:
    """One way; several if a person must choose; none if no train runs from the one to the other."""
    ways = [way for way in track.stretches(first, last, {via}) if not via or via in way]
    joined = [way for way in ways if {way[0], way[-1]} == {first, last}]
    if not any(first in path and last in path for path in track.paths):
        # The two may be stops of opposite directions, which the track joins only far beyond them.
        plain = [way for way in joined if is_direct(network, way)]
        return plain or _to_stop_opposite(network, track, first, last)[:1] or joined
    if len(joined) < 2 or not track.is_ring(joined) or _side_by_side(network, *joined[:2]):
        return joined[:1]
    short, other, *_ = sorted(joined, key=len)
    return [short] if len(other) - 1 >= 2 * (len(short) - 1) else sorted(joined, key=len)


def other_ways(track: Track, way: Path) -> list[Path]:
    """Other usual ways between its ends, such as one that trains take at night. Not the rest of a ring."""
    ways = (w if w[0] == way[0] else w[::-1] for w in track.stretches(way[0], way[-1]))
    return [w for w in ways if w[-1] == way[-1] and not set(w) <= set(way) and not track.is_ring([way, w])]


def way_back(network: Network, track: Track, way: Path) -> Path | None:
    """Where trains run the way in one direction only: the other's stretch, in the way's order."""
    hops = {hop for path in track.as_run for hop in pairwise(path)}
    one_way = [(a, b) for a, b in pairwise(way) if ((a, b) in hops) != ((b, a) in hops)]
    if not one_way:
        return None
    forwards = one_way[0] in hops
    run = way if forwards else way[::-1]
    # A stop at the very end may have nothing opposite, so the longest part that has is taken.
    parts = (run[m : m + n] for n in range(len(run), 1, -1) for m in range(len(run) - n + 1))
    back = next((found for part in parts if (found := _opposite(network, track, part))), None)
    if back is None or set(back) <= set(way):
        return None
    return back[::-1] if forwards else back


def _opposite(network: Network, track: Track, run: Path) -> Path | None:
    """The stretch that trains run from by the run's end to by its start, other than the run itself."""
    own = set(pairwise(run))
    found: Counter[Path] = Counter()
    for path, trains in track.as_run.items():
        for start in _near(network, path, run[-1]):
            for end in _near(network, path, run[0]):
                for back in ways_along(unrolled(path), start, end):
                    if back[0] == start and own.isdisjoint(pairwise(back)):
                        found[back] += trains
    fitting = [back for back in found if _is_way_back(network, track, run, back)]
    return min(
        fitting,
        key=lambda back: (_km(network, back[0], run[-1]) + _km(network, back[-1], run[0]), -found[back]),
        default=None,
    )


def _is_way_back(network: Network, track: Track, run: Path, back: Path) -> bool:
    """The rest of a one-way ring also leads back, but is other track."""
    if (back[0], back[-1]) == (run[-1], run[0]) and not track.is_ring([run, back]):
        return True
    turned = _km(network, back[0], run[-1]) + _km(network, back[-1], run[0])
    unturned = _km(network, back[0], run[0]) + _km(network, back[-1], run[-1])
    return turned < unturned and _side_by_side(network, run, back)


def _to_stop_opposite(network: Network, track: Track, first: str, last: str) -> list[Path]:
    others = [s for s in _near(network, track.stations, last) if s not in (first, last)]
    return [
        way
        for other in others
        if not any(other in path and last in path for path in track.paths)
        and any(first in path and other in path for path in track.paths)
        for way in track.stretches(first, other)
    ]


def _side_by_side(network: Network, one: Path, other: Path) -> bool:
    return all(
        min(_off_km(network, station, a, b) for a, b in pairwise(line)) <= _ACROSS_THE_STREET_KM
        for stations, line in ((one, other), (other, one))
        for station in stations
    )


def _off_km(network: Network, station: str, a: str, b: str) -> float:
    """From a station to the straight line between two others."""
    to_a, to_b, length = _km(network, station, a), _km(network, station, b), _km(network, a, b)
    along = (to_a**2 - to_b**2 + length**2) / (2 * length) if length else 0
    return float(max(to_a**2 - along**2, 0) ** 0.5) if 0 < along < length else min(to_a, to_b)


def _near(network: Network, stations: Iterable[str], station: str) -> Sequence[str]:
    """The nearest first."""
    km = {other: _km(network, station, other) for other in stations}
    return sorted((other for other in km if km[other] <= _ACROSS_THE_STREET_KM), key=km.__getitem__)


def _km(network: Network, a: str, b: str) -> float:
    return distance_km(network.stations[a], network.stations[b])


def landmarks(ways: Sequence[Path]) -> Iterator[str | None]:
    """For each way, a station half way along that tells it from the others; None if it has no such."""
    for way in ways:
        own = [s for s in way[1:-1] if sum(s in other for other in ways) == 1]
        yield own[len(own) // 2] if own else None
