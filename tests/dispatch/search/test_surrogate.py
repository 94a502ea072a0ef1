"""The surrogate only says which lines are worth evaluating, so it is held to the full evaluation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import spearmanr

from busbridge.dispatch.search.chains import Annealer, SearchBudget
from busbridge.dispatch.search.construction import construct, within_limits
from busbridge.dispatch.search.params import PARAMS
from busbridge.dispatch.search.surrogate.setup import surrogates
from busbridge.dispatch.timetable import record_of
from tests.support.outage_files import dispatch_problem


def surrogate(problem, seed=0):
    return Annealer(problem, seed, *surrogates(problem, 1))


@pytest.mark.parametrize("seed", range(4))
def test_with_no_buses_it_costs_about_what_the_full_evaluation_does(seed):
    problem = dispatch_problem(seed, least_calls=0)
    assert surrogate(problem).start(()).cost == pytest.approx(problem.idle_cost, rel=0.1)


@pytest.mark.parametrize("told_share", [1, 0.5])
@pytest.mark.parametrize("seed", range(4))
def test_it_ranks_designs_as_the_full_evaluation_does(seed, told_share):
    problem = dispatch_problem(seed, in_practice=False, least_calls=0, told_share=told_share)
    random, objective = np.random.default_rng(seed), surrogate(problem)
    drawn = (zip(random.choice(30, 3).tolist(), random.integers(1, 9, 3), strict=True) for _ in range(30))
    designs = [within_limits(problem, dict(each)) for each in drawn]
    estimated = [objective.start(design).cost for design in designs]
    evaluated = [record_of(problem, construct(problem, design)).cost for design in designs]
    assert spearmanr(estimated, evaluated).statistic > 0.75


@pytest.mark.parametrize("seed", range(4))
def test_every_design_reached_keeps_the_limits_and_calls_at_every_closed_station(seed):
    problem = dispatch_problem(seed).with_buses(15)
    required = problem.candidates[-1]
    problem.rules = problem.rules._replace(required=np.array([required]))
    annealer, hot = surrogate(problem, seed), replace(PARAMS.screening, temperature=(500, 500))
    chain = annealer.start(within_limits(problem, {problem.standard[0]: 12, required: 3}))
    runs = (annealer.run(chain, hot, SearchBudget(evaluations=10)) for _ in range(15))
    seen = {current.solution for run in runs for current in run}
    assert len(seen) > 100
    for design in seen:
        lines = [share.line for share in design]
        assert required in lines
        assert len(set(lines)) == len(lines) <= 3
        assert sum(share.buses for share in design) <= 15
        assert problem.lines.calls[lines][:, problem.lines.needy].any(axis=0).all()
