"""Whole lines against answers that can be worked out by hand."""

from random import Random
from statistics import mean, stdev

import numpy as np
import pytest
from pytest import approx

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.engine.chance import drive
from busbridge.simulation.lines.buses import PacketStart
from busbridge.simulation.lines.run import LinesRun
from busbridge.simulation.study import study
from busbridge.simulation.summary import interval
from tests.support.simulated import leg, line, play, service, stop, street

EVERY_TEN = service([line("AB", runs=6, packets=2)], [leg("A", "B", "AB")])


def test_regular_buses_give_uniform_waits():
    outcome = play(street({"A": {"B": 180}}), EVERY_TEN)
    assert outcome.totals.wait_min.simulated == approx(5, rel=0.03)
    assert outcome.totals.wait_p95_min.simulated == approx(9.5, rel=0.02)
    assert outcome.totals.passenger_min.simulated == approx(180 * (5 + 5), rel=0.04)
    assert outcome.totals.left_behind.simulated == 0
    assert outcome.stations[0].crowd.simulated == approx(3 * 5, rel=0.04)  # Little's law
    assert 30 < outcome.stations[0].crowd_peak.simulated == outcome.totals.crowd_peak.simulated < 55
    assert outcome.lines[0].runs.simulated == approx(6)
    assert outcome.lines[0].headway_cv.simulated == approx(0, abs=1e-9)


def test_irregular_buses_give_the_inspection_paradox():
    played = service([line("AB", runs=12, packets=6)], [leg("B", "A", "AB")])
    conditions = Conditions(road_cv=0.5, measure_min=6000)
    run = LinesRun(street({"B": {"A": 120}}), played.solution, None, conditions, 0)
    wait_min = run.play().expected.mean_wait_min
    gaps = max(map(np.array, run.gaps_min("AB")), key=np.std)  # At B. They leave A on time.
    assert wait_min == approx((gaps**2).mean() / (2 * gaps.mean()), rel=0.03)
    assert wait_min > 1.3 * gaps.mean() / 2


def test_buses_with_one_place_are_the_slotted_m_d_1():
    load, headway_min = 0.6, 10
    outcome = play(
        street({"A": {"B": 6 * load}}, packet_capacity=1), EVERY_TEN, measure_min=10_000, replications=8
    )
    assert outcome.totals.wait_min.simulated == approx(headway_min / (2 * (1 - load)), rel=0.08)
    assert outcome.totals.left_behind.simulated > 1


def test_riders_beyond_the_capacity_give_up_after_waiting():
    totals = play(street({"A": {"B": 300}}, give_up_min=30, packet_capacity=20), EVERY_TEN).totals
    assert totals.left_over.simulated == approx(300 - 6 * 20, rel=0.04)
    assert totals.out_of_patience == totals.left_over.model_copy(update={"model": None})
    assert totals.wait_p95_min.simulated == approx(30)


def test_riders_who_stay_aboard_leave_no_room():
    played = service([line("ABC", 6, 3)], [leg("A", "C", "ABC"), leg("B", "C", "ABC")])
    outcome = play(street({"A": {"C": 300}, "B": {"C": 60}}, give_up_min=30, packet_capacity=20), played)
    assert outcome.stations[1].left_over.simulated == approx(60, rel=0.08)
    assert outcome.totals.riding_min.simulated == approx(6 * 20 * (5 + 1 + 5), rel=0.01)


def test_too_few_buses_cannot_make_the_runs():
    one_bus = service([line("AB", runs=12, packets=1)], [leg("A", "B", "AB")])
    outcome = play(street({"A": {"B": 60}}), one_bus)
    assert outcome.lines[0].runs.simulated == approx(60 / (1 + 5 + 1 + 5))


def test_slow_boarding_holds_the_bus():
    one_bus = service([line("AB", runs=12, packets=1)], [leg("A", "B", "AB")])
    outcome = play(street({"A": {"B": 600}}, give_up_min=30), one_bus, boarding_s=3)
    assert outcome.lines[0].runs.simulated == approx(60 / (80 * 3 / 60 + 5 + 1 + 5))


