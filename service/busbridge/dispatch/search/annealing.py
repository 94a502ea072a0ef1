"""Simulated annealing over the orders, a few milliseconds at a time."""

import math
from typing import NamedTuple

from busbridge.dispatch.play.day import play_day
from busbridge.dispatch.play.pieces import COLUMNS, LINE, NONE, Buses, Table, World
from busbridge.dispatch.search.bus_moves import (
    add_like,
    change_pattern,
    change_trips,
    retime,
    start_elsewhere,
    swap,
    work_like_another,
)
from busbridge.dispatch.search.chance import below, early, uniform
from busbridge.dispatch.search.editing import ANY, buses_on, copy_order, copy_table, pick
from busbridge.dispatch.search.judging import (
    BEST_COST,
    COST,
    MISSING,
    PER_CALL,
    accept,
    hopeless,
    note_surprise,
    threshold,
)
from busbridge.dispatch.search.line_moves import alter_line, close_line, in_common, open_line, transplant
from busbridge.dispatch.search.outlines import Drafting, draw_up, vary
from busbridge.dispatch.search.terms import Terms, held_against, idle_buses, missing_calls
from busbridge.solver.native.arrays import Floats1, Ints1, Ints2, Ints3
from busbridge.solver.native.kernel import kernel

(ADD, DROP, START, IMITATE, RETIME, SWAP, PATTERN, SHORTEN, RESTORE, ALTER, SPLIT, CLOSE, OPEN, GRAFT) = (
    range(14)
)
OUTLINE, STAY = 14, 15
MOVES = 16
_GRAFT_TRIES = 12


class Chain(NamedTuple):
    orders: Ints2
    trial: Ints2
    best: Ints2
    figures: Floats1
    odds: Floats1
    """Of each move, added up."""
    surprise: Floats1
    """By move: how far the other days tend to be from what the first one suggests."""
    outline: Ints2
    """Unless it is empty, the chain varies this, and the orders follow from it."""
    trial_outline: Ints2
    prospects: Ints3
    """Outlines whose lines the orders may go over to, the best first."""
    drafting: Drafting
    seed: Ints1


@kernel
def anneal(world: World, buses: Buses, terms: Terms, chain: Chain, table: Table, plays: Ints1) -> float:
    """Tries moves until `plays[0]` days have been played, and returns how many were."""
    figures, done = chain.figures, 0
    while done < plays[0]:
        move = _propose(world, buses, terms, chain)
        cost = held_against(terms, chain.trial, table.ways.buses)
        worse_served = move > RESTORE and _unserved(world, terms, table.ways.buses) > figures[MISSING]
        if cost == math.inf or (move != STAY and (worse_served or _same(chain.orders, chain.trial))):
            done += move == STAY or uniform(chain.seed) < 0.05
            continue
        allowed, first_day, other_days, missing = threshold(figures, chain.seed), 0.0, 0.0, 0
        for day in range(len(world.day_chance)):
            day_cost = world.day_chance[day] * play_day(world, buses, chain.trial, day, table)
            done += 1
            if day:
                other_days += day_cost
                continue
            first_day, missing = day_cost, missing_calls(terms, chain.trial, table.tally)
            cost += first_day + idle_buses(terms, chain.trial, table.tally) + missing * figures[PER_CALL]
            if hopeless(world, figures, first_day, chain.surprise[move], allowed - cost):
                cost = math.inf
                break
        cost += other_days
        if cost < math.inf and move != STAY:
            note_surprise(world, figures, first_day, other_days, chain.surprise, move)
        if cost <= allowed:
            copy_table(chain.trial, chain.orders)
            copy_table(chain.trial_outline, chain.outline)
            if cost < figures[BEST_COST] and not missing:
                copy_table(chain.trial, chain.best)
            accept(figures, cost, first_day, other_days, missing)
    return float(done)


