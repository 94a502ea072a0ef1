"""Changes to one or two buses' orders. Each is given a bus that is at work."""

from busbridge.dispatch.play.pieces import (
    CALL_MIN,
    COLUMNS,
    FROM,
    LINE,
    NONE,
    PLACE,
    TRIPS,
    Buses,
    World,
)
from busbridge.dispatch.search.chance import below, early, uniform
from busbridge.dispatch.search.editing import (
    ANY,
    call_at,
    choose_start,
    copy_order,
    first_stop,
    nearest_spare,
    pick,
)
from busbridge.dispatch.search.terms import Terms
from busbridge.solver.native.arrays import Ints1, Ints2


def add_like(world: World, terms: Terms, buses: Buses, orders: Ints2, model: int, seed: Ints1) -> None:
    bus = nearest_spare(terms, buses, orders, first_stop(world, orders, model))
    if bus != NONE:
        copy_order(orders, model, orders, bus)
        orders[bus, TRIPS] = NONE
        if uniform(seed) < 0.6:
            choose_start(world, terms, buses, orders, bus, seed)
        if uniform(seed) < 0.6:
            call_at(terms, orders, bus, 0 if uniform(seed) < 0.5 else 15 * (1 + early(seed, 4)))


def start_elsewhere(world: World, terms: Terms, buses: Buses, orders: Ints2, bus: int, seed: Ints1) -> None:
    if uniform(seed) < 0.3:
        step = 1 if uniform(seed) < 0.5 else -1
        orders[bus, PLACE] = max(min(orders[bus, PLACE] + step, world.length[orders[bus, LINE]] - 2), 0)
    else:
        choose_start(world, terms, buses, orders, bus, seed)
    if uniform(seed) < 0.3:
        take_nearest(world, terms, buses, orders, bus)


def work_like_another(world: World, terms: Terms, buses: Buses, orders: Ints2, bus: int, seed: Ints1) -> None:
    call_min = orders[bus, CALL_MIN]
    copy_order(orders, pick(terms, orders, ANY, seed), orders, bus)
    if uniform(seed) < 0.7:
        orders[bus, CALL_MIN] = call_min
    if uniform(seed) < 0.6:
        choose_start(world, terms, buses, orders, bus, seed)


def retime(terms: Terms, orders: Ints2, bus: int, seed: Ints1) -> None:
    minute, kind = orders[bus, CALL_MIN], uniform(seed)
    if kind < 0.2 and minute:
        minute = 0
    elif kind < 0.4:
        minute = 15 * (1 + early(seed, 4))
    else:
        minute += (
            (1 + early(seed, 5))
            * (1 if minute == 0 or uniform(seed) < 0.5 else -1)
            * (5 if minute >= 10 else 1)
        )
    call_at(terms, orders, bus, minute)


def swap(terms: Terms, orders: Ints2, bus: int, seed: Ints1) -> None:
    """With any other bus, called or not."""
    other, with_calls = below(seed, terms.movable), uniform(seed) < 0.5
    for column in range(COLUMNS):
        if column != CALL_MIN or with_calls or orders[other, LINE] == NONE or orders[bus, LINE] == NONE:
            orders[bus, column], orders[other, column] = orders[other, column], orders[bus, column]


def take_nearest(world: World, terms: Terms, buses: Buses, orders: Ints2, bus: int) -> None:
    """The order goes to a spare bus, if one is nearer."""
    station = first_stop(world, orders, bus)
    other = nearest_spare(terms, buses, orders, station)
    if other != NONE and buses.reach_min[other, station] < buses.reach_min[bus, station]:
        copy_order(orders, bus, orders, other)
        orders[bus, LINE] = NONE


def change_pattern(world: World, terms: Terms, orders: Ints2, bus: int, seed: Ints1) -> None:
    """Where its later trips begin, one way; and maybe the same for others of its line."""
    line, way, kind = orders[bus, LINE], below(seed, 2), uniform(seed)
    place = below(seed, world.length[line] - 1) if kind < 0.4 else 0
    if kind > 0.7 or place == orders[bus, FROM + way]:
        place = NONE if orders[bus, FROM + way] != NONE else 0
    share = uniform(seed) * 2 if uniform(seed) < 0.4 else 0.0
    for each in range(terms.movable):
        if each == bus or (orders[each, LINE] == line and uniform(seed) < share):
            orders[each, FROM + way] = place
            if place == NONE and orders[each, FROM + 1 - way] == NONE:
                orders[each, FROM + 1 - way] = 0


def change_trips(orders: Ints2, bus: int, seed: Ints1) -> None:
    keep_going = orders[bus, TRIPS] != NONE and uniform(seed) < 0.5
    orders[bus, TRIPS] = NONE if keep_going else 1 + below(seed, 8)
