import numpy as np
import pytest

from busbridge.solver.encoded.encoding import encode
from busbridge.solver.pricing import price
from busbridge.solver.programmes.backends import solve_milp
from tests.benchmarks.solver_paper import PaperMilp
from tests.support.problems import small_problem


def test_the_benchmarks_baseline_is_the_same_model_but_for_its_rounding():
    demand = {"A": {"B": 20, "C": 60}, "B": {"C": 20}}
    problem = small_problem("ABC", packet_capacity=20, max_runs_per_hour=8, demand=demand)
    instance = encode(problem)
    milp = PaperMilp(problem, instance)
    outcome = solve_milp(milp.programme, None, np.inf, np.inf, gap=0)
    assert milp.choice(outcome.values)[1].tolist() == [8]
    # Each of the four calls may be half a rider a run out, at 30 minutes of waiting each.
    assert outcome.bound == pytest.approx(price(problem, {"ABC": 8}).cost.total, abs=4 * 15 + 1)
