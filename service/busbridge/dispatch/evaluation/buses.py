"""This turns buses and their orders into the arrays that an evaluation needs, and back."""

from collections.abc import Sequence

import numpy as np

from busbridge.dispatch.evaluation.arrays import (
    AT_DEPOT,
    NONE,
    ON_ROAD,
    UNDER_WAY,
    BusArrays,
    OrderArrays,
    OutageArrays,
)
from busbridge.dispatch.evaluation.setup import no_orders
from busbridge.dispatch.fleet.units import Direction, Order, Unit
from busbridge.solver.problem.model import Problem

DIRECTIONS: tuple[Direction, Direction] = ("outbound", "inbound")


def bus_arrays(problem: Problem, outage: OutageArrays, units: Sequence[Unit]) -> BusArrays:
    """A first departure falls on a whole second, as the plan will state it."""
    assert problem.outage
    ids, trips = [stop.id for stop in problem.stations], problem.outage.under_way
    rows = [[unit.reach_min[station] for station in ids] for unit in units]
    reach_min = np.array(rows + [[trip.at_min] * len(ids) for trip in trips], float).reshape(-1, len(ids))
    where = np.array([ON_ROAD if u.on_road else AT_DEPOT for u in units] + [UNDER_WAY] * len(trips), np.int64)
    departs_s = (reach_min + outage.call_min) * 60
    departs_s = np.where((where == AT_DEPOT)[:, None], np.floor(departs_s + 1e-6) + 1, departs_s.round())
    return BusArrays(
        capacity=np.array(
            [unit.capacity for unit in units] + [t.room + sum(t.getting_off.values()) for t in trips], float
        ),
        reach_min=np.maximum(departs_s / 60 - outage.call_min, 0),
        home_min=np.array([*map(_home_min, units)] + [0] * len(trips), float),
        harm_per_min=np.array([unit.harm_per_min for unit in units] + [0] * len(trips), float),
        where=where,
    )


def order_arrays(problem: Problem, orders: Sequence[Order | None]) -> OrderArrays:
    """`orders` has one for each unit. The outage's trips under way follow them."""
    assert problem.outage
    under_way = (Order(t.line_id, t.direction, t.stop, None, None, trips=1) for t in problem.outage.under_way)
    orders, numbers = [*orders, *under_way], {line.id: n for n, line in enumerate(problem.lines)}
    arrays = no_orders(len(orders))
    for bus, order in enumerate(orders):
        if order:
            line, way = numbers[order.line_id], DIRECTIONS.index(order.direction)
            ways = (stops := problem.lines[line].stops), stops[::-1]
            starts = zip(ways, (order.outbound_from, order.inbound_from), strict=True)
            arrays.line[bus], arrays.way[bus], arrays.place[bus] = (
                line,
                way,
                ways[way].index(order.first_stop),
            )
            arrays.repeat_from[bus] = [NONE if stop is None else each.index(stop) for each, stop in starts]
            arrays.trips[bus], arrays.call_min[bus] = order.trips or NONE, order.call_min
    return arrays


def order_of(problem: Problem, arrays: OrderArrays, bus: int) -> Order | None:
    if arrays.line[bus] == NONE:
        return None
    line, way, trips = problem.lines[arrays.line[bus]], int(arrays.way[bus]), int(arrays.trips[bus])
    ways = line.stops, line.stops[::-1]
    starts = zip(ways, arrays.repeat_from[bus], strict=True)
    outbound, inbound = (None if place == NONE else stops[place] for stops, place in starts)
    first_stop, call_min = ways[way][arrays.place[bus]], float(arrays.call_min[bus])
    return Order(
        line.id, DIRECTIONS[way], first_stop, outbound, inbound, call_min, trips if trips > 0 else None
    )


def _home_min(unit: Unit) -> float:
    """A bus on the road drives home sooner or later whatever it is told, so that costs nothing here."""
    if unit.home_min is None:
        return 0 if unit.on_road else min(unit.reach_min.values())
    return unit.home_min
