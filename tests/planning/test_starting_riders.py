"""A revision starts from who is waiting and who is aboard. Six buses are too few, so the queues are long."""

from datetime import timedelta

import pytest

import busbridge
from busbridge.dispatch.tracking.observed import Observed, OnRoad
from busbridge.messages.plan.model import Plan
from busbridge.messages.steering import Steering
from busbridge.simulation.conditions import Conditions
from busbridge.simulation.outage.orders import TimedOrders
from busbridge.simulation.outage.replication import replicate
from tests.planning.world import AT, World
from tests.support.search import solver
from tests.support.simulated import street_outage


def after(minutes):
    return AT + timedelta(minutes=minutes)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("world"))
    return world, world.plan(world.incident("R", "B", "E"), buses=6).plans[0]


@pytest.fixture
def revise(first):
    """Gives the outage that each revision was made for."""
    world, plan = first
    world.plans = {"R": plan}

    def revised(minutes, last="E", plan=None, **more):
        world.plans = {"R": plan} if plan else world.plans
        return (
            world.plan(world.incident("R", "B", last), at=after(minutes), buses=6, **more)
            .problems["R"]
            .outage
        )

    return revised


def queue(outage, station=None):
    return sum(group.riders for group in outage.queued if station in (None, group.station))


def test_the_replay_of_orders_that_were_kept_finds_the_crowd_that_was_forecast(first, revise):
    """Until the first bus leaves, the crowd only grows, so a step's peak is the crowd at its end."""
    forecast = first[1].forecast
    assert forecast.first_bus_at > after(11)
    outage = revise(10)
    assert queue(outage) == pytest.approx(forecast.crowd[1], abs=1) and queue(outage) > 100
    assert {(group.station, group.destination) for group in outage.queued} >= {("B", "E"), ("E", "B")}
    assert {group.told for group in outage.queued} == {True, False}
    assert max(group.waited_min for group in outage.queued) == 10


@pytest.mark.slow
def test_riders_are_neither_lost_nor_made_by_revising_often(first, revise):
    once = queue(revise(10))
    revise(0.3, plan=first[1])
    assert [queue(revise(minutes)) for minutes in (0.3, 2.5, 2.6, 10)][-1] == pytest.approx(once, rel=0.01)


@pytest.mark.slow
def test_riders_aboard_are_carried_to_the_next_revision_and_get_off(first, revise):
    outage = revise(30)
    loads = [(sum(trip.getting_off.values()), trip.room) for trip in outage.under_way]
    capacity = first[1].assignments[0].capacity
    assert max(loads)[0] > capacity / 2 and all(
        sum(each) == pytest.approx(capacity, abs=0.3) for each in loads
    )
    slowest = max(outage.under_way, key=lambda trip: trip.at_min)
    assert slowest.at_min > 1.5
    (same,) = (t for t in revise(31).under_way if t.at_min == pytest.approx(slowest.at_min - 1, abs=0.03))
    assert (same.stop, same.getting_off) == (slowest.stop, slowest.getting_off)


@pytest.mark.slow
def test_buses_that_positions_show_to_have_made_no_trip_have_taken_nobody(first, revise):
    plan = first[1]
    as_ordered = revise(30)
    stuck = {order.bus_id: OnRoad(order.first_stop, after(40), 0) for order in plan.assignments}
    late = revise(30, plan=plan, observed=Observed(on_road=stuck))
    never_left = revise(30, plan=plan, observed=Observed(absent=frozenset(stuck)))
    assert (late.under_way, late.queued) == ((), never_left.queued)
    assert queue(late) > queue(as_ordered) + 100


def counted(riders, minute):
    return {"R": Steering(riders_waiting={"B": riders}, counted_at={"B": after(minute)})}


@pytest.mark.slow
def test_a_count_is_started_from_once_and_then_carried_on(first, revise):
    usual = queue(revise(6), "B") - queue(revise(5, plan=first[1]), "B")
    assert revise(5, plan=first[1], steering=counted(20, 5)).counted == {"B": 20}
    later = revise(6, steering=counted(20, 5))
    assert (later.counted, queue(later, "B")) == ({}, pytest.approx(20 + usual, abs=1))
    assert revise(7, steering=counted(20, 7)).counted == {"B": 20}


@pytest.mark.slow
def test_the_forecast_begins_with_a_counted_crowd_and_undoing_the_count_forgets_it(first, revise):
    world, plan = first
    usual = queue(revise(6), "B")
    revise(5, plan=plan, steering=counted(900, 5))
    assert next(s for s in world.plans["R"].forecast.stations if s.id == "B").crowd[0] >= 900
    assert queue(revise(6), "B") == pytest.approx(usual, abs=1)


@pytest.mark.slow
def test_a_count_that_is_out_of_date_is_not_used(revise):
    assert revise(30, steering=counted(900, 5)).counted == {}


@pytest.mark.slow
def test_a_wider_closure_keeps_the_crowds_and_gives_its_new_station_the_head_start(first, revise):
    outage = revise(10, last="F")
    stations = {station.id: station.crowd[1] for station in first[1].forecast.stations}
    assert (outage.counted, outage.head_start_min, queue(outage, "F")) == (stations, 5, 0)


@pytest.mark.slow
def test_a_plan_of_a_release_that_carried_no_riders_gives_its_forecast_crowds(first, revise):
    stored = first[1].model_dump(mode="json")
    del stored["forecast"]["starting_riders"]
    outage = revise(10, plan=Plan.model_validate(stored))
    assert sum(outage.counted.values()) == pytest.approx(first[1].forecast.crowd[1], abs=2)


@pytest.mark.slow
def test_a_plan_that_is_hours_old_is_not_replayed(revise):
    outage = revise(300)
    assert (outage.head_start_min, outage.queued) == (15, ())


@pytest.mark.slow
def test_the_forecast_and_the_simulator_agree_on_an_outage_file_with_starting_riders():
    trip = {"line_id": "ABC", "direction": "outbound", "stop": "A", "at_min": 3, "room": 10}
    problem = street_outage(
        {"A": {"C": 60}, "C": {"A": 60}},
        40,
        head_start_min=30,
        told_share=0.5,
        under_way=[trip | {"getting_off": {"B": 30, "C": 40}}] * 4,
        queued=[
            {"station": "A", "destination": "C", "riders": 500, "waited_min": 25},
            {"station": "B", "destination": "C", "told": False, "riders": 200, "waited_min": 4},
        ],
        arriving=[{"station": "C", "destination": "B", "riders": 150, "after_min": 9}],
        counted={"B": 300},
    )
    plan = busbridge.solve(problem, **solver())
    duties = TimedOrders.model_validate(plan.model_dump()).duties(problem, problem.outage)
    conditions = Conditions(road_cv=0, boarding_s=1.5)
    runs = [replicate(problem, problem.outage, duties, conditions, n).expected for n in range(6)]
    for name in ("delay_min", "mean_wait_min"):
        simulated = sum(getattr(run, name) for run in runs) / len(runs)
        assert getattr(plan.forecast, name) == pytest.approx(simulated, rel=0.06)