def test_riders_split_change_walk_and_give_up_as_routed():
    legs = [
        leg("A", "B", "AB", destination="C", riders=3),
        leg("A", "C", "give_up", riders=1),
        leg("B", "C", "walk", riders=1),
        leg("B", "C", "rail", riders=1),
    ]
    problem = street({"A": {"C": 240}}, give_up_min=50, walk_min={"B": {"C": 20}}, rail_min={"B": {"C": 8}})
    totals = play(problem, service([line("AB", 6, 2)], legs)).totals
    assert totals.left_over.simulated == approx(60, rel=0.06)
    assert totals.passenger_min.simulated == approx(60 * 50 + 180 * (5 + 5) + 90 * 20 + 90 * 8, rel=0.03)


def test_nobody_gets_off_to_wait_for_the_line_that_they_are_on():
    hopping = service([line("ABC", 6, 3)], [leg("A", "B", "ABC", destination="C"), leg("B", "C", "ABC")])
    outcome = play(street({"A": {"C": 60}}), hopping)
    assert outcome.stations[1].crowd.simulated == 0
    assert outcome.totals.riding_min.simulated == approx(60 * (5 + 1 + 5), rel=0.05)


def test_riders_who_take_the_first_bus_wait_less():
    starts = (PacketStart("AB", 0, 0, 80), PacketStart("ABC", 0, 15, 80))
    played = service([line("AB", 2, 1), line("ABC", 2, 1)], [leg("A", "B", "AB")], starts)
    problem = street({"A": {"B": 120}})
    assert play(problem, played, replications=20).totals.wait_min.simulated == approx(15, rel=0.04)
    assert play(problem, played, replications=20, first_bus=True).totals.wait_min.simulated == approx(
        7.5, rel=0.04
    )


def test_a_queue_builds_until_the_first_bus_comes_from_its_depot():
    starts = (PacketStart("AB", 0, 29, 500), PacketStart("AB", 0, 29, 500))
    played = service([line("AB", 6, 2)], [leg("A", "B", "AB")], starts)
    outcome = play(street({"A": {"B": 600}}), played)
    queue = dict(zip(outcome.queues.minutes, outcome.queues.riders["A"], strict=True))
    assert queue[29.5] == approx(295, rel=0.08)
    assert queue[30.5] < 12
    assert outcome.totals.wait_min.simulated == approx((15 + 5) / 2, rel=0.04)


def test_buses_from_the_depot_go_together_only_while_there_are_full_loads():
    played = service([line("AB", 6, 4)], [leg("A", "B", "AB")], (PacketStart("AB", 0, 20, 80),) * 4)
    run = LinesRun(street({"A": {"B": 600}}), played.solution, played.starts, Conditions(road_cv=0), 0)
    run.advance(31.5)
    assert run.gaps_min("AB")[0] == [0, 0, 10]  # 200 wait: two full loads, and a turn


def test_another_incidents_buses_take_up_the_berths():
    stations = [stop("A", berths=1, calls_taken=40), stop("B"), stop("C")]
    outcome = play(street({"A": {"B": 6}}, stations=stations), EVERY_TEN)
    assert outcome.stations[0].bus_delay_min.simulated > 1
    assert outcome.stations[1].bus_delay_min.simulated == 0


def test_the_winner_is_named_only_when_the_interval_excludes_zero():
    problem, conditions = street({"A": {"B": 120}}), Conditions(replications=5)
    often = service([line("AB", runs=12, packets=4)], [leg("A", "B", "AB")])
    assert study(problem, often, EVERY_TEN, conditions).winner == "plan"
    assert study(problem, EVERY_TEN, often, conditions).winner == "all_stops"
    assert study(problem, often, often, conditions).winner == "neither"


def test_a_seed_repeats_and_another_differs():
    def with_seed(seed):
        return play(street({"A": {"B": 60}}), EVERY_TEN, seed=seed, road_cv=0.2, measure_min=60)

    assert with_seed(1) == with_seed(1) != with_seed(2)


def test_intervals_cover_the_true_mean_95_times_in_100():
    random = Random(0)
    figures = [interval([random.gauss(7, 2) for _ in range(4)]) for _ in range(2000)]
    assert mean(figure.low < 7 < figure.high for figure in figures) == approx(0.95, abs=0.015)


@pytest.mark.parametrize("legs", [1, 4])
def test_a_drive_varies_alike_however_it_is_cut_up(legs):
    random = Random(0)
    drives = [sum(drive(random, 10 / legs, 0.2) for _ in range(legs)) for _ in range(5000)]
    assert (mean(drives), stdev(drives)) == approx((10, 2), rel=0.04)
