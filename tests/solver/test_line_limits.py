"""The limit on lines, the least service and required lines, on problems too large to search in full."""

import math

import numpy as np
import pytest

from busbridge.solver.anytime import solve
from busbridge.solver.encoded.encoding import encode
from busbridge.solver.fallback import stand_in
from busbridge.solver.workers.tasks import SolveRequest
from tests.support.exhaustive import keeps_limits, runs_of
from tests.support.problems import generated_problem, small_problem

pytestmark = pytest.mark.slow

JUNCTION = generated_problem(3, stations=10, lines=60, packets=70, branches=2)


def demanding(problem, *ids, **changes):
    lines = tuple(line.model_copy(update={"required": line.id in ids}) for line in problem.lines)
    return problem.model_copy(update={"lines": lines, **changes})


@pytest.mark.parametrize(
    "problem",
    [
        demanding(JUNCTION, max_lines=3, least_calls=4),
        demanding(JUNCTION, max_lines=3, all_stops_line=True),
        demanding(JUNCTION, "L9", max_lines=4, least_calls=12),
    ],
)
def test_every_plan_reported_keeps_to_the_limits_though_the_start_does_not(problem):
    reports, start = [], {f"L{number}": 6 for number in range(10, 18)}
    result = solve(problem, work_limit=120, start=start, on_improvement=reports.append)
    assert result.best.cost.total < result.standard.cost.total
    for report in reports:
        assert report.best.lines
        assert keeps_limits(problem, runs_of(report.best))


def test_a_stop_that_nobody_uses_gets_its_least_service_and_no_more():
    result = solve(small_problem("ABC", ["ABC", "AC", "AB"], least_calls=4), work_limit=300)
    runs = runs_of(result.best)
    assert (result.status, 2 * runs.get("ABC", 0) + runs.get("AB", 0)) == ("optimal", 4)


def test_the_least_service_does_not_call_out_buses_that_nobody_needs():
    result = solve(small_problem(demand={"A": {"B": 0.1}}, least_calls=4, all_stops_line=True), work_limit=99)
    assert (result.status, result.best.lines, result.notes) == ("optimal", (), ())


@pytest.mark.parametrize("demand", [{}, {"A": {"B": 0.1}}])
def test_a_required_line_runs_though_it_does_not_pay(demand):
    problem = demanding(small_problem("ABC", ["ABC", "BC"], demand=demand), "BC")
    assert runs_of(solve(problem, work_limit=99).best) == {"BC": 1}


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (small_problem(packets=1, least_calls=4), "gives every stop 4 or more calls within the fleet (1)"),
        (demanding(small_problem("ABC", ["AB", "BC"]), "AB", "BC", max_lines=1), "runs AB and runs BC"),
        (demanding(small_problem(packets=0), "AB"), "runs AB within the fleet (0)"),
        (small_problem(max_lines=0), "no line may"),
    ],
)
def test_limits_that_cannot_be_met_leave_no_buses_and_a_note(problem, cause):
    result = solve(problem, work_limit=300)
    assert (result.best.lines, result.status) == ((), "optimal")
    assert cause in result.notes[0]


def test_a_sprint_finds_better_lines_within_the_limits_in_a_few_programmes():
    problem = demanding(generated_problem(4, stations=8, lines=40, packets=70), max_lines=3, least_calls=4)
    instance = encode(problem)
    request = SolveRequest(instance, np.zeros(instance.lines, int), 0, math.inf, work=14, punctual=True)
    *_, design = stand_in(request, relieved=lambda: False)
    assert keeps_limits(
        problem, {f"L{line}": runs for line, runs in zip(design.lines, design.runs.tolist(), strict=True)}
    )
    assert design.cost * instance.minute_cost < solve(problem, work_limit=1).standard.cost.total


def test_a_punctual_solve_with_no_time_has_buses_within_the_limits():
    problem = demanding(JUNCTION, "L9", max_lines=4, least_calls=4)
    result = solve(problem, budget_s=1e-9, punctual=True)
    assert result.best.lines
    assert keeps_limits(problem, runs_of(result.best))
