from collections import Counter

import numpy as np
import pytest

from busbridge.errors import InputError
from busbridge.solver.encoded.waiting import WaitCurve
from busbridge.solver.pricing import price, price_packets
from busbridge.solver.problem.solution import Riders
from tests.support.problems import generated_problem, small_problem


def legs_of(solution):
    return {(leg.start, leg.end, leg.mode): round(leg.riders, 3) for leg in solution.legs}


def test_without_buses_each_trip_takes_the_quickest_other_way():
    demand = {"A": {"B": 10, "C": 20}, "C": {"A": 5}}
    problem = small_problem("ABC", demand=demand, walk_min={"A": {"B": 30}}, rail_min={"B": {"C": 7}})
    solution = price(problem, {})
    assert solution.riders == Riders(by_bus=0, by_rail=20, on_foot=10, left_over=5)
    assert (solution.cost.walking, solution.cost.rail, solution.cost.giving_up) == (900, 140, 500)


def test_a_train_takes_riders_on_to_a_station_where_no_line_calls():
    solution = price(small_problem("ABC", ["AB"], rail_min={"B": {"C": 7}}), {"AB": 10})
    assert legs_of(solution) == {("A", "B", "bus"): 300, ("B", "C", "rail"): 300}
    assert solution.riders == Riders(by_bus=300, by_rail=0, on_foot=0, left_over=0)
    assert solution.cost.total == pytest.approx(100 + 300 * (3 + 8 + 7))


def test_riders_who_give_up_for_part_of_the_way_are_left_over():
    problem = small_problem("ABC", ["AB"])
    problem.give_up_min["A"]["C"] = 200
    solution = price(problem, {"AB": 10})
    assert legs_of(solution) == {("A", "B", "bus"): 300, ("B", "C", "give_up"): 300}
    assert solution.riders.left_over == pytest.approx(300)


def test_walks_that_take_no_time_do_not_trap_riders():
    walk_min = {"A": {"B": 0}, "B": {"A": 0, "C": 0}, "C": {"B": 0}}
    solution = price(small_problem("ABCD", ["CD"], walk_min=walk_min), {"CD": 10})
    assert solution.cost.total == pytest.approx(100 + 300 * (3 + 8))


def test_nobody_is_shown_getting_off_a_line_and_straight_back_on():
    # The model has them do it: at 60 runs the wait is half a minute, and staying aboard takes one.
    solution = price(small_problem("ABCD"), {"ABCD": 60})
    assert solution.cost.total == pytest.approx(600 + 300 * 3 * 8.5)
    assert legs_of(solution) == {("A", "D", "bus"): 300}
    outward = [(call.boarding, call.through, call.waiting_min) for call in solution.lines[0].calls[:3]]
    assert np.allclose(outward, [(300, 0, 150), (0, 300, 0), (0, 300, 0)])


@pytest.mark.parametrize("seed", range(6))
def test_riders_balance_and_fit_the_buses(seed):
    problem = generated_problem(seed, stations=9, lines=20, packets=60, branches=2)
    solution = price(problem, {line.id: 8 + 5 * seed for line in problem.lines[:5]})
    balance = Counter(
        {(start, goal): count for start, row in problem.demand.items() for goal, count in row.items()}
    )
    demand = sum(balance.values())
    for leg in solution.legs:
        balance[leg.start, leg.destination] -= leg.riders
        balance[leg.end, leg.destination] += leg.riders * (leg.end != leg.destination)
    assert max(map(abs, balance.values())) < 1e-4
    assert sum(vars(solution.riders).values()) == pytest.approx(demand)
    for line in solution.lines:
        assert (
            max(call.boarding + call.through for call in line.calls)
            <= problem.packet_capacity * line.runs + 1e-4
        )
        carried = sum(leg.riders for leg in solution.legs if leg.line_id == line.id)
        assert sum(call.boarding for call in line.calls) == pytest.approx(carried)


@pytest.mark.parametrize(
    ("runs", "cause"), [({"X": 1}, "no line 'X'"), ({"AB": -1}, "whole"), ({"AB": 1.5}, "whole")]
)
def test_runs_that_make_no_sense_are_refused(runs, cause):
    with pytest.raises(InputError, match=cause):
        price(small_problem(), runs)


def test_given_packets_make_all_the_runs_that_they_can_and_are_all_paid_for():
    costs = {"per_packet": 7, "per_run": 10, "per_passenger_min": 1}
    problem = small_problem("ABC", ["AB", "BC"], costs=costs, max_runs_per_hour=12)
    solution = price_packets(problem, {"AB": 3, "BC": 9})
    assert [(line.id, line.packets, line.runs) for line in solution.lines] == [("AB", 3, 9), ("BC", 9, 12)]
    assert solution.cost.total == pytest.approx(price(problem, {"AB": 9, "BC": 12}).cost.total + 7 * 5)


def test_given_packets_share_a_full_kerb_in_proportion():
    problem = small_problem("ABC", ["AB", "BC"], kerbs={"B": {"exit_space": 0.12}})
    assert [line.runs for line in price_packets(problem, {"AB": 8, "BC": 4}).lines] == [8, 4]


def test_a_packet_that_cannot_finish_a_run_is_still_listed():
    (line,) = price_packets(small_problem(horizon_min=15), {"AB": 1}).lines
    assert (line.packets, line.runs, [call.boarding for call in line.calls]) == (1, 0, [0, 0])


@pytest.mark.parametrize(("cv", "capacity"), [(0, 80), (0.3, 60), (0.5, 80), (1, 170), (2, 1)])
def test_the_wait_curve_lies_just_below_the_formula(cv, capacity):
    load, spread = np.linspace(0.01, 0.99, 500), cv**2 + 1 / capacity
    exact = load * (
        1 + spread / (1 + cv**2) * load / (1 - load) * np.exp(-2 * (1 - load) / (3 * load * spread))
    )
    curve = WaitCurve.of(cv, capacity)
    ratio = np.interp(load, curve.load, curve.waits) / exact
    assert 0.95 < ratio.min() <= ratio.max() <= 1 + 1e-9