def _propose(world: World, buses: Buses, terms: Terms, chain: Chain) -> int:
    fresh = chain.figures[COST] == math.inf
    copy_table(chain.orders, chain.trial)
    if not len(chain.outline):
        return STAY if fresh else _make_move(world, buses, terms, chain)
    copy_table(chain.outline, chain.trial_outline)
    if not fresh:
        vary(terms, chain.trial_outline, chain.seed)
    for bus in range(terms.movable):
        chain.trial[bus, LINE] = NONE
    draw_up(world, terms, buses, chain.trial_outline, chain.drafting, chain.trial)
    return STAY if fresh else OUTLINE


def _make_move(world: World, buses: Buses, terms: Terms, chain: Chain) -> int:
    orders, seed, move = chain.trial, chain.seed, 0
    drawn = uniform(seed) * chain.odds[GRAFT]
    while chain.odds[move] < drawn:
        move += 1
    bus = pick(terms, orders, ANY, seed)
    if move == RESTORE:
        bus = below(seed, terms.movable)
        if terms.was[bus, LINE] != NONE:
            copy_order(terms.was, bus, orders, bus)
    elif move == GRAFT:
        _graft(world, buses, terms, chain)
    elif bus == NONE or move == OPEN:
        open_line(world, terms, buses, orders, 1 + early(seed, 12), seed)
    elif move < RESTORE:
        _move_bus(world, buses, terms, orders, move, bus, seed)
    else:
        # Small lines are changed as often as large ones.
        other = pick(terms, orders, ANY, seed)
        line, rival = orders[bus, LINE], orders[other, LINE]
        line = rival if buses_on(terms, orders, rival) < buses_on(terms, orders, line) else line
        if move == CLOSE:
            close_line(world, terms, orders, line, seed)
        else:
            alter_line(world, terms, orders, line, 1.0 if move == ALTER else 0.6 * uniform(seed), seed)
    return move


def _graft(world: World, buses: Buses, terms: Terms, chain: Chain) -> None:
    """Of a few prospects, the first that keeps most of the tuned orders, but not all."""
    used = buses_on(terms, chain.trial, ANY)
    for _ in range(_GRAFT_TRIES if len(chain.prospects) else 0):
        outline = chain.prospects[below(chain.seed, len(chain.prospects))]
        kept = in_common(terms, outline, chain.trial)
        if used / 2 <= kept < used or not used:
            transplant(world, terms, buses, outline, chain.drafting, chain.trial, chain.seed)
            return


def _move_bus(
    world: World, buses: Buses, terms: Terms, orders: Ints2, move: int, bus: int, seed: Ints1
) -> None:
    if move == ADD:
        add_like(world, terms, buses, orders, bus, seed)
    elif move == DROP:
        orders[bus, LINE] = NONE
    elif move == START:
        start_elsewhere(world, terms, buses, orders, bus, seed)
    elif move == IMITATE:
        work_like_another(world, terms, buses, orders, bus, seed)
    elif move == RETIME:
        retime(terms, orders, bus, seed)
    elif move == SWAP:
        swap(terms, orders, bus, seed)
    elif move == PATTERN:
        change_pattern(world, terms, orders, bus, seed)
    else:
        change_trips(orders, bus, seed)


def _unserved(world: World, terms: Terms, buses_by_line: Ints1) -> int:
    """The calls that are sure to be missing, as no line in use has the station."""
    count = len(terms.needy)
    for station in terms.needy:
        served = False
        for line in range(len(buses_by_line)):
            for place in range(world.length[line] if buses_by_line[line] else 0):
                served |= world.stops[line, 0, place] == station
        count -= served
    return count * terms.least_calls


def _same(a: Ints2, b: Ints2) -> bool:
    for bus in range(len(a)):
        for column in range(COLUMNS if a[bus, LINE] != NONE or b[bus, LINE] != NONE else 0):
            if a[bus, column] != b[bus, column]:
                return False
    return True
