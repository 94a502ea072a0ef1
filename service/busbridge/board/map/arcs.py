"""This module draws bus lines as arcs, so that an express is seen to pass over the stations it skips."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from busbridge.board.map.frame import Point, across, inside

_SWINGS = (1, 1.6, 2.2, 2.9)
"""Multiples of an arc's least bulge."""
_ARC_CLEARANCE = 8
_STATION_CLEARANCE = 13


@dataclass(frozen=True)
class Arc:
    """An arc is a quadratic Bézier curve from one stop to the next."""

    start: Point
    control: Point
    end: Point

    def at(self, share: float) -> Point:
        return (1 - share) ** 2 * self.start + 2 * share * (1 - share) * self.control + share**2 * self.end

    @property
    def outward(self) -> Point:
        return _facing(across(self.start, self.end), self.control - self.start)

    def points(self) -> list[Point]:
        return [self.at(step / 40) for step in range(41)]


def arcs_of(
    pairs: Mapping[str, Sequence[tuple[str, str]]],
    stations: Mapping[str, Point],
    closed: Sequence[tuple[Point, Point]],
) -> dict[str, list[Arc]]:
    """By line id, for these pairs of its stops. Short hops come first, so that long ones swing round them."""
    hops = [(line_id, stations[a], stations[b]) for line_id, own in pairs.items() for a, b in own]
    side = _side(list(stations.values()))
    drawn = [point for start, end in closed for point in Arc(start, (start + end) / 2, end).points()]
    arcs: dict[str, list[Arc]] = {line_id: [] for line_id in pairs}
    for line_id, start, end in sorted(hops, key=lambda hop: abs(hop[2] - hop[1])):
        passed = [station for station in stations.values() if station not in (start, end)]
        priced = [(price + _clutter(arc, drawn, passed), arc) for price, arc in _choices(start, end, side)]
        _, best = min(priced, key=lambda choice: choice[0])
        arcs[line_id].append(best)
        drawn += best.points()
    return arcs


def _side(stations: Sequence[Point]) -> Point:
    """At right angles to the corridor, to its west or south. The names go on the other side."""
    start, end = max(combinations(stations, 2), key=lambda pair: abs(pair[0] - pair[1]), default=(0j, 1j))
    return _facing(across(start, end), -2 + 1j)


def _facing(direction: Point, side: Point) -> Point:
    return direction if (direction * side.conjugate()).real >= 0 else -direction


def _choices(start: Point, end: Point, side: Point) -> Iterator[tuple[float, Arc]]:
    least_bulge = min(6 + 0.1 * abs(end - start), 42) * _facing(across(start, end), side)
    for swing in _SWINGS:
        yield 3 * swing, Arc(start, (start + end) / 2 + 2 * swing * least_bulge, end)
        yield 3 * swing + 18, Arc(start, (start + end) / 2 - 2 * swing * least_bulge, end)


def _clutter(arc: Arc, drawn: Sequence[Point], passed: Sequence[Point]) -> int:
    """How much of the arc runs along another, off the map, or through a station that it does not serve."""
    middle = arc.points()[6:-6]
    # Next to its own stops every arc is close to something.
    clear_of_stops = [point for point in middle if min(abs(point - arc.start), abs(point - arc.end)) > 16]
    return (
        _near(middle, drawn, min(_ARC_CLEARANCE, abs(arc.end - arc.start) / 6))
        + 4 * _near(clear_of_stops, passed, _STATION_CLEARANCE)
        + 4 * sum(not inside(point, 4) for point in middle)
    )


def _near(points: Sequence[Point], others: Sequence[Point], clearance: float) -> int:
    return int((abs(np.subtract.outer(points, others)) < clearance).any(axis=1).sum())
