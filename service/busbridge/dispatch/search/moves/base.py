"""These are the steps that the moves are made of: drawing at random, counting buses, splitting, merging."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.candidates import LineArrays
from busbridge.dispatch.search.decoding import BORROWED, DEPOT
from busbridge.dispatch.search.solution import Row, SolutionArrays
from busbridge.solver.native.arrays import Floats2, Ints1

PRIME = 2**31 - 1
_SPLIT_CHANCE = 0.5
"""That a move changes only some of an instruction's buses, where there is room for another instruction."""
POOL = np.dtype((np.record, [("kind", np.int64), ("buses", np.int64), ("told_line", np.int64)]))


class Stock(NamedTuple):
    """The little that most moves need. Compiling takes longer with each array that a function is given."""

    pools: Annotated[NDArray[Any], POOL, 1]
    max_buses: int
    max_instructions: int
    latest_call_min: int
    random: Ints1
    """The state of the generator of random numbers."""


class SearchSpace(NamedTuple):
    """All that the moves may choose from. Each thread needs its own."""

    stock: Stock
    lines: LineArrays
    candidates: Ints1
    """The lines that may run, the most promising first."""
    favourites: Ints1
    """The lines of the best designs, the best first."""
    soonest_min: Floats2
    """By pool and station."""
    instruction_min: float
    latest_start_min: float
    designing: bool
    """The solutions are designs."""


def uniform(stock: Stock) -> float:
    """Above 0 and below 1, by Park and Miller's generator."""
    stock.random[0] = stock.random[0] * 48271 % PRIME
    return float(stock.random[0] / PRIME)


def below(stock: Stock, count: int) -> int:
    return int(uniform(stock) * count)


def early(stock: Stock, count: int) -> int:
    """A place in a list of so many, most often near its head."""
    return int(uniform(stock) ** 3 * count)


def spare(stock: Stock, trial: SolutionArrays, pool: int) -> int:
    """The pool's buses that no instruction names."""
    left = stock.pools[pool].buses
    for row in trial.rows[: trial.size[0]]:
        left -= row.buses * (row.pool == pool)
    return int(left)


def buses_on(stock: Stock, trial: SolutionArrays, line: int) -> int:
    """Those that keep their orders count too. For NONE, it is the buses that do not work."""
    buses = 0
    for pool in range(len(stock.pools)):
        buses += stock.pools[pool].buses * (stock.pools[pool].told_line == line)
    for row in trial.rows[: trial.size[0]]:
        buses += row.buses * (row.line == line) - row.buses * (stock.pools[row.pool].told_line == line)
    return int(buses)


def most_from(stock: Stock, trial: SolutionArrays, pool: int) -> int:
    """How many more of the pool's buses could be sent. One that has an order adds none to the fleet."""
    free = stock.max_buses + buses_on(stock, trial, NONE)
    for each in stock.pools:
        free -= each.buses
    left = spare(stock, trial, pool)
    return int(max(left if stock.pools[pool].told_line != NONE else min(left, free), 0))


def pool_with_spare(stock: Stock, trial: SolutionArrays) -> int:
    chosen, seen = NONE, 0
    for pool in range(len(stock.pools)):
        if spare(stock, trial, pool) > 0:
            seen += 1
            chosen = chosen if below(stock, seen) else pool
    return chosen


def sending(stock: Stock, trial: SolutionArrays) -> int:
    """Draws one of the instructions that send buses. NONE if there is none."""
    first = below(stock, trial.size[0])
    for turn in range(trial.size[0]):
        n = (first + turn) % trial.size[0]
        if trial.rows[n].line != NONE and trial.rows[n].buses:
            return int(n)
    return NONE


def has_room(stock: Stock, trial: SolutionArrays) -> bool:
    """Whether another instruction is allowed. Standing buses down takes one, however many."""
    calls, stand_down = 0, 0
    for row in trial.rows[: trial.size[0]]:
        calls += row.buses > 0 and row.line != NONE and stock.pools[row.pool].kind != BORROWED
        stand_down |= row.line == NONE
    return calls + stand_down < stock.max_instructions


def append(trial: SolutionArrays, model: int) -> int:
    """Adds a copy of that instruction, or a plain one for NONE, and returns its place."""
    n = int(trial.size[0])
    trial.size[0] += 1
    trial.rows[n] = trial.rows[max(model, 0)]
    if model == NONE:
        row = trial.rows[n]
        row.way = row.place = row.outbound_from = row.inbound_from = row.delay_min = row.spacing_s = 0
        row.trips = NONE
    return n


def some_of(stock: Stock, trial: SolutionArrays, n: int) -> int:
    """May split the instruction in two. Returns the place of the new part, or else of the whole."""
    whole, room = trial.rows[n], has_room(stock, trial)
    wanted = whole.buses > 1 and uniform(stock) < _SPLIT_CHANCE * (1 if room else 0.2)
    if wanted and (room or merge(stock, trial, n)):
        some, n = 1 + int(uniform(stock) ** 2 * (whole.buses - 1)), append(trial, n)
        whole.buses, trial.rows[n].buses = whole.buses - some, some
    return n


def merge(stock: Stock, trial: SolutionArrays, but_for: int) -> bool:
    """Gives one instruction's buses to a larger one for the same pool, if it can. It stays, with none."""
    for _ in range(24):
        a, b = below(stock, trial.size[0]), below(stock, trial.size[0])
        giver, taker = trial.rows[a], trial.rows[b]
        alike = giver.pool == taker.pool and giver.line != NONE and taker.line != NONE
        if alike and a != b and but_for != a and but_for != b and 0 < giver.buses <= taker.buses:
            taker.buses, giver.buses = taker.buses + giver.buses, 0
            return True
    return False


def take_from(stock: Stock, row: Row, pool: int) -> None:
    """Only buses at a depot can be kept back or spaced."""
    row.pool = pool
    if stock.pools[pool].kind != DEPOT:
        row.delay_min = row.spacing_s = 0


def move_row(trial: SolutionArrays, source: int, target: int) -> None:
    """Those between shift by one. The row after the last is used to hold it."""
    rows, step = trial.rows, 1 if target > source else -1
    rows[trial.size[0]] = rows[source]
    for n in range(source, target, step):
        rows[n] = rows[n + step]
    rows[target] = rows[trial.size[0]]


def tidy(trial: SolutionArrays, length: Ints1, designing: bool) -> None:
    """Drops instructions that have no buses, and sorts the rest by their delay, or a design by length."""
    kept = 0
    for n in range(trial.size[0]):
        row, place = trial.rows[n], kept
        if row.buses > 0:
            while place and _rank(trial.rows[place - 1], length, designing) > _rank(row, length, designing):
                place -= 1
            if place != n:
                move_row(trial, n, place)
            kept += 1
    trial.size[0] = kept


def _rank(row: Row, length: Ints1, designing: bool) -> int:
    return int(length[row.line] * PRIME + row.line if designing else row.delay_min)
