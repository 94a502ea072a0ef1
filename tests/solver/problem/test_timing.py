import pytest

from busbridge.solver.problem.timing import cycle_min, max_runs
from tests.support.problems import small_problem


def test_a_cycle_calls_once_at_each_end_and_twice_between():
    drive_min = {"A": {"B": 3}, "B": {"A": 4, "C": 5}, "C": {"B": 6}}
    problem = small_problem("ABC", kerbs={"B": {"dwell_min": 2.5}}, drive_min=drive_min)
    assert cycle_min(problem, problem.lines[0]) == pytest.approx(18 + (1 + 3 + 1 + 3) + 2)


@pytest.mark.parametrize(("per_hour", "horizon_min", "runs"), [(40, 180, 120), (7, 50, 5), (8.2, 900, 123)])
def test_the_most_runs_are_whole(per_hour, horizon_min, runs):
    assert max_runs(small_problem(max_runs_per_hour=per_hour, horizon_min=horizon_min)) == runs
