import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from busbridge.errors import InputError
from busbridge.solver.anytime import solve
from busbridge.solver.pricing import price
from tests.support.exhaustive import keeps_limits, runs_of
from tests.support.problems import generated_problem, small_problem

pytestmark = pytest.mark.slow

CORRIDOR = generated_problem(4, stations=8, lines=40, packets=70)
JUNCTION = generated_problem(3, stations=10, lines=60, packets=70, branches=2)
FOREVER = 3600


def test_a_seed_and_a_work_limit_repeat_exactly_even_from_several_threads():
    with ThreadPoolExecutor(3) as threads:
        results = list(threads.map(lambda _: solve(JUNCTION, seed=5, work_limit=250), range(3)))
    assert results[0].best.cost.total < results[0].standard.cost.total
    assert len({replace(result, seconds=0) for result in results}) == 1


def test_better_plans_are_reported_as_they_come_starting_with_all_stops():
    reports = []
    result = solve(CORRIDOR, work_limit=200, on_improvement=reports.append)
    costs = [report.best.cost.total for report in reports]
    assert reports[0].best == result.standard
    assert len(costs) > 1
    assert costs == pytest.approx(sorted(costs, reverse=True))
    assert reports[-1].best == result.best


@pytest.mark.parametrize("budget_s", [1e-9, 0.02])
def test_any_budget_gives_at_least_the_best_all_stops_shuttle(budget_s):
    shuttles = [{"L0": runs} for runs in range(41) if keeps_limits(CORRIDOR, {"L0": runs})]
    result = solve(CORRIDOR, budget_s=budget_s)
    assert result.standard.cost.total == pytest.approx(
        min(price(CORRIDOR, runs).cost.total for runs in shuttles)
    )
    assert result.best.cost.total <= result.standard.cost.total
    assert keeps_limits(CORRIDOR, runs_of(result.best))


def test_a_large_problem_with_no_time_still_gets_buses_and_says_what_was_skipped():
    problem = generated_problem(7, stations=24, lines=30, packets=200)
    result = solve(problem, budget_s=1e-9, start={"L1": 3})
    assert result.best.lines
    assert keeps_limits(problem, runs_of(result.best))
    exact = price(problem, runs_of(result.best)).cost.total
    assert result.best.cost.total == pytest.approx(exact) or "overstated" in result.notes[0]


def test_the_result_is_no_worse_than_the_start_however_short_the_time():
    good = solve(CORRIDOR, work_limit=200).best
    result = solve(CORRIDOR, budget_s=1e-9, start=runs_of(good), prove=False)
    assert result.best.cost.total == pytest.approx(good.cost.total)


def test_a_start_that_breaks_the_limits_is_cut_back():
    start = {line.id: 500 for line in CORRIDOR.lines[:6]} | {"withdrawn": 3, "L7": -2}
    assert keeps_limits(CORRIDOR, runs_of(solve(CORRIDOR, work_limit=20, start=start).best))


def test_more_buses_are_put_to_use_within_a_few_programmes():
    scarce = CORRIDOR.model_copy(update={"packets": 11})
    before = solve(scarce, work_limit=200).best
    more = solve(
        scarce.model_copy(update={"packets": 21}), work_limit=25, start=runs_of(before), prove=False
    ).best
    assert sum(line.packets for line in more.lines) > 18
    assert more.riders.left_over < before.riders.left_over


def test_without_proof_the_search_ends_when_it_stalls():
    result = solve(CORRIDOR, budget_s=FOREVER, prove=False)
    assert (result.status, result.lower_bound) == ("feasible", None)
    assert result.best.cost.total < result.standard.cost.total


@pytest.mark.parametrize(("seed", "packets"), [(2, 30), (3, 40), (5, 40)])
def test_a_brief_search_finds_the_expresses_that_a_scarce_fleet_and_one_hub_call_for(seed, packets):
    spokes = [f"S{number}" for number in range(1, 8)]
    demand = {spoke: {"S0": 900} for spoke in spokes} | {"S0": dict.fromkeys(spokes, 500)}
    problem = generated_problem(seed, stations=8, lines=70, packets=packets, demand=demand)
    request = solve(problem, work_limit=600, prove=False)
    assert request.best.cost.total < 1.07 * solve(problem, work_limit=600).lower_bound


def test_a_proof_ends_the_solve():
    assert solve(generated_problem(1, stations=5, lines=20, packets=30), budget_s=FOREVER).status == "optimal"


def test_a_solve_can_be_cancelled_and_keeps_its_best_plan():
    cancel = threading.Event()

    def cancel_once_better(result):
        if result.best != result.standard:
            cancel.set()

    result = solve(JUNCTION, budget_s=FOREVER, cancel=cancel, on_improvement=cancel_once_better)
    assert result.status == "cancelled"
    assert result.best.cost.total < result.standard.cost.total


def test_a_solve_cancelled_before_it_begins_runs_no_buses():
    cancel = threading.Event()
    cancel.set()
    result = solve(JUNCTION, budget_s=FOREVER, cancel=cancel)
    assert (result.status, result.best.lines) == ("cancelled", ())


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({"packets": 0}, 30_000),
        ({"max_runs_per_hour": 0}, 30_000),
        ({"kerbs": {"A": {"calls_taken": 10_000}}}, 30_000),
        ({"kerbs": {"A": {"max_waiting_passengers": 0}}}, 30_000),
        ({"demand": {}}, 0),
        ({"demand": {"A": {"A": 50}}}, 0),
        ({"costs": {"per_packet": 5, "per_run": 5, "per_passenger_min": 0}}, 0),
    ],
)
def test_problems_that_buses_cannot_help(changes, cost):
    result = solve(small_problem(**changes), work_limit=500)
    assert (result.status, result.best.lines, result.notes) == ("optimal", (), ())
    assert result.best.cost.total == cost
    assert result.lower_bound == pytest.approx(cost, rel=1e-4)


def test_a_problem_with_no_lines():
    result = solve(small_problem().model_copy(update={"lines": ()}), work_limit=50)
    assert (result.status, result.best.riders.left_over) == ("optimal", 300)


def test_with_no_standard_line_the_comparison_is_with_no_buses():
    result = solve(small_problem("ABC", ["AC"]), work_limit=500)
    assert (result.standard.lines, runs_of(result.best)) == ((), {"AC": 30})


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"stations": small_problem().stations * 41}, "82 stations is more than the solver's limit of 80"),
        ({"lines": small_problem().lines * 1001}, "1001 candidate lines"),
        ({"horizon_min": 2001}, "2001 runs a line"),
    ],
)
def test_too_large_a_problem_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        solve(small_problem().model_copy(update=changes))
