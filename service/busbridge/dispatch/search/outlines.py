"""Outlines: a few lines with a number of buses each, from which orders follow by rule."""

from typing import NamedTuple

from busbridge.dispatch.play.pieces import FROM, LINE, NONE, PLACE, WAY, Buses, World
from busbridge.dispatch.search.chance import below, early, uniform
from busbridge.dispatch.search.editing import ANY, buses_on, call_at, first_stop, plain_order
from busbridge.dispatch.search.terms import Terms
from busbridge.solver.native.arrays import Floats3, Ints1, Ints2

# The columns of an outline, after LINE. It has a row for each line that may run.
COUNT = 1
ENDS = 2
"""How strongly first trips favour the ends of the line over the stops between."""
LEAN = 3
"""How strongly they favour outbound over inbound."""
GAP = 4
"""Buses that begin at one stop do so at least so many half minutes apart."""
ONE_WAY = 5
"""NONE, or the way on which they run empty."""
OUTLINE_COLUMNS = 6
_SOON_MIN = 10.0


class Drafting(NamedTuple):
    nearest: Ints2
    """For each station, the buses from the nearest to the farthest."""
    taken: Ints1
    """For each station, how far down that list all are at work."""
    given: Ints1
    """By row of the outline."""
    claims: Floats3
    sent: Floats3
    free_at: Floats3
    """These three by row, way and place."""


def draw_up(
    world: World, terms: Terms, buses: Buses, outline: Ints2, drafting: Drafting, orders: Ints2
) -> None:
    """Gives buses to the outline's lines that have none.

    The nearest go at once, to the stops where they would do most, the lines taking turns.
    """
    wanted, spare = 0, min(terms.max_buses, terms.movable) - buses_on(terms, orders, ANY)
    for station in range(len(drafting.taken)):
        drafting.taken[station] = 0
    for row in range(len(outline)):
        drafting.given[row] = outline[row, COUNT] * (buses_on(terms, orders, outline[row, LINE]) > 0)
        wanted += outline[row, COUNT] - drafting.given[row]
        for way in range(2):
            lean = 1.5 ** (outline[row, LEAN] * (1.0 - 2 * way))
            for place in range(world.length[outline[row, LINE]] - 1):
                weight = lean * (2.0 ** float(outline[row, ENDS]) if place == 0 else 1.0)
                drafting.claims[row, way, place] = weight * terms.boarders[outline[row, LINE], way, place]
                drafting.sent[row, way, place] = 0.5
                drafting.free_at[row, way, place] = 0.0
    for _ in range(min(wanted, spare)):
        turn, least = 0, 2.0
        for row in range(len(outline)):
            if outline[row, COUNT] and (drafting.given[row] + 0.3) / outline[row, COUNT] < least:
                turn, least = row, (drafting.given[row] + 0.3) / outline[row, COUNT]
        drafting.given[turn] += 1
        _send(world, terms, buses, outline, turn, drafting, orders)


def _send(
    world: World, terms: Terms, buses: Buses, outline: Ints2, row: int, drafting: Drafting, orders: Ints2
) -> None:
    line, chosen, chosen_way, chosen_place, chosen_at, most = outline[row, LINE], 0, 0, 0, 0.0, -1.0
    for place in range(world.length[line]):
        station = world.stops[line, 0, place]
        while orders[drafting.nearest[station, drafting.taken[station]], LINE] != NONE:
            drafting.taken[station] += 1
    for way in range(2):
        for place in range(world.length[line] - 1):
            station = world.stops[line, way, place]
            bus = drafting.nearest[station, drafting.taken[station]]
            at = max(buses.reach_min[bus, station], drafting.free_at[row, way, place])
            claim = drafting.claims[row, way, place] / (
                drafting.sent[row, way, place] * (at + _SOON_MIN) ** 2
            )
            if claim > most:
                chosen, chosen_way, chosen_place, chosen_at, most = bus, way, place, at, claim
    drafting.sent[row, chosen_way, chosen_place] += 1
    drafting.free_at[row, chosen_way, chosen_place] = chosen_at + outline[row, GAP] / 2
    plain_order(orders, chosen, line)
    orders[chosen, WAY], orders[chosen, PLACE] = chosen_way, chosen_place
    call_at(terms, orders, chosen, chosen_at - buses.reach_min[chosen, first_stop(world, orders, chosen)])
    if outline[row, ONE_WAY] != NONE:
        orders[chosen, FROM + outline[row, ONE_WAY]] = NONE


def vary(terms: Terms, outline: Ints2, seed: Ints1) -> None:
    """Anything but its lines."""
    if uniform(seed) < 0.5:
        reshare(terms, outline, seed)
        return
    row, column, step = below(seed, len(outline)), ENDS + below(seed, 3), 1 + early(seed, 3)
    step, every = step if uniform(seed) < 0.5 else -step, column != LEAN and uniform(seed) < 0.3
    least, most = (0, 12) if column == GAP else (-4, 6)
    for each in range(len(outline)):
        if every or each == row:
            outline[each, column] = max(min(outline[each, column] + step, most), least)


def reshare(terms: Terms, outline: Ints2, seed: Ints1) -> None:
    """How many buses a line has, or whether they run back empty."""
    row, kind = below(seed, len(outline)), uniform(seed)
    if kind < 0.5:
        hand_over(outline, row, below(seed, len(outline)), seed)
    elif kind < 0.88:
        _resize(terms, outline, row, seed)
    else:
        outline[row, ONE_WAY] = below(seed, 2) if outline[row, ONE_WAY] == NONE else NONE


def hand_over(outline: Ints2, row: int, other: int, seed: Ints1) -> None:
    giver, taker = (row, other) if uniform(seed) < 0.5 and outline[row, COUNT] else (other, row)
    chance = uniform(seed)
    some = min(1 + int(chance * chance * outline[giver, COUNT]), outline[giver, COUNT])
    outline[giver, COUNT] -= some
    outline[taker, COUNT] += some


def _resize(terms: Terms, outline: Ints2, row: int, seed: Ints1) -> None:
    spare, some = min(terms.max_buses, terms.movable), 1 + early(seed, outline[row, COUNT] // 2 + 4)
    for each in range(len(outline)):
        spare -= outline[each, COUNT]
    outline[row, COUNT] += (
        min(some, spare) if spare > 0 and uniform(seed) < 0.5 else -min(some, outline[row, COUNT])
    )
