"""These are the steps of simulated annealing that are the same for designs and for instructions.

Evaluating a neighbour takes a hundred times as long as drawing one. So a chain remembers what each change
did when it was last tried, and evaluates it again only if it may since have become good enough.
"""

import math
from typing import NamedTuple

from busbridge.dispatch.search.moves.base import PRIME, Stock, uniform
from busbridge.dispatch.search.solution import COST, MISSING_CALLS, SolutionArrays, copy_solution
from busbridge.solver.native.arrays import Floats1, Floats2, Ints1

EVALUATIONS, TEMPERATURE, PER_MISSING_CALL, DRIFT, UNIT = range(5)
"""Places in `ChainArrays.settings`: the work to do in this call, and the stage's figures as costs."""
DRAW_WORK = 0.02
"""What drawing a neighbour counts as, in scenarios."""
_KEY, _RISE, _WHEN = range(3)
_OTHER_COUNTS = 2
"""A change that was tried with other numbers of buses is as uncertain as after so many accepted moves."""


class ChainArrays(NamedTuple):
    """The state of one chain. Its solution has an infinite cost until it has been priced."""

    current: SolutionArrays
    best: SolutionArrays
    trial: SolutionArrays
    settings: Floats1
    tried: Floats2
    """A hash table of changes: the key, by how much it raised the cost, and `accepted` at the time."""
    accepted: Ints1
    """How many moves have been."""
    weights: Floats1
    """Of the moves, added up."""
    errors: Floats1
    """By move: the usual error of guessing the other scenarios from the first, in units."""


def allowance(stock: Stock, chain: ChainArrays) -> float:
    """Draws the most by which the next neighbour may raise the cost."""
    return float(-chain.settings[TEMPERATURE] * math.log(uniform(stock)))


def rise(chain: ChainArrays) -> float:
    """How much dearer the trial is than the current solution, missing calls included."""
    trial, current, per_call = chain.trial.value, chain.current.value, chain.settings[PER_MISSING_CALL]
    return float(trial[COST] - current[COST] + per_call * (trial[MISSING_CALLS] - current[MISSING_CALLS]))


def change_key(current: SolutionArrays, trial: SolutionArrays) -> int:
    """Names what the move did, or is 0 if it did nothing.

    If it changed lines, stops or patterns, then counts and times are left out, and the key is odd.
    """
    before, after = _hashes(current), _hashes(trial)
    for detail in range(3):
        if before[detail] != after[detail]:
            return 2 * ((after[detail] - before[detail]) % PRIME) + (detail == 0)
    return 0


def _hashes(solution: SolutionArrays) -> tuple[int, int, int]:
    """Of the instructions' work; of the whole instructions; and of those in their order."""
    work = whole = ordered = 0
    for row in solution.rows[: solution.size[0]]:
        key = 1
        for field in (row.pool, row.line, row.way, row.place, row.outbound_from, row.inbound_from):
            key = (key * 48271 + field + 1) % PRIME
        work += key * key % PRIME * key % PRIME
        for field in (row.buses, row.trips, row.delay_min, row.spacing_s):
            key = (key * 48271 + field + 1) % PRIME
        whole, ordered = whole + key * key % PRIME * key % PRIME, (ordered * 16807 + key) % PRIME
    return work % PRIME, whole % PRIME, ordered


def worth_trying(stock: Stock, chain: ChainArrays, key: int, allowed: float) -> bool:
    entry = chain.tried[key // 2 % len(chain.tried)]
    if entry[_KEY] != key:
        return key != 0
    age = chain.accepted[0] - entry[_WHEN] + _OTHER_COUNTS * (key % 2)
    spread = (chain.settings[DRIFT] + 0.1 * abs(entry[_RISE])) * math.sqrt(age)
    return bool(key and entry[_RISE] + spread * math.log(uniform(stock)) <= allowed)


def settle(chain: ChainArrays, key: int, allowed: float, exact: bool) -> bool:
    """Remembers the trial's value and, unless that is a guess, takes the trial if it is good enough.

    Returns whether it was cheaper. The same move is then worth making again, by the same random numbers.
    """
    trial, best, more = chain.trial.value, chain.best.value, rise(chain)
    _remember(chain.tried, key, more, chain.accepted[0])
    if exact and (trial[MISSING_CALLS], trial[COST]) < (best[MISSING_CALLS], best[COST]):
        copy_solution(chain.trial, chain.best)
    if not (exact and more <= allowed):
        return False
    copy_solution(chain.trial, chain.current)
    chain.accepted[0] += 1
    _remember(chain.tried, 2 * (PRIME - key // 2) + key % 2, -more, chain.accepted[0])  # its undoing
    return more < 0


def _remember(tried: Floats2, key: int, more: float, when: int) -> None:
    entry = tried[key // 2 % len(tried)]
    entry[_KEY], entry[_RISE], entry[_WHEN] = key, more, when
