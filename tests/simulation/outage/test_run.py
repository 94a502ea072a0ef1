"""On empty roads a call takes 1.3 minutes and a hop 5, so each figure here is worked out by hand."""

from random import Random

import pytest

from busbridge.errors import InputError
from busbridge.simulation.conditions import Conditions
from busbridge.simulation.outage.buses import BusPosition
from busbridge.simulation.outage.duties import BusDuty, OrderedTrip, as_instructions
from busbridge.simulation.outage.run import OutageRun
from busbridge.simulation.outage.shuttle import AllStopsShuttle
from tests.support.simulated import stop, street_outage

TO_C = {"A": {"C": 1e-9}}
"""Nobody comes, but it says where those waiting at A are bound."""


def duty(problem, line_id, *trips, bus_id="1", instruction=None):
    line = next(line for line in problem.lines if line.id == line_id)
    trips = tuple(OrderedTrip(tuple(stops), at) for stops, at in trips)
    return BusDuty(bus_id, problem.outage.depots[0], line, trips, instruction=instruction)


def started(problem, *duties, number=0, **conditions):
    outage = problem.outage
    run = OutageRun(
        problem,
        outage,
        outage.days[0],
        Conditions(**{"road_cv": 0, "instruction_cv": 0} | conditions),
        number,
    )
    run.order(duties)
    return run


def at(run, minute):
    run.advance(minute)
    return run.if_trains_return()


def test_one_trip_costs_what_the_rules_say():
    problem = street_outage(TO_C, waiting={"A": 100})
    run = started(problem, duty(problem, "ABC", ("ABC", 21.3)))
    assert at(run, 10).cost == pytest.approx(0.2 * 100 * 10)  # It is called at 10, and costs nothing yet.
    midway = at(run, 24)  # Those aboard go on to B, which they reach at 26.3.
    assert midway.delay_min == pytest.approx(80 * 26.3 + 20 * 24)
    assert midway.bus_min == pytest.approx(14 + 10)
    end = at(run, 60)  # It reaches C at 32.6, and is home 11.3 later.
    assert end.delay_min == pytest.approx(80 * (32.6 - 2) + 20 * 60)
    assert end.cost == pytest.approx(0.2 * end.delay_min + 10 / 2 + 33.9)
    assert (end.mean_wait_min, end.riding_min) == pytest.approx((0.8 * 20 + 0.2 * 60, 80 * 12.6))
    assert (end.left_behind.sum(), run.peak_crowds()) == (20, [100, 0, 0])


def test_a_bus_begins_mid_line_rests_runs_empty_and_is_held():
    problem = street_outage({})
    run = started(problem, duty(problem, "ABC", ("BC", 0), ("BC", 0), ("CBA", 50)))
    seen = {}
    for minute in (5, 11, 21.6, 25, 45, 49, 52.5):
        run.advance(minute)
        where = run.positions()["1"]
        seen[minute] = (where.state, where.start, where.end, round(where.share, 2))
    assert seen == {
        5: ("empty", None, "B", 0.5),
        11: ("in_service", "B", "B", 1),
        21.6: ("empty", "C", "B", 0.5),
        25: ("in_service", "B", "B", 1),
        45: ("empty", "C", "C", 1),
        49: ("in_service", "C", "C", 1),
        52.5: ("in_service", "C", "B", 0.5),
    }


def test_buses_queue_for_a_berth():
    problem = street_outage({}, street_changes={"stations": [stop(name, berths=1) for name in "ABC"]})
    run = started(problem, *(duty(problem, "AC", ("AC", 0), bus_id=name) for name in "123"))
    run.advance(11)
    assert run.buses_queueing() == [2, 0, 0]
    assert at(run, 60).berth_queue_min[0] == pytest.approx(1.3 + 2.6)


def test_slow_boarding_holds_the_bus():
    problem = street_outage(TO_C, waiting={"A": 80})
    runs = [started(problem, duty(problem, "AC", ("AC", 0)), number=n, boarding_s=3) for n in range(30)]
    riding_min = [at(run, 60).riding_min / 80 for run in runs]
    assert sum(riding_min) / 30 == pytest.approx(4 + 10, abs=0.25) and len(set(riding_min)) == 30


