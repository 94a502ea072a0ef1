"""Picking buses and writing their orders: the steps that moves are made of."""

from busbridge.dispatch.play.pieces import (
    CALL_MIN,
    COLUMNS,
    FROM,
    LINE,
    NEVER,
    NONE,
    PLACE,
    TRIPS,
    WAY,
    Buses,
    World,
)
from busbridge.dispatch.search.chance import below, uniform
from busbridge.dispatch.search.terms import Terms
from busbridge.solver.native.arrays import Ints1, Ints2

ANY = -2
_BY_THE_MINUTE = 10
"""Calls later than this go in waves, five minutes apart."""


def pick(terms: Terms, orders: Ints2, line: int, seed: Ints1) -> int:
    """A bus of this line; of ANY line; or, for NONE, one that is not called. NONE if there is none."""
    wanted = below(seed, buses_on(terms, orders, line))
    for bus in range(terms.movable):
        wanted -= orders[bus, LINE] != NONE if line == ANY else orders[bus, LINE] == line
        if wanted < 0:
            return bus
    return NONE


def nearest_spare(terms: Terms, buses: Buses, orders: Ints2, station: int) -> int:
    """Of two as near, the larger."""
    found, least = NONE, NEVER
    for bus in range(terms.movable):
        minutes = buses.reach_min[bus, station] - 1e-4 * buses.capacity[bus]
        if orders[bus, LINE] == NONE and minutes < least:
            found, least = bus, minutes
    return found


def first_stop(world: World, orders: Ints2, bus: int) -> int:
    return int(world.stops[orders[bus, LINE], orders[bus, WAY], orders[bus, PLACE]])


def copy_order(source: Ints2, model: int, orders: Ints2, bus: int) -> None:
    for column in range(COLUMNS):
        orders[bus, column] = source[model, column]


def copy_table(source: Ints2, target: Ints2) -> None:
    for row in range(len(source)):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


def buses_on(terms: Terms, orders: Ints2, line: int) -> int:
    """On this line; on ANY; or, for NONE, not called."""
    count = 0
    for bus in range(terms.movable):
        count += orders[bus, LINE] != NONE if line == ANY else orders[bus, LINE] == line
    return count


def plain_order(orders: Ints2, bus: int, line: int) -> None:
    """From end to end and back, at once and for good."""
    for column in range(COLUMNS):
        orders[bus, column] = 0
    orders[bus, LINE], orders[bus, TRIPS] = line, NONE


def choose_start(world: World, terms: Terms, buses: Buses, orders: Ints2, bus: int, seed: Ints1) -> None:
    """More likely where many would board, and where this bus can be soon."""
    line, total, haste = orders[bus, LINE], 0.0, 0.4 * uniform(seed)
    soonest = NEVER
    for place in range(world.length[line]):
        soonest = min(soonest, buses.reach_min[bus, world.stops[line, 0, place]])
    for way in range(2):
        for place in range(world.length[line] - 1):
            later = 1 + haste * (buses.reach_min[bus, world.stops[line, way, place]] - soonest)
            weight = terms.boarders[line, way, place] / (later * later)
            total += weight
            if uniform(seed) * total <= weight:
                orders[bus, WAY], orders[bus, PLACE] = way, place


def call_at(terms: Terms, orders: Ints2, bus: int, minute: float) -> None:
    whole = round(minute) if minute < _BY_THE_MINUTE else 5 * round(minute / 5)
    orders[bus, CALL_MIN] = max(min(whole, terms.latest_call_min), 0)


def put_on(world: World, orders: Ints2, bus: int, line: int) -> None:
    """As nearly the same work as the other line allows."""
    old, was_way = orders[bus, LINE], orders[bus, WAY]
    here = first_stop(world, orders, bus)
    start, end = world.stops[old, 0, 0], world.stops[old, 1, 0]
    drive, head, tail = world.drive_min[0], world.stops[line, 0, 0], world.stops[line, 1, 0]
    turned = int(drive[start, tail] + drive[end, head] < drive[start, head] + drive[end, tail])
    outbound, inbound = orders[bus, FROM], orders[bus, FROM + 1]
    for way in range(2):
        place = inbound if way else outbound
        if place > 0:
            place = _place_near(world, line, way ^ turned, world.stops[old, way, place])
        orders[bus, FROM + (way ^ turned)] = place
    orders[bus, LINE], orders[bus, WAY] = line, was_way ^ turned
    if orders[bus, PLACE]:
        orders[bus, PLACE] = _place_near(world, line, was_way ^ turned, here)


def _place_near(world: World, line: int, way: int, station: int) -> int:
    found, stops, drive = 0, world.stops[line, way], world.drive_min[0, station]
    for place in range(1, world.length[line] - 1):
        if drive[stops[place]] < drive[stops[found]]:
            found = place
    return found
