"""This module draws the lines along their real streets, over the main streets around them."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from busbridge.board.map.frame import MapFrame, Point, may_cross
from busbridge.exports.drivers.routes import path_data
from busbridge.messages.plan.model import Plan, PlanLine
from busbridge.messages.plan.routes.paths import along_km, decoded
from busbridge.messages.plan.streets import LonLat
from busbridge.railway.network import geometry

_THINNEST, _WIDEST = 2, 7.4


@dataclass(frozen=True)
class StreetPiece:
    """This is the part of a route that is on one street. A dispatcher can point at it to close it."""

    name: str
    between: str
    """The hop that it is on, in words."""
    data: str
    """SVG path data."""


@dataclass(frozen=True)
class StreetLayer:
    """This is what a map shows of a plan's streets."""

    main: str
    """SVG path data."""
    pieces: Sequence[StreetPiece]
    closed: Sequence[tuple[Point, str]]


def places_on(plan: Plan) -> list[geometry.Point]:
    """All that the frame must hold of the routes."""
    return [geometry.Point(lat, lon) for line in plan.lines for leg in line.legs for lon, lat in leg.path]


def routes_of(line: PlanLine, frame: MapFrame) -> list[list[Point]]:
    return [_drawn(leg.path, frame) for leg in line.legs if leg.source != "none"]


def spots_along(route: Sequence[Point]) -> list[Point]:
    """Places for a line's letter."""
    along = along_km(np.array(route))
    return list(np.atleast_1d(np.interp(np.arange(10, along[-1] - 10, 10), along, route)).tolist())


def unrouted_hops(line: PlanLine, stations: Container[str]) -> list[tuple[str, str]]:
    """Those that are drawn as arcs: all, for a line with no legs."""
    hops, back = list(pairwise(line.stops)), line.legs_of("inbound")[::-1]
    ways = zip(hops, line.legs, back, strict=False)
    if not line.legs:
        return list(pairwise(stop for stop in line.stops if stop in stations))
    return [
        (a, b)
        for (a, b), *legs in ways
        if a in stations and b in stations and any(x.source == "none" for x in legs)
    ]


def widths_of(lines: Sequence[PlanLine]) -> list[float]:
    """Each is narrower than the one under it, so that lines that share a street all show."""
    step = min(1.8, (_WIDEST - _THINNEST) / max(len(lines) - 1, 1))
    return [round(_THINNEST + step * n, 1) for n in reversed(range(len(lines)))]


def street_layer(plan: Plan, frame: MapFrame) -> StreetLayer | None:
    """None for a plan that was made without a street map."""
    if not (plan.main_streets or any(leg.source == "map" for line in plan.lines for leg in line.legs)):
        return None
    main = (_drawn(decoded(street), frame) for street in plan.main_streets)
    return StreetLayer(
        main=path_data(path for path in main if any(may_cross(a, b) for a, b in pairwise(path))),
        pieces=list({piece.data: piece for line in plan.lines for piece in _pieces(line, frame)}.values()),
        closed=[(frame.point(street), street.label) for street in plan.steering.closed_streets],
    )


def _pieces(line: PlanLine, frame: MapFrame) -> Iterator[StreetPiece]:
    names = pairwise(line.stop_names + line.stop_names[-2::-1])
    for (start, end), leg in zip(names, line.legs, strict=False):
        lasts = [*(street.first_point for street in leg.streets[1:]), len(leg.path) - 1]
        for street, last in zip(leg.streets, lasts, strict=False):
            if last > street.first_point:
                data = path_data([_drawn(leg.path[street.first_point : last + 1], frame)])
                yield StreetPiece(street.name, f"{start} to {end}", data)


def _drawn(path: Sequence[LonLat], frame: MapFrame) -> list[Point]:
    return [frame.point(geometry.Point(lat, lon)) for lon, lat in path]
