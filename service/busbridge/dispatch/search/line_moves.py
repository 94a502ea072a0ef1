"""Changes to the lines that run."""

from busbridge.dispatch.play.pieces import CALL_MIN, LINE, NONE, Buses, World
from busbridge.dispatch.search.chance import below, early, uniform
from busbridge.dispatch.search.editing import ANY, choose_start, nearest_spare, pick, plain_order, put_on
from busbridge.dispatch.search.terms import Terms
from busbridge.solver.native.arrays import Ints1, Ints2


def alter_line(world: World, terms: Terms, orders: Ints2, line: int, share: float, seed: Ints1) -> None:
    """All of its buses, or a share of them, go over to a line that is like it."""
    other = terms.alike[line, early(seed, terms.alike.shape[1])]
    for bus in range(terms.movable):
        if orders[bus, LINE] == line and uniform(seed) < share:
            put_on(world, orders, bus, other)


def close_line(world: World, terms: Terms, orders: Ints2, line: int, seed: Ints1) -> None:
    """Its buses join other lines, or stay at home."""
    staying = uniform(seed) * 1.5
    for bus in range(terms.movable):
        if orders[bus, LINE] == line:
            other = line
            for _ in range(8):
                other = orders[pick(terms, orders, ANY, seed), LINE] if other == line else other
            if other != line and uniform(seed) < staying:
                put_on(world, orders, bus, other)
            else:
                orders[bus, LINE] = NONE


def open_line(world: World, terms: Terms, buses: Buses, orders: Ints2, count: int, seed: Ints1) -> None:
    """With spare buses, or with other lines'."""
    line = terms.candidates[early(seed, len(terms.candidates))]
    spare_share = uniform(seed) * 2
    for _ in range(count):
        bus = nearest_spare(terms, buses, orders, world.stops[line, below(seed, 2), 0])
        if bus == NONE or uniform(seed) > spare_share:
            bus = max(pick(terms, orders, ANY, seed), NONE)
        if bus != NONE:
            plain_order(orders, bus, line)
            choose_start(world, terms, buses, orders, bus, seed)


def replace_line(world: World, terms: Terms, buses: Buses, orders: Ints2, line: int, seed: Ints1) -> None:
    """By any candidate, however unlike it. It may need fewer buses, and then the rest join a third line."""
    other, third = terms.candidates[below(seed, len(terms.candidates))], pick(terms, orders, ANY, seed)
    staying, first = 1.0 if orders[third, LINE] == line else 2 * uniform(seed), True
    for bus in range(terms.movable):
        if orders[bus, LINE] == line:
            call_min = orders[bus, CALL_MIN]
            plain_order(orders, bus, other if first or uniform(seed) < staying else orders[third, LINE])
            orders[bus, CALL_MIN], first = call_min, False
            choose_start(world, terms, buses, orders, bus, seed)