def test_riders_leave_when_a_bus_could_save_them_no_more_and_a_full_station_takes_none():
    stations = [stop(name, max_waiting_passengers=30) for name in "ABC"]
    problem = street_outage(TO_C, 40, {"stations": stations}, waiting={"A": 50})
    end = at(started(problem), 60)
    assert (end.tired.sum(), end.turned_away.sum(), end.mean_wait_min) == pytest.approx((30, 20, 40 - 10 - 3))
    assert end.delay_min == pytest.approx(50 * (40 - 2) + 30 * 27)


@pytest.mark.parametrize(("walk_min", "delay_min"), [(30, 28), (70, 57 + 68)])
def test_riders_walk_if_that_beats_waiting_for_the_trains(walk_min, delay_min):
    walks = {"walk_min": {"A": {"B": walk_min - 5}, "B": {"C": 5}}}
    problem = street_outage(TO_C, street_changes=walks, waiting={"A": 10})
    assert at(started(problem), 60).delay_min == pytest.approx(10 * delay_min)


def test_riders_change_buses_and_ignore_one_that_goes_the_wrong_way():
    problem = street_outage(TO_C, waiting={"A": 10})
    run = started(
        problem, duty(problem, "AB", ("AB", 0), ("BA", 0)), duty(problem, "BC", ("BC", 31.3), bus_id="2")
    )
    end = at(run, 60)
    assert end.waiting_min.tolist() == pytest.approx([10 * 10, 10 * (30 - 16.3), 0])
    assert end.delay_min == pytest.approx(10 * (36.3 - 2))


@pytest.mark.parametrize(("slow_at_min", "taken"), [(10, False), (30, True)])
def test_a_slow_bus_is_taken_only_by_those_who_have_waited(slow_at_min, taken):
    """It takes 40 minutes, and the express is reckoned at 3 + 10 + 10."""
    stations = [stop("A"), stop("B", dwell_min=29.7), stop("C")]
    problem = street_outage(TO_C, street_changes={"stations": stations}, waiting={"A": 10})
    slow, express = duty(problem, "ABC", ("ABC", slow_at_min)), duty(problem, "AC", ("AC", 59), bus_id="2")
    run = started(problem, slow, express)
    run.advance(40)
    assert run.positions()["1"].riders == 10 * taken


def test_first_come_first_served_whatever_the_destination():
    problem = street_outage({"A": {"B": 600, "C": 600}})
    run = started(problem, duty(problem, "ABC", ("ABC", 31.3)))
    waits = at(run, 32).waits[0]
    # The 80 who board at 30 came in the first four minutes or so. So nobody has waited over 30.
    assert waits[301:].sum() == 0 and run.positions()["1"].riders == 80


def test_a_trip_under_way_takes_riders_for_nothing():
    trip = {"line_id": "ABC", "direction": "outbound", "stop": "A", "at_min": 3, "room": 25.5}
    end = at(started(street_outage(TO_C, waiting={"A": 40}, under_way=[trip])), 60)
    assert (end.bus_min, end.trips.sum(), end.buses) == (0, 0, 0)
    assert end.delay_min == pytest.approx(25 * (15.6 - 2) + 15 * 60)


def test_demand_follows_the_head_start_the_profile_and_the_day():
    days = [{"demand": 2, "probability": 1}]
    run = started(street_outage({"A": {"C": 6000}}, head_start_min=10, demand_profile=[1, 0, 3], days=days))
    riders = [at(run, minute).riders for minute in (0.001, 20, 40, 60)]
    assert riders == pytest.approx([2000, 6000, 6000, 18_000], rel=0.06) and riders[1] == riders[2]


def test_rivals_meet_the_same_riders_and_reading_disturbs_nothing():
    problem = street_outage({"A": {"B": 300, "C": 600}, "C": {"A": 400}}, 30)
    shuttle = AllStopsShuttle(problem, problem.outage).duties(5, 0)
    stepped, straight = (started(problem, *shuttle, road_cv=0.3, boarding_s=1.5) for _ in range(2))
    for minute in range(60):
        at(stepped, minute + 0.5)
    assert at(stepped, 60).cost == pytest.approx(at(straight, 60).cost)
    assert (
        at(started(problem), 60).riders
        == at(straight, 60).riders
        != at(started(problem, number=1), 60).riders
    )


