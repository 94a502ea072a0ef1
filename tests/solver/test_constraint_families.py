"""Each family of the paper's constraints, worked out by hand.

300 riders go from A to B, 8 minutes by bus on a 20-minute cycle. With z runs each waits 30/z minutes, so the
cost is 2400 + 10z + 9000/z, which is least at z = 30. Each case makes one limit move that answer.
"""

import numpy as np
import pytest

from busbridge.solver.anytime import solve
from busbridge.solver.encoded.encoding import encode
from busbridge.solver.pricing import price
from busbridge.solver.problem.model import Problem
from busbridge.solver.programmes.backends import solve_milp
from busbridge.solver.search.milp import Milp
from tests.support.exhaustive import runs_of
from tests.support.problems import small_document, small_problem


def check(problem, runs, cost):
    """Both the whole solver and the bare MILP must give this answer."""
    result = solve(problem, work_limit=2000)
    assert (runs_of(result.best), result.status) == (runs, "optimal")
    assert result.best.cost.total == pytest.approx(cost, rel=1e-4)
    instance = encode(problem)
    milp = Milp(instance, instance.options())
    outcome = solve_milp(milp.programme, None, np.inf, np.inf, gap=0)
    assert {
        problem.lines[line].id: count for line, count in zip(*milp.choice(outcome.values), strict=True)
    } == runs
    assert outcome.bound == pytest.approx(cost, rel=1e-4)
    return result.best


def check_runs(problem, runs):
    return check(problem, {"AB": runs}, 2400 + 10 * runs + 9000 / runs)


def test_with_no_limit_binding():
    assert check_runs(small_problem(), 30).lines[0].packets == 10


def test_i_runs_need_whole_packets():
    # A packet makes three runs. Beyond riding, 18 cost 860, 21 cost 848.6, 22 cost 869.1, 24 cost 855.
    problem = small_problem(costs={"per_packet": 30, "per_run": 10, "per_passenger_min": 1})
    assert check(problem, {"AB": 21}, 2400 + 210 + 210 + 9000 / 21).lines[0].packets == 7


def test_ii_the_frequency_is_capped():
    check_runs(small_problem(max_runs_per_hour=12), 12)


def test_iii_the_fleet_is_capped():
    check_runs(small_problem(packets=5), 15)


def test_iii_lines_share_the_fleet():
    problem = small_problem("ABCD", ["AB", "CD"], packets=8, demand={"A": {"B": 300}, "C": {"D": 300}})
    check(problem, {"AB": 12, "CD": 12}, 2 * (2400 + 120 + 750))


def test_iv_v_a_berth_is_at_most_95_per_cent_busy():
    # Buses that arrive like clockwork never queue, which leaves 0.95 * 60 / 3 calls.
    check_runs(small_problem(kerbs={"B": {"berths": 1, "dwell_min": 3}}, arrival_cv=0), 19)


def test_vi_the_wait_for_a_berth_is_capped():
    # The wait is load / (1 - load), so the load is at most 0.375: 11.25 calls of two minutes.
    check_runs(small_problem(kerbs={"B": {"berths": 1, "dwell_min": 2, "max_entry_wait_min": 0.6}}), 11)


@pytest.mark.slow
def test_vii_uneven_headways_lengthen_the_wait():
    # Each waits 60/z, and 10z + 18000/z is least at 42. The buses are big enough to leave nobody behind.
    check(small_problem(headway_cv=1), {"AB": 42}, 2400 + 420 + 18000 / 42)


def test_vii_crowding_lengthens_the_wait():
    # At a load of 0.75 the wait of 12 minutes grows by 1 + 1.0125/2 * 3 * exp(-0.5 / 2.278) = 2.2195.
    give_up_min = {"A": {"B": 1000}, "B": {"A": 1000}}
    solution = price(small_problem(headway_cv=1, packet_capacity=80, give_up_min=give_up_min), {"AB": 5})
    assert 0.995 < solution.cost.waiting / (300 * 12 * 2.2195) <= 1


def test_viii_riders_who_stay_aboard_leave_less_room():
    # One run holds 10,000. Those from A save more than those from B, who get the 4,000 places left.
    give_up_min = {"A": {"B": 999, "C": 200}, "B": {"A": 999, "C": 100}, "C": {"A": 999, "B": 999}}
    demand = {"A": {"C": 6000}, "B": {"C": 9000}}
    problem = small_problem("ABC", max_runs_per_hour=1, demand=demand, give_up_min=give_up_min)
    solution = check(problem, {"ABC": 1}, 10 + 6000 * (30 + 17) + 4000 * (30 + 8) + 5000 * 100)
    assert (solution.lines[0].calls[1].through, solution.lines[0].calls[1].boarding) == pytest.approx(
        (6000, 4000)
    )
    assert solution.riders.left_over == pytest.approx(5000)


@pytest.mark.slow
def test_ix_riders_who_change_need_both_lines():
    solution = check(small_problem("ABC", ["AB", "BC"]), {"AB": 30, "BC": 30}, 2 * 3000)
    assert {(leg.start, leg.end, leg.line_id, round(leg.riders)) for leg in solution.legs} == {
        ("A", "B", "AB", 300),
        ("B", "C", "BC", 300),
    }


def test_x_the_space_before_the_berths_is_capped():
    check_runs(small_problem(kerbs={"B": {"entry_space": 1}}), 25)  # 60 * 1 / (3 * 0.8)


def test_x_the_space_after_the_berths_is_capped():
    check_runs(small_problem(kerbs={"B": {"exit_space": 0.2}}), 20)  # 60 * 0.2 / (3 * 0.2)


def test_x_a_stop_between_the_ends_takes_two_calls_a_run():
    check(small_problem("ABC", kerbs={"B": {"exit_space": 0.2}}), {"ABC": 10}, 300 * 17 + 100 + 900)


def test_xi_a_small_pavement_needs_more_runs():
    check_runs(small_problem(kerbs={"A": {"max_waiting_passengers": 10}}), 45)  # 9000/z <= 60 * 10 / 3


def test_xi_a_small_pavement_turns_riders_away_when_runs_are_short():
    problem = small_problem(kerbs={"A": {"max_waiting_passengers": 10}}, packets=5)
    solution = check(problem, {"AB": 15}, 150 + 100 * (2 + 8) + 200 * 100)
    assert solution.riders.left_over == pytest.approx(200)


@pytest.mark.slow
def test_packets_stay_on_their_line_when_moving_them_costs_more():
    # 12 packets are there. Keeping the 11th and 12th takes 34 runs: 604.7 against 600 and two moves at 5.
    lines = [{"id": "AB", "stops": ["A", "B"], "current_packets": 12}]
    costs = {"per_packet": 0, "per_run": 10, "per_passenger_min": 1, "per_move": 5}
    problem = Problem.model_validate(small_document(costs=costs) | {"lines": lines})
    check_runs(problem, 34)
    assert price(problem, {"AB": 30}).cost.moves == 10
