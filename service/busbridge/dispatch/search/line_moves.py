"""Changes to the lines that run."""

from busbridge.dispatch.play.pieces import LINE, NEVER, NONE, Buses, World
from busbridge.dispatch.search.bus_moves import add_like
from busbridge.dispatch.search.chance import below, early, uniform
from busbridge.dispatch.search.editing import (
    ANY,
    buses_on,
    choose_start,
    nearest_spare,
    pick,
    plain_order,
    put_on,
)
from busbridge.dispatch.search.outlines import COUNT, Drafting, draw_up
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


def transplant(
    world: World, terms: Terms, buses: Buses, outline: Ints2, drafting: Drafting, orders: Ints2, seed: Ints1
) -> None:
    """Goes over to the outline's lines. Those that run already keep their orders, but for the count."""
    had, wanted = buses_on(terms, orders, ANY), 0
    for bus in range(terms.movable):
        kept = False
        for row in range(len(outline)):
            kept |= outline[row, COUNT] > 0 and outline[row, LINE] == orders[bus, LINE]
        if not kept:
            orders[bus, LINE] = NONE
    for row in range(len(outline)):
        wanted += outline[row, COUNT] * (not buses_on(terms, orders, outline[row, LINE]))
    for _ in range(buses_on(terms, orders, ANY) + wanted - min(terms.max_buses, terms.movable)):
        bus = pick(terms, orders, _furthest(terms, outline, orders, 1), seed)
        orders[max(bus, 0), LINE] = NONE
    draw_up(world, terms, buses, outline, drafting, orders)
    for _ in range(round((had - buses_on(terms, orders, ANY)) * min(2 * uniform(seed), 1.0))):
        bus = pick(terms, orders, _furthest(terms, outline, orders, -1), seed)
        if bus != NONE:
            add_like(world, terms, buses, orders, bus, seed)


def in_common(terms: Terms, outline: Ints2, orders: Ints2) -> int:
    """The buses whose lines the outline has too."""
    count = 0
    for row in range(len(outline)):
        count += buses_on(terms, orders, outline[row, LINE]) if outline[row, COUNT] else 0
    return count


def _furthest(terms: Terms, outline: Ints2, orders: Ints2, above: int) -> int:
    """The line in use that is most above its count in the outline; or, for -1, below."""
    found, most = ANY, -NEVER
    for row in range(len(outline)):
        count = buses_on(terms, orders, outline[row, LINE])
        excess = above * (count - outline[row, COUNT]) + 1e-3 * count
        if count and outline[row, COUNT] and excess > most:
            found, most = outline[row, LINE], excess
    return found
