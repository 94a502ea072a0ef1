"""This chooses each instruction's depot, when there is notice enough for several to be in place."""

import numpy as np
from ortools.math_opt.python import mathopt

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.decoding import DEPOT
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import Solution

_NODES = 200


def from_nearest_depots(problem: DispatchProblem, solution: Solution) -> Solution:
    """The same service for the least driving before the outage begins, which the search cannot see.

    An instruction may go to any depot whose buses would all be waiting at its stop, and are as large.
    That is a generalised assignment problem.
    """
    ready = {
        pool: min(problem.units[n].capacity for n in units)
        for pool, (key, units) in enumerate(zip(problem.pool_keys, problem.pool_units, strict=True))
        if key.kind == DEPOT and key.line_id is None and _in_place(problem, units)
    }
    free = [n for n, each in enumerate(solution) if each.pool in ready and each.line != NONE]
    if len(ready) < 2 or not free:
        return solution
    model, drives = mathopt.Model(), []
    chosen = {
        (n, pool): model.add_binary_variable()
        for n in free
        for pool in ready
        if ready[pool] >= ready[solution[n].pool]
    }
    for (n, pool), variable in chosen.items():
        station = problem.lines.stops[solution[n].line][solution[n].way][solution[n].place]
        minutes = float(np.mean(problem.nearness_min[station, problem.pool_units[pool]]))
        drives.append(solution[n].buses * minutes * variable)
    for n in free:
        model.add_linear_constraint(mathopt.fast_sum(v for (own, _), v in chosen.items() if own == n) == 1)
    for pool in ready:
        buses = (solution[n].buses * v for (n, own), v in chosen.items() if own == pool)
        model.add_linear_constraint(mathopt.fast_sum(buses) <= int(problem.pools.size[pool]))
    model.minimize(mathopt.fast_sum(drives))
    result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=mathopt.SolveParameters(node_limit=_NODES))
    if not result.has_primal_feasible_solution():
        return solution
    pools = {n: pool for (n, pool), variable in chosen.items() if result.variable_values(variable) > 0.5}
    return tuple(each._replace(pool=pools.get(n, each.pool)) for n, each in enumerate(solution))


def _in_place(problem: DispatchProblem, units: list[int]) -> bool:
    """Whether they could be at any station from the start, however long the instructions take."""
    calls_min = problem.rules.instruction_min * min(problem.rules.max_instructions, len(problem.units))
    return all(
        not any(problem.units[n].reach_min.values()) and problem.units[n].slack_min >= calls_min
        for n in units
    )
