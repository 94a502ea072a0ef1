"""What a list of instructions means for each bus, and which lists are allowed."""

import math
from dataclasses import replace

import numpy as np
import pytest

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.fleet.units import Order, Unit
from busbridge.dispatch.search.chains import Annealer
from busbridge.dispatch.search.solution import EncodedInstruction
from busbridge.dispatch.timetable import record_of
from tests.support.outage_files import dispatch_problem

PLAIN = dispatch_problem(0)
LINE = PLAIN.standard[0]
STOPS = PLAIN.problem.lines[LINE].stops
NEARBY = Unit(80, dict.fromkeys(PLAIN.outage.depots[0].reach_min, 6), on_road=True)


def penalty(problem, solution):
    return problem.decode(solution)[0]


def first_departures_s(record, row):
    return sorted(
        trips[0][0] for trips, n in zip(record.departures, record.named_by, strict=True) if n == row
    )


def test_buses_leave_evenly_spaced_and_each_instruction_waits_its_turn():
    first, second = EncodedInstruction(0, 3, LINE, spacing_s=90), EncodedInstruction(1, 2, LINE)
    record, swapped = record_of(PLAIN, (first, second)), record_of(PLAIN, (second, first))
    assert np.diff(first_departures_s(record, 0)).tolist() == [90, 90]
    assert sorted(order.call_min for order in record.orders if order) == pytest.approx([0.5, 1, 1, 2, 3.5])
    assert first_departures_s(swapped, 1)[0] == first_departures_s(record, 0)[0] + 30


def test_instructions_that_are_kept_for_later_are_said_one_after_another_too():
    later = tuple(EncodedInstruction(pool, 1, LINE, delay_min=20) for pool in (0, 1))
    assert [order.call_min for order in record_of(PLAIN, later).orders if order] == pytest.approx([20.5, 21])


@pytest.mark.parametrize(
    "solution",
    [
        [EncodedInstruction(0, 1, LINE)] * 6,
        [EncodedInstruction(0, 13, LINE)],
        [EncodedInstruction(pool, 9, LINE) for pool in range(3)],
        [EncodedInstruction(0, 2, line) for line in range(4)],
        [EncodedInstruction(0, 6, LINE, spacing_s=900)],
    ],
    ids=["instructions", "depot", "fleet", "lines", "span"],
)
def test_a_solution_that_breaks_a_limit_is_refused(solution):
    assert penalty(PLAIN, tuple(solution)) == math.inf
    assert (
        penalty(PLAIN, (*solution[:-1], solution[-1]._replace(buses=1))[: max(len(solution) - 1, 1)])
        < math.inf
    )


def test_the_highest_frequency_counts_the_shorter_cycle_of_buses_that_come_back_empty():
    problem = dispatch_problem(0)
    problem.rules = problem.rules._replace(runs_per_min=6 / problem.lines.cycle_min[LINE])
    both_ways = EncodedInstruction(0, 6, LINE)
    trials = both_ways, both_ways._replace(buses=7), both_ways._replace(inbound_from=NONE)
    assert [penalty(problem, (each,)) < math.inf for each in trials] == [True, False, False]


def test_a_station_whose_riders_can_go_only_one_way_misses_its_least_service():
    both_ways = (
        EncodedInstruction(0, 8, LINE, spacing_s=60),
        EncodedInstruction(1, 8, LINE, 1, spacing_s=60),
    )
    one_way = tuple(each._replace(inbound_from=NONE) for each in both_ways)
    assert [bool(Annealer(PLAIN).start(each).missing_calls) for each in (both_ways, one_way)] == [
        False,
        True,
    ]
    assert not Annealer(dispatch_problem(0, in_practice=False)).start(one_way).missing_calls


def test_a_line_with_a_single_bus_is_held_against_a_plan_that_has_others():
    short = min(PLAIN.candidates, key=PLAIN.lines.cycle_min.__getitem__)
    penalties = [
        penalty(PLAIN, (EncodedInstruction(0, 12, LINE), EncodedInstruction(1, n, short))) for n in (1, 2)
    ]
    assert penalties[0] - penalties[1] == pytest.approx(PLAIN.rules.token_line)
    assert PLAIN.rules.token_line > 0


def test_a_driver_who_has_an_order_keeps_it_for_nothing_and_a_change_is_paid_for():
    was = Order(PLAIN.problem.lines[LINE].id, "inbound", STOPS[-1], STOPS[0], STOPS[-1])
    problem = dispatch_problem(0, units=[replace(NEARBY, was=was, told=True, move_cost=500)] * 3)
    assert record_of(problem, ()).orders[:3] == [was] * 3
    kept, fewer = (penalty(problem, each) for each in ((), (EncodedInstruction(0, 1, NONE),)))
    assert (kept, fewer) == (0, pytest.approx(500 + problem.rules.per_instruction))


def test_borrowed_buses_take_a_call_each_and_one_that_would_hear_too_late_is_left_alone():
    on_routes = [replace(NEARBY, on_route=True, slack_min=minutes) for minutes in (4, 0.7, 4, 4, 4)]
    problem = dispatch_problem(0, units=on_routes)
    record = record_of(problem, (EncodedInstruction(0, 3, LINE), EncodedInstruction(1, 1, LINE)))
    assert [bool(order) for order in record.orders[:5]] == [True, False, True, True, False]
    assert record.orders[5].call_min == pytest.approx(2)
    assert penalty(problem, (EncodedInstruction(0, 4, LINE),)) == math.inf
