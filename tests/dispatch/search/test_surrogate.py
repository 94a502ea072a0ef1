"""The surrogate only says which lines are worth evaluating, so it is held to the full evaluation."""

import numpy as np
import pytest
from scipy.stats import spearmanr

from busbridge.dispatch.search.construction import construct, within_limits
from busbridge.dispatch.search.surrogate.moves import DesignMoves
from busbridge.dispatch.search.surrogate.objective import SurrogateObjective
from busbridge.dispatch.search.surrogate.setup import step_arrays
from busbridge.dispatch.timetable import record_of
from tests.support.outage_files import dispatch_problem


def surrogate(problem):
    return SurrogateObjective(problem, step_arrays(problem.arrays, problem.buses, problem.nearness_min))


@pytest.mark.parametrize("seed", range(4))
def test_with_no_buses_it_costs_about_what_the_full_evaluation_does(seed):
    problem = dispatch_problem(seed, least_calls=0)
    assert surrogate(problem).value(()).cost == pytest.approx(problem.idle_cost, rel=0.1)


@pytest.mark.parametrize("told_share", [1, 0.5])
@pytest.mark.parametrize("seed", range(4))
def test_it_ranks_designs_as_the_full_evaluation_does(seed, told_share):
    problem = dispatch_problem(seed, in_practice=False, least_calls=0, told_share=told_share)
    random, objective = np.random.default_rng(seed), surrogate(problem)
    drawn = (zip(random.choice(30, 3).tolist(), random.integers(1, 9, 3), strict=True) for _ in range(30))
    designs = [within_limits(problem, dict(each)) for each in drawn]
    estimated = [objective.value(design).cost for design in designs]
    evaluated = [record_of(problem, construct(problem, design)).cost for design in designs]
    assert spearmanr(estimated, evaluated).statistic > 0.75


@pytest.mark.parametrize("seed", range(4))
def test_every_design_reached_keeps_the_limits_and_calls_at_every_closed_station(seed):
    problem = dispatch_problem(seed).with_buses(15)
    required = problem.candidates[-1]
    problem.rules = problem.rules._replace(required=np.array([required]))
    design, moves, seen = (
        within_limits(problem, {problem.standard[0]: 12, required: 3}),
        DesignMoves(problem, seed),
        set(),
    )
    for _ in range(1500):
        seen.add(design := moves(design)[1])
    assert len(seen) > 100
    for design in seen:
        lines = [share.line for share in design]
        assert required in lines
        assert len(set(lines)) == len(lines) <= 3
        assert sum(share.buses for share in design) <= 15
        assert problem.lines.calls[lines][:, problem.lines.needy].any(axis=0).all()
