import json

import pytest

from busbridge.files.documents import read_document
from busbridge.solver.anytime import solve
from busbridge.solver.pricing import price_packets
from busbridge.solver.problem.model import Problem
from tests.support.problems import generated_problem
from tests.support.scorer import score
from tests.support.shared import shared

pytestmark = pytest.mark.slow

BENCHMARKS = ["corridor-4", "corridor-4-long", "corridor-8", "corridor-8-cramped", "corridor-8-scarce"]
BENCHMARKS += ["junction-9", "grid-9", "corridor-12", "corridor-20"]


def check_score(problem, solution):
    cost, broken = score(problem, solution.lines)
    assert broken == []
    assert solution.cost.total == pytest.approx(cost, rel=1e-4)


@pytest.mark.parametrize("name", BENCHMARKS)
def test_benchmark_plans_are_accepted_good_and_bounded(name):
    problem = read_document(Problem, shared(f"benchmarks/{name}.json"))
    known = json.loads(shared("benchmarks/best-known.json").read_text())[name]
    result = solve(problem, work_limit=600)
    check_score(problem, result.best)
    assert result.standard.cost.total <= known["standard_cost"] + 0.1
    assert result.best.cost.total <= 1.01 * known["cost"]
    assert (
        (0.99 if len(problem.stations) == 4 else 0.92) * known["cost"]
        <= result.lower_bound
        <= known["cost"] + 0.1
    )


def test_given_packets_are_accepted_where_the_kerbs_hold_them_back():
    problem = read_document(Problem, shared("benchmarks/corridor-8-cramped.json"))
    check_score(problem, price_packets(problem, {"L11": 30, "L7": 25, "L3": 5}))


@pytest.mark.parametrize(("seed", "packets", "branches"), [(1, 8, 1), (2, 40, 2), (5, 25, 3)])
def test_plans_for_other_shapes_and_costs_are_accepted(seed, packets, branches):
    problem = generated_problem(seed, 9, 40, packets, branches, riders_per_packet=250)
    check_score(problem, solve(problem, work_limit=100).best)
