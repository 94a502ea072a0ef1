"""This module makes a line's page for drivers: each way, a map and the turns between the stops."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from busbridge.exports.drivers.lettering import Lettering, lettering_for
from busbridge.messages.plan.model import Direction, Plan, PlanLine
from busbridge.messages.plan.routes.paths import Flat, Plane, along_km, decoded
from busbridge.messages.plan.streets import LonLat, PlanKerb, PlanLeg

_WIDTH, _MARGIN, _LEAST_HEIGHT = 330, 16, 130
_ARROW_EVERY = 55


@dataclass(frozen=True)
class RouteMap:
    """This is the map of one direction, in the units of its SVG, as `x + yj` with `y` growing downwards."""

    height: int
    streets: str
    """SVG path data, as are the next three."""
    riders: str
    empty: str
    unknown: str
    arrows: Sequence[tuple[complex, float]]
    """Each with its angle in degrees."""
    stops: Sequence[complex]
    closed: Sequence[complex]
    ruler_km: float
    ruler: float
    width: int = _WIDTH


@dataclass(frozen=True)
class OneWayRoute:
    """This is one direction of a line."""

    names: Sequence[str]
    kerbs: Sequence[PlanKerb | None]
    legs: Sequence[PlanLeg]
    map: RouteMap


@dataclass(frozen=True)
class RoutePage:
    """This is the page that all drivers of one line get."""

    plan: Plan
    line: PlanLine
    ways: Sequence[OneWayRoute]
    lettering: Lettering

    @property
    def sources(self) -> set[str]:
        return {leg.source for leg in self.line.legs}


def route_pages(plans: Sequence[Plan]) -> Iterator[RoutePage]:
    """A page for each line whose streets are known."""
    directions: tuple[Direction, ...] = ("outbound", "inbound")
    for plan in plans:
        streets = [decoded(street) for street in plan.main_streets]
        for line in (line for line in plan.lines if line.legs):
            lettering, map_height = lettering_for(line)
            ways = [_one_way(plan, line, direction, streets, map_height) for direction in directions]
            yield RoutePage(plan, line, ways, lettering)


def _one_way(
    plan: Plan, line: PlanLine, direction: Direction, streets: Sequence[Sequence[LonLat]], most_height: int
) -> OneWayRoute:
    order, legs = 1 if direction == "outbound" else -1, line.legs_of(direction)
    kerbs = [line.kerb_at(stop, direction) for stop in line.stops[::order]]
    closed = [(street.lon, street.lat) for street in plan.steering.closed_streets]
    return OneWayRoute(line.stop_names[::order], kerbs, legs, _map(legs, streets, closed, most_height))


def _map(
    legs: Sequence[PlanLeg], streets: Sequence[Sequence[LonLat]], closed: Sequence[LonLat], most_height: int
) -> RouteMap:
    plane = Plane(*legs[0].path[0][::-1])
    whole = plane.of([point for leg in legs for point in leg.path])
    low, high = complex(whole.real.min(), whole.imag.min()), complex(whole.real.max(), whole.imag.max())
    across_km, down_km = max((high - low).real, 0.3), max((high - low).imag, 0.1)
    scale = min((_WIDTH - 2 * _MARGIN) / across_km, (most_height - 2 * _MARGIN) / down_km)
    height = max(round(down_km * scale) + 2 * _MARGIN, min(_LEAST_HEIGHT, most_height))

    def drawn(path: Sequence[LonLat]) -> Flat:
        return np.asarray(
            ((plane.of(path) - (low + high) / 2) * scale).conjugate() + complex(_WIDTH, height) / 2
        )

    def may_show(points: Flat) -> bool:
        beyond = (points.real < 0, points.real > _WIDTH, points.imag < 0, points.imag > height)
        return not any(side.all() for side in beyond)

    known = [leg for leg in legs if leg.source != "none"]
    decade = 10.0 ** math.floor(math.log10(_WIDTH / 4 / scale))
    ruler_km = max(step * decade for step in (1, 2, 5) if step == 1 or step * decade * scale <= _WIDTH / 4)
    return RouteMap(
        height=height,
        streets=path_data(points for points in map(drawn, streets) if may_show(points)),
        riders=path_data(drawn(leg.path_with_riders) for leg in known),
        empty=path_data(drawn(leg.path[leg.set_down_point :]) for leg in known if leg.set_down_point),
        unknown=path_data(drawn(leg.path) for leg in legs if leg.source == "none"),
        arrows=[arrow for leg in known for arrow in _arrows(drawn(leg.path))],
        stops=drawn([legs[0].path[0], *(leg.path_with_riders[-1] for leg in legs)]).tolist(),
        closed=drawn(closed).tolist(),
        ruler_km=ruler_km,
        ruler=round(ruler_km * scale, 1),
    )


def path_data(paths: Iterable[Sequence[complex] | Flat]) -> str:
    return "".join("M" + " ".join(f"{p.real:.1f} {p.imag:.1f}" for p in path) for path in paths)


def _arrows(points: Flat) -> Iterator[tuple[complex, float]]:
    along = along_km(points)
    count = int(along[-1] / _ARROW_EVERY + 0.5)
    for n in range(count):
        behind, ahead = np.interp((n + 0.5) * along[-1] / count + np.array([-2, 2]), along, points).tolist()
        yield (behind + ahead) / 2, math.degrees(cmath.phase(ahead - behind))
