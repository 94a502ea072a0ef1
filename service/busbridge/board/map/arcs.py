"""Bus lines as arcs from stop to stop, so that an express is seen to pass over the stations it skips."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from busbridge.board.map.frame import Point, across
from busbridge.plan.model import PlanLine

_BULGE_SHARE = 0.16
_GAP = 9


@dataclass(frozen=True)
class Arc:
    """A quadratic Bézier curve."""

    start: Point
    control: Point
    end: Point

    def at(self, share: float) -> Point:
        return (1 - share) ** 2 * self.start + 2 * share * (1 - share) * self.control + share**2 * self.end

    def points(self) -> list[Point]:
        return [self.at(step / 12) for step in range(13)]


def arcs_of(lines: Sequence[PlanLine], points: Mapping[str, Point]) -> dict[str, list[Arc]]:
    """By line id. All bulge to one side of the corridor, which leaves the other for the names."""
    stops = {line.id: [stop for stop in line.stops if stop in points] for line in lines}
    side = _side([points[stop] for stop in sorted({stop for own in stops.values() for stop in own})])
    used: Counter[frozenset[str]] = Counter()
    arcs: dict[str, list[Arc]] = {}
    for line in sorted(lines, key=lambda line: -len(line.stops)):
        arcs[line.id] = []
        for hop in pairwise(stops[line.id]):
            arcs[line.id].append(_arc(points[hop[0]], points[hop[1]], side, used[frozenset(hop)]))
            used[frozenset(hop)] += 1
    return arcs


def _side(stops: Sequence[Point]) -> Point:
    """At right angles to the corridor, to its west or south."""
    start, end = max(combinations(stops, 2), key=lambda pair: abs(pair[0] - pair[1]), default=(0j, 1j))
    return _facing(across(start, end), -2 + 1j)


def _arc(start: Point, end: Point, side: Point, earlier_arcs: int) -> Arc:
    bulge = _BULGE_SHARE * abs(end - start) + _GAP * (earlier_arcs + 0.6)
    return Arc(start, (start + end) / 2 + 2 * bulge * _facing(across(start, end), side), end)


def _facing(direction: Point, side: Point) -> Point:
    return direction if (direction * side.conjugate()).real >= 0 else -direction
