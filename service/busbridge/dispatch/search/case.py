"""One outage with its buses, ready to be searched. Orders go in and come out by name."""

import math
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.fleet.units import Direction, Order, Unit
from busbridge.dispatch.play.day import played
from busbridge.dispatch.play.pieces import AT_DEPOT, COLUMNS, LINE, NONE, ON_ROAD, UNDER_WAY, Buses, World
from busbridge.dispatch.play.setting_up import table_for, world_of
from busbridge.dispatch.play.ways import BOARDING_MIN
from busbridge.dispatch.search.terms import Terms
from busbridge.solver.problem.figures import LARGEST
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import CALLS_BY_MIN
from busbridge.solver.problem.timing import cycle_min

Orders = NDArray[np.int64]
"""A row for each unit, then one for each trip under way."""

DIRECTIONS: tuple[Direction, Direction] = ("outbound", "inbound")
LATEST_CALL_MIN = 60
"""What is needed later than this is for a later revision to say."""
_UNIT = 1e-3
"""Of the cost with no buses."""
_ALIKE = 24
_HARM_MIN = 15


class Case:
    def __init__(
        self,
        problem: Problem,
        units: Sequence[Unit],
        *,
        packet_size: int = 1,
        latest_call_min: int = LATEST_CALL_MIN,
        keep_frequency: bool = False,
    ) -> None:
        """With `keep_frequency`, no line gets more buses than the problem's highest frequency can use."""
        assert problem.outage
        self.problem, self.outage, self.packet_size = problem, problem.outage, packet_size
        self.world = world = world_of(problem, self.outage, packet_size)
        self._lines = {line.id: n for n, line in enumerate(problem.lines)}
        self._seat(units)
        table = table_for(world, self.buses, len(self.outage.under_way))
        costs = [played(world, self.buses, self.idle, day, table) for day in range(len(world.day_chance))]
        self.idle_cost = float(world.day_chance @ costs)
        self.scale = max(abs(self.idle_cost), problem.costs.per_packet, 1e-3)
        lines, per_min = problem.lines, problem.max_runs_per_hour / 60
        needy = {stop for line in lines if line.standard for stop in line.stops}
        most = [math.ceil(per_min * cycle_min(problem, x)) if keep_frequency else LARGEST for x in lines]
        boarders, self._promise = _prospects(world)
        candidates, alike = self._choice(range(len(lines)))
        self.standard = [n for n, line in enumerate(lines) if line.standard]
        self.terms = Terms(
            movable=len(units),
            max_lines=min(
                self.outage.max_lines, len(lines) if problem.max_lines is None else problem.max_lines
            ),
            max_buses=min(problem.packets, len(units)),
            line_buses=np.array(most, np.int64),
            latest_call_min=min(latest_call_min, self.outage.last_min // 2),
            required=np.flatnonzero([x.required or (x.standard and problem.all_stops_line) for x in lines]),
            needy=np.flatnonzero([stop.id in needy for stop in problem.stations]),
            least_calls=self.outage.least_calls,
            calls_by_min=min(CALLS_BY_MIN, self.outage.last_min),
            was=self.encoded(unit.was for unit in units),
            move_cost=np.array([unit.move_cost for unit in units], float),
            unit=_UNIT * self.scale,
            candidates=candidates,
            alike=alike,
            boarders=boarders,
        )

    def with_units(self, units: Sequence[Unit], at_most: int) -> Self:
        other = copy(self)
        other._seat(units)
        other.terms = self.terms._replace(
            movable=len(units),
            max_buses=min(at_most, len(units)),
            was=other.encoded(unit.was for unit in units),
            move_cost=np.array([unit.move_cost for unit in units], float),
        )
        return other

    def _seat(self, units: Sequence[Unit]) -> None:
        self.units = units
        self.buses = self._buses()
        self.idle = self.encoded(())
        buses, count = self.buses, len(units)
        harm_min = buses.harm_per_min[:count] * _HARM_MIN / max(self.world.per_bus_min, 1e-3)
        self.nearness_min = buses.reach_min[:count].T - 1e-4 * buses.capacity[:count] + harm_min
        """By station and unit. A larger bus counts as nearer, and one that others would miss as farther."""
        self.nearest = np.ascontiguousarray(self.nearness_min.argsort(axis=1, kind="stable"))

    def limited(self, *, buses: int | None = None, lines: Collection[int] | None = None) -> Self:
        """The same with another count of buses, or with only these lines."""
        other = copy(self)
        if buses is not None:
            other.terms = other.terms._replace(max_buses=min(buses, len(self.units)))
        if lines is not None:
            candidates, alike = self._choice(lines)
            other.terms = other.terms._replace(
                required=np.zeros(0, np.int64), candidates=candidates, alike=alike
            )
        return other

    def with_least_calls(self, calls: int) -> Self:
        other = copy(self)
        other.terms = self.terms._replace(least_calls=calls)
        return other

    def in_force(self) -> list[Orders]:
        """The orders in force, less the last to be called of those that no longer fit the limits."""
        orders, terms = self.terms.was.copy(), self.terms
        lines = orders[: terms.movable, LINE]
        counts = np.bincount(lines[lines != NONE], minlength=len(terms.line_buses))
        for line in np.argsort(-counts, kind="stable")[terms.max_lines :]:
            lines[lines == line] = NONE
        kept = np.zeros_like(counts)
        for unit in np.argsort(-terms.move_cost, kind="stable"):
            if (
                (line := lines[unit]) != NONE
                and kept.sum() < terms.max_buses
                and kept[line] < terms.line_buses[line]
            ):
                kept[line] += 1
            else:
                lines[unit] = NONE
        return [orders] if kept.any() else []

    def buses_by_line(self, orders: Orders) -> dict[str, int]:
        lines = orders[: len(self.units), LINE]
        counts = enumerate(np.bincount(lines[lines != NONE]).tolist())
        return {self.problem.lines[line].id: count for line, count in counts if count}

    def number_of(self, line_id: str) -> int:
        return self._lines[line_id]

    def encoded(self, orders: Iterable[Order | None]) -> Orders:
        """Units beyond the last order get none, and nor does one for a line that the problem lacks."""
        orders = [*orders]
        orders += [None] * (len(self.units) - len(orders))
        under_way = (
            Order(t.line_id, t.direction, t.stop, None, None, trips=1) for t in self.outage.under_way
        )
        return np.array([self._row(order) for order in (*orders, *under_way)], np.int64).reshape(-1, COLUMNS)

    def decoded(self, orders: Orders) -> list[Order | None]:
        return [self._order(*row) if row[0] != NONE else None for row in orders[: len(self.units)].tolist()]

    def _row(self, order: Order | None) -> list[int]:
        if order is None or order.line_id not in self._lines:
            return [NONE, 0, 0, 0, 0, 0, NONE]
        line, way = self._lines[order.line_id], DIRECTIONS.index(order.direction)
        ways = (stops := self.problem.lines[line].stops), stops[::-1]
        starts = zip(ways, (order.outbound_from, order.inbound_from), strict=True)
        pattern = [NONE if stop is None else each.index(stop) for each, stop in starts]
        return [line, way, ways[way].index(order.first_stop), *pattern, order.call_min, order.trips or NONE]

    def _order(
        self, line: int, way: int, place: int, out: int, back: int, call_min: int, trips: int
    ) -> Order:
        ways = (stops := self.problem.lines[line].stops), stops[::-1]
        outbound, inbound = (
            None if n == NONE else each[n] for each, n in zip(ways, (out, back), strict=True)
        )
        line_id, most = self.problem.lines[line].id, None if trips == NONE else trips
        return Order(line_id, DIRECTIONS[way], ways[way][place], outbound, inbound, call_min, most)

    def _buses(self) -> Buses:
        """A first departure falls on a whole second, as the plan will state it."""
        ids, trips, call_min = (
            [s.id for s in self.problem.stations],
            self.outage.under_way,
            self.world.call_min,
        )
        rows = [[unit.reach_min[station] for station in ids] for unit in self.units]
        reach_min = np.array(rows + [[trip.at_min] * len(ids) for trip in trips], float).reshape(-1, len(ids))
        where = np.array(
            [ON_ROAD if u.on_road else AT_DEPOT for u in self.units] + [UNDER_WAY] * len(trips), np.int64
        )
        departs_s = (reach_min + call_min) * 60
        departs_s = np.where((where == AT_DEPOT)[:, None], np.floor(departs_s + 1e-6) + 1, departs_s.round())
        return Buses(
            capacity=np.array([unit.capacity for unit in self.units] + [trip.room for trip in trips], float),
            reach_min=np.maximum(departs_s / 60 - call_min, 0),
            home_min=np.array([*map(_home_min, self.units)] + [0] * len(trips), float),
            harm_per_min=np.array([unit.harm_per_min for unit in self.units] + [0] * len(trips), float),
            where=where,
        )

    def _choice(self, lines: Iterable[int]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        candidates = np.array(sorted(lines, key=lambda line: -self._promise[line]), np.int64)
        calls = np.zeros((len(self._lines), len(self.world.room) + 1))
        np.put_along_axis(calls, self.world.stops[:, 0], 1, axis=1)
        calls = calls[:, :-1]
        shared = np.einsum("as,bs->ab", calls, calls[candidates])
        either = calls.sum(axis=1)[:, None] + calls[candidates].sum(axis=1) - shared
        likeness = np.where(shared == either, -1, shared / either)
        nearest = np.argsort(-likeness, axis=1, kind="stable")[:, :_ALIKE]
        return candidates, np.ascontiguousarray(candidates[nearest])


def _home_min(unit: Unit) -> float:
    """A bus on the road drives home sooner or later whatever it is told, so that costs nothing here."""
    if unit.home_min is None:
        return 0 if unit.on_road else min(unit.reach_min.values())
    return unit.home_min


def _prospects(world: World) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Who could board each line where, and the minutes that it could save them for each of a bus's."""
    stops, width = world.stops, world.stops.shape[2]
    hops = world.drive_min[0][stops[..., :-1], stops[..., 1:]] + world.call_min[stops[..., 1:]]
    along = np.concatenate(
        [np.zeros((*stops.shape[:2], 1)), np.cumsum(hops * (stops[..., 1:] >= 0), axis=2)], axis=2
    )
    pairs = stops[..., :, None], stops[..., None, :]
    ahead = np.triu(np.ones((width, width), bool), 1) & (pairs[1] >= 0)
    saved_min = world.without_bus_min[pairs] - (along[..., None, :] - along[..., :, None]) - BOARDING_MIN
    rate = np.pad(world.rate.reshape(-1, world.goals), ((0, 0), (0, len(world.room) - world.goals)))
    gains = (rate[pairs] * saved_min.clip(0) * ahead).sum(axis=3)
    promise = gains.sum(axis=(1, 2)) / (along[..., -1].sum(axis=1) + 2 * world.rest_min)
    return gains + 0.05 * gains.mean(axis=(1, 2), keepdims=True) + 1e-9, promise
