"""Annealing over instructions prices each neighbour minute by minute. Most are given up part of the way."""

import math
from typing import NamedTuple

from busbridge.dispatch.evaluation.arrays import NONE, OutageArrays, ScenarioResult, Workspace
from busbridge.dispatch.evaluation.scenario import evaluate_scenario
from busbridge.dispatch.search.acceptance import (
    DRAW_WORK,
    EVALUATIONS,
    UNIT,
    ChainArrays,
    allowance,
    change_key,
    rise,
    settle,
    worth_trying,
)
from busbridge.dispatch.search.decoding import Decoded, ProblemArrays, decode
from busbridge.dispatch.search.moves.base import SearchSpace
from busbridge.dispatch.search.moves.drawing import draw_move, make_move
from busbridge.dispatch.search.solution import COST, MISSING_CALLS, PARTS, copy_solution
from busbridge.solver.native.arrays import Floats1, Ints1
from busbridge.solver.native.kernel import kernel

FEWEST_RIDERS = 5
"""A bus that carries fewer in the first scenario is there only to make its line look frequent."""


class PricingChecks(NamedTuple):
    """What a solution is held to as it is priced: the least service, and when to give up on it."""

    needy: Ints1
    """The stations that must have `least_calls` by `calls_by_min`."""
    least_calls: int
    calls_by_min: int
    checkpoints: Ints1
    """This and the next three are as in `RejectionParams`, in minutes and costs."""
    margins: Floats1
    likeness: float
    caution: float
    lasting: Floats1
    """By checkpoint: the chance that trains are still out."""
    chances: Floats1
    """By scenario."""


@kernel
def anneal_instructions(
    outage: OutageArrays,
    problem: ProblemArrays,
    checks: PricingChecks,
    decoded: Decoded,
    work: Workspace,
    space: SearchSpace,
    chain: ChainArrays,
) -> float:
    """Makes moves for a while, or only prices a chain that is new. Returns the work done, in scenarios.

    The parts of a value are each scenario's cost, and then the first one's at each checkpoint. Other kernels
    are called from here alone, since numba compiles them again into each function that calls them.
    """
    current, trial, stock, result, cutoff = chain.current, chain.trial, space.stock, work.result, work.cutoff
    done, new, scenarios, value = 0.0, current.value[COST] == math.inf, len(checks.chances), trial.value
    while not done or (done < chain.settings[EVALUATIONS] and not new):
        copy_solution(current, trial)
        seed, allowed = stock.random[0], math.inf if new else allowance(stock, chain)
        move, done = draw_move(stock, chain.weights), done + DRAW_WORK
        if not new:
            make_move(space, trial, move)
        key = change_key(current, trial)
        if not (new or worth_trying(stock, chain, key, allowed)):
            continue
        spent, penalty, value[MISSING_CALLS] = 0.0, decode(problem, trial, decoded), 0
        for unmet in decoded.unmet:
            value[MISSING_CALLS] += checks.least_calls * unmet
        if penalty == math.inf or value[MISSING_CALLS] > current.value[MISSING_CALLS]:
            continue
        for scenario in range(scenarios):
            work.scenario[0], value[COST] = scenario, penalty + _expected(checks, chain, scenario)
            _set_cutoffs(checks, chain, allowed - rise(chain), scenario, cutoff, result.cost)
            value[PARTS + scenario] = evaluate_scenario(outage, problem.buses, decoded.orders, work)
            if scenario == 0:
                minute = _cut_off_at(checks, chain, cutoff, result.cost)
                if minute:
                    spent = min(minute / len(outage.remaining_min), 0.99)
                    break
                idle = _shortcomings(checks, decoded.orders.line[: len(decoded.instruction)], result, value)
                penalty += idle * problem.rules.idle_bus
            spent, value[COST] = scenario + 1.0, penalty + _expected(checks, chain, scenario + 1)
            if rise(chain) - _doubt(checks, chain, move, scenario + 1) > allowed:
                break
        if spent == scenarios and not new:
            error = abs(value[COST] - penalty - _expected(checks, chain, 1)) / chain.settings[UNIT]
            chain.errors[move] += 0.1 * (error - chain.errors[move])
        done += spent
        if settle(chain, key, allowed, spent == scenarios) and not new:
            stock.random[0] = seed
    return done


def _expected(checks: PricingChecks, chain: ChainArrays, known: int) -> float:
    """The trial's cost. Scenarios after the first `known` are guessed from the current solution's."""
    cost = behind = seen = 0.0
    for scenario, chance in enumerate(checks.chances):
        before = chain.current.value[PARTS + scenario]
        if scenario < known:
            cost, seen = cost + chance * chain.trial.value[PARTS + scenario], seen + chance
            behind += chance * (chain.trial.value[PARTS + scenario] - before)
        else:
            cost += chance * (before + checks.likeness * behind / max(seen, 0.05))
    return cost


def _doubt(checks: PricingChecks, chain: ChainArrays, move: int, known: int) -> float:
    """By how much that guess may well be too high."""
    unknown = 0.0
    for chance in checks.chances[known:]:
        unknown += chance / max(1 - checks.chances[0], 1e-9)
    return float(checks.caution * chain.errors[move] * chain.settings[UNIT] * unknown)


def _set_cutoffs(
    checks: PricingChecks, chain: ChainArrays, spare: float, scenario: int, cutoff: Floats1, cost: Floats1
) -> None:
    """The first scenario has them. A new chain's are merely finite, so that its costs there are noted."""
    before = chain.current.value[PARTS + len(checks.chances) :]
    for n, minute in enumerate(checks.checkpoints):
        most = before[n] + (spare + checks.margins[n]) / checks.lasting[n] if spare < math.inf else 1e300
        cutoff[minute], cost[minute] = math.inf if scenario else most, 0.0


def _cut_off_at(checks: PricingChecks, chain: ChainArrays, cutoff: Floats1, cost: Floats1) -> int:
    """The minute at which a cutoff was passed, or 0. How far behind the trial was is added to its cost."""
    for n, minute in enumerate(checks.checkpoints):
        part = PARTS + len(checks.chances) + n
        chain.trial.value[part] = cost[minute]
        if cost[minute] > cutoff[minute]:
            chain.trial.value[COST] += (cost[minute] - chain.current.value[part]) * checks.lasting[n]
            return int(minute)
    return 0


def _shortcomings(checks: PricingChecks, lines: Ints1, result: ScenarioResult, value: Floats1) -> int:
    """Counts the calls that the least service lacks, and returns how many buses carried next to nobody."""
    idle, working = 0, False
    for bus, line in enumerate(lines):
        idle, working = idle + (line != NONE and result.carried[bus] < FEWEST_RIDERS), working or line != NONE
    for station in checks.needy:
        calls = 0
        for minute in range(checks.calls_by_min):
            calls += result.calls[minute, station]
        value[MISSING_CALLS] += max(checks.least_calls - calls, 0) * working
    return idle