def test_new_orders_wait_for_the_trip_to_end_and_others_go_home():
    problem = street_outage(TO_C, waiting={"A": 10})
    run = started(
        problem,
        duty(problem, "AC", ("AC", 0), ("CA", 0)),
        duty(problem, "AC", ("AC", 50), bus_id="late"),
        duty(problem, "AB", ("AB", 0), ("BA", 50), bus_id="held"),
    )
    run.advance(20)
    run.order([duty(problem, "BC", ("BC", 0)), duty(problem, "BC", ("CB", 0), bus_id="late")])
    run.advance(25)
    states = {bus: (where.state, where.start, where.end) for bus, where in run.positions().items()}
    assert states == {"1": ("empty", "C", "B"), "late": ("empty", None, "C"), "held": ("homeward", "B", None)}
    assert at(run, 60).trips.tolist() == [0, 1, 2, 1]
    assert all(where == BusPosition("in_depot", None, None, 1, 0) for where in run.positions().values())


def test_a_bus_on_its_way_home_can_be_turned_back():
    problem = street_outage({})
    run = started(problem, duty(problem, "AB", ("AB", 0)))
    run.advance(20)
    run.order([duty(problem, "AB", ("BA", 0))])
    assert at(run, 60).bus_min == pytest.approx(20 + 7.6 + 10)


def test_roads_can_be_slowed_and_buses_kept_in_the_depot():
    problem = street_outage({})
    run = started(problem, *(duty(problem, "AC", ("AC", 0), bus_id=name) for name in "12"))
    run.slow_roads(2)
    run.never_leave(["2"])
    assert at(run, 5).buses == 1
    assert [(p.state, p.share) for p in run.positions().values()] == [("empty", 0.25), ("in_depot", 1)]


def test_a_bus_sets_out_only_when_its_instruction_has_been_passed_on():
    """Instruction 2 is to a bus of no concern here, and takes its two minutes all the same."""
    problem = street_outage({}, instruction_min=2)
    numbers = {"knows": None, "first": 1, "also first": 1, "third": 3}
    duties = [duty(problem, "AC", ("AC", 0), bus_id=bus, instruction=n) for bus, n in numbers.items()]
    run = started(problem, *duties, duty(problem, "AC", ("AC", 18.3), bus_id="late", instruction=1))
    run.advance(8)
    assert [where.share for where in run.positions().values()] == pytest.approx([0.8, 0.6, 0.6, 0.2, 0.1])


def test_the_time_to_pass_an_instruction_on_varies_about_its_mean():
    problem = street_outage({}, instruction_min=1)
    fourth = duty(problem, "AC", ("AC", 0), instruction=4)
    runs = [started(problem, fourth, number=n, instruction_cv=0.3) for n in range(40)]
    heard_min = [10 - (at(run, 10).bus_min - 10) for run in runs]
    assert sum(heard_min) / 40 == pytest.approx(4, abs=0.3) and len(set(heard_min)) == 40


def test_a_bus_keeps_its_old_order_until_it_hears_the_new_and_never_hears_one_that_was_replaced():
    problem = street_outage({}, instruction_min=2)
    run = started(
        problem,
        duty(problem, "AC", ("AC", 15), instruction=1),
        duty(problem, "AB", ("AB", 0), bus_id="2", instruction=9),
    )
    run.advance(14)
    run.order([duty(problem, "BC", ("CB", 0), instruction=1)])
    assert at(run, 60).trips.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize(("told_share", "walkers"), [(1, 0), (0.5, 500), (0, 1000)])
def test_riders_who_are_not_told_reckon_on_the_all_stops_line(told_share, walkers):
    """The walk takes 30 minutes. The express is reckoned at 23, and the stopping bus at 83."""
    changes = {"stations": [stop("A", max_waiting_passengers=2000), stop("B", dwell_min=29.7), stop("C")]}
    changes["walk_min"] = {"A": {"C": 30}}
    problem = street_outage(TO_C, street_changes=changes, waiting={"A": 1000}, told_share=told_share)
    run = started(problem, duty(problem, "AC", ("AC", 0)))
    run.advance(1)
    assert 1000 - run.crowds()[0] == pytest.approx(walkers, rel=0.1)


def test_riders_who_are_not_told_board_a_short_line_that_the_others_know_to_be_of_no_use():
    """It goes only to B, where they wait for an all-stops bus that never comes."""
    problem = street_outage(TO_C, waiting={"A": 80}, told_share=0.25)
    run = started(problem, *(duty(problem, "AB", ("AB", 0), bus_id=bus) for bus in "12"))
    run.advance(60)
    assert run.crowds() == pytest.approx([20, 60, 0], abs=8) and sum(run.crowds()) == 80


