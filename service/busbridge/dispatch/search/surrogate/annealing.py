"""Annealing over designs prices each neighbour by the surrogate model."""

import math

from busbridge.dispatch.search.acceptance import (
    DRAW_WORK,
    EVALUATIONS,
    ChainArrays,
    allowance,
    change_key,
    settle,
    worth_trying,
)
from busbridge.dispatch.search.candidates import LineArrays, cycle_min, most_buses
from busbridge.dispatch.search.decoding import SearchRules
from busbridge.dispatch.search.moves.base import SearchSpace, Stock, below, uniform
from busbridge.dispatch.search.moves.drawing import MOVE, draw_move, make_move
from busbridge.dispatch.search.solution import (
    COST,
    MISSING_CALLS,
    SolutionArrays,
    copy_solution,
    empty_way_of,
)
from busbridge.dispatch.search.surrogate.arrays import SurrogateObjective
from busbridge.dispatch.search.surrogate.scenario import estimate
from busbridge.solver.native.arrays import Flags3, Ints1
from busbridge.solver.native.kernel import kernel

_WORK = 0.1
"""What an estimate counts as, in scenarios."""
_REPAIRS = 40


@kernel
def anneal_designs(
    objective: SurrogateObjective, rules: SearchRules, space: SearchSpace, chain: ChainArrays
) -> float:
    """Makes moves for a while, or only prices a chain that is new. Returns the work done, in scenarios."""
    current, trial, stock, lines = chain.current, chain.trial, space.stock, space.lines
    done, new, meets, calls = 0.0, current.value[COST] == math.inf, lines.meets, objective.work.calls
    while not done or (done < chain.settings[EVALUATIONS] and not new):
        copy_solution(current, trial)
        seed, allowed, move = stock.random[0], allowance(stock, chain), draw_move(stock, chain.weights)
        unmet, done = _unmet(meets, trial) if objective.least_calls else math.inf, done + DRAW_WORK / 2
        for turn in range(0 if new else 2):
            then = MOVE.transfer if move >= MOVE.replace_line and uniform(stock) < 0.5 else MOVE.reorder
            make_move(space, trial, then if turn else move)  # Reordering a design only sorts it.
            if trial.size[0] and not turn and _unmet(meets, trial) > unmet:
                _repair(stock, trial, space.candidates, lines.length, meets, unmet)
        if not (new or (_within_limits(lines, rules, trial) and _unmet(meets, trial) <= unmet)):
            continue
        key = change_key(current, trial)
        if new or worth_trying(stock, chain, key, allowed):
            trial.value[COST], trial.value[MISSING_CALLS], done = estimate(objective, trial), 0, done + _WORK
            for station in objective.needy:
                trial.value[MISSING_CALLS] += max(objective.least_calls - calls[station], 0)
            if settle(chain, key, allowed, True) and not new:
                stock.random[0] = seed
    return done


def _repair(
    stock: Stock, design: SolutionArrays, candidates: Ints1, length: Ints1, meets: Flags3, unmet: float
) -> None:
    """Replaces one line by another, most often a short one, so that no more than so many needs are unmet."""
    row = design.rows[below(stock, design.size[0])]
    chosen, found = row.line, False
    for _ in range(_REPAIRS):
        row.line = candidates[below(stock, len(candidates))]
        if (not found or length[row.line] < length[chosen]) and _unmet(meets, design) <= unmet:
            chosen, found = row.line, True
            if uniform(stock) < 0.3:
                break
    row.line = chosen


def _unmet(meets: Flags3, design: SolutionArrays) -> float:
    unmet = 0.0
    for need in range(meets.shape[2]):
        met = False
        for row in design.rows[: design.size[0]]:
            met |= meets[row.line, 0, need] and empty_way_of(row) != 0
            met |= meets[row.line, 1, need] and empty_way_of(row) != 1
        unmet += not met
    return unmet


def _within_limits(lines: LineArrays, rules: SearchRules, design: SolutionArrays) -> bool:
    """A line that has more buses than it can use first gives them up."""
    required, size = 0, design.size[0]
    for n in range(size):
        row = design.rows[n]
        cycle = cycle_min(lines, row.line, row.outbound_from, row.inbound_from)
        row.buses = min(row.buses, most_buses(cycle, rules.runs_per_min))
        if (n and row.line == design.rows[n - 1].line) or (size > 1 and row.buses == 1 and rules.token_line):
            return False
        for line in rules.required:
            required += line == row.line
    return bool(0 < size <= min(rules.max_lines, rules.max_instructions) and required == len(rules.required))