def test_orders_are_grouped_by_line_and_pattern_and_the_most_urgent_is_said_first():
    problem = street_outage({})
    trips = {
        "long": [("ABC", 30), ("CBA", 0), ("ABC", 0)],
        "short": [("ABC", 40)],
        "runs back empty": [("ABC", 20), ("ABC", 0)],
        "other end": [("CBA", 50)],
    }
    duties = [duty(problem, "ABC", *each, bus_id=bus) for bus, each in trips.items()]
    duties.append(duty(problem, "BC", ("BC", 25), bus_id="other line"))
    assert [each.instruction for each in as_instructions(duties)] == [3, 3, 1, 4, 2]


DEPOTS = [
    {"id": "West", "buses": 1, "capacity": 80, "reach_min": {"A": 5, "B": 10, "C": 15}},
    {"id": "East", "buses": 3, "capacity": 80, "reach_min": {"A": 15, "B": 10, "C": 5}},
]


@pytest.mark.parametrize(
    ("most", "starts"),
    [
        (None, [("West", "A", 1), ("East", "C", 2), ("East", "A", 3), ("East", "C", 2)]),
        (2, [("West", "A", 1), ("East", "C", 2), ("East", "C", 2), ("East", "C", 2)]),
        (0, []),
    ],
)
def test_the_shuttle_sends_the_nearest_bus_to_each_end_in_turn_in_so_many_instructions(most, starts):
    problem = street_outage({}, depots=DEPOTS, max_instructions=most)
    shuttle = AllStopsShuttle(problem, problem.outage)
    duties = shuttle.duties(shuttle.sizes[-1], 0)
    assert [(bus.depot.id, bus.trips[0].stops[0], bus.instruction) for bus in duties] == starts
    run = started(problem, *duties)
    run.advance(60)
    assert {where.state for where in run.positions().values()} <= {"in_service", "empty"}


def test_the_shuttles_buses_wait_for_their_instruction_and_keep_their_spacing():
    problem = street_outage({}, instruction_min=1)
    run = started(problem, *AllStopsShuttle(problem, problem.outage).duties(4, 3))
    run.advance(8)
    assert [where.share for where in run.positions().values()] == pytest.approx([0.7, 0.6, 0.4, 0.3])


def test_too_many_riders_are_refused():
    with pytest.raises(InputError, match="too many"):
        started(street_outage({"A": {"C": 1e9}}))


@pytest.mark.parametrize("seed", range(8))
def test_no_rider_or_minute_is_lost_however_the_orders_change(seed):
    """With trains that take no time, and nobody leaving, every minute is spent in a queue or on a bus."""
    random = Random(seed)
    stations = [stop(name, berths=1, max_exit_wait_min=0.2, calls_taken=5) for name in "ABC"]
    demand = {start: {end: random.uniform(0, 300) for end in "ABC"} for start in "ABC"}
    instant = {start: dict.fromkeys("ABC", 0) for start in "ABC"}
    problem = street_outage(
        demand,
        street_changes={"stations": stations},
        train_min=instant,
        head_start_min=5,
        instruction_min=1,
        told_share=random.choice([0, 0.5, 1]),
    )

    def any_duty(bus):
        line = random.choice(["ABC", "AB", "BC", "AC"])
        ways = [way[first:] for way in (line, line[::-1]) for first in range(len(line) - 1)]
        trips = [(random.choice(ways), random.uniform(-10, 30)) for _ in range(random.randrange(4))]
        return duty(problem, line, *trips, bus_id=str(bus), instruction=random.choice([None, 1, 2, 9]))

    run, crowd_min = started(problem, number=seed, road_cv=0.5, boarding_s=2), 0
    for step in range(600):
        if step % 70 == 0:
            run.order(any_duty(bus) for bus in random.sample(range(12), 9))
        run.advance((step + 1) / 10)
        crowd_min += sum(run.crowds()) / 10
        assert all(0 <= where.riders <= 80 and 0 <= where.share <= 1 for where in run.positions().values())
    end = run.if_trains_return()
    assert end.riding_min > 0 and end.delay_min == pytest.approx(end.waiting_min.sum() + end.riding_min)
    assert crowd_min == pytest.approx(end.waiting_min.sum(), rel=0.02)
