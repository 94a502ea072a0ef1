"""An outage at the end of the service day. The last trains leave the ends of the line at 23:00."""

from datetime import timedelta

import pytest

from busbridge.messages.steering import Steering
from tests.planning.world import AT, World

LAST_TRAIN = AT.replace(hour=23)


def test_orders_end_with_the_riders_and_are_not_withdrawn_before_their_last_trips(tmp_path):
    world = World(tmp_path)
    done = world.plan(world.incident("R", "B", "E"), at=LAST_TRAIN - timedelta(minutes=15), buses=14)
    (plan,), profile = done.plans, done.problems["R"].outage.demand_profile
    assert all(profile[:3]) and not any(profile[5:])
    assert plan.assignments and all(order.repeats.then_home for order in plan.assignments)
    last_trip = max(order.departures[-1].at for order in plan.assignments)
    assert LAST_TRAIN + timedelta(minutes=15) < last_trip < LAST_TRAIN + timedelta(minutes=35)
    assert plan.replan_at == last_trip + timedelta(minutes=1)


def after(minutes):
    return LAST_TRAIN + timedelta(minutes=minutes)


@pytest.fixture
def crowded(tmp_path):
    """Too few buses, so that riders still queue when no more come."""
    world = World(tmp_path)
    world.plan(world.incident("R", "B", "E"), at=after(-20), buses=6)
    return world


def steered(world, minutes, **choices):
    steering = {"R": Steering(**choices)}
    return world.plan(world.incident("R", "B", "E"), at=after(minutes), buses=6, steering=steering).plans[0]


def test_commands_after_the_last_train_are_obeyed_and_keep_buses_for_those_who_wait(crowded):
    first = steered(crowded, 12, max_buses=5)
    second = steered(crowded, 14, max_buses=4, barred_stations=("C",))
    assert 0 < first.buses <= 5
    assert 0 < second.buses <= 4
    assert not any("C" in line.stops for line in second.lines)
    for plan in (first, second):
        assert plan.assumptions[0].text.startswith("The last train has gone. This plan is for the")
        assert f"The last train has gone, with {round(plan.forecast.riders):,} riders still" in plan.summary
        assert plan.forecast.riders == pytest.approx(plan.riders.total, rel=0.2)
        assert all(order.repeats.then_home for order in plan.assignments)
    assert second.forecast.riders <= first.forecast.riders


def test_riders_are_told_to_change_to_trains_only_while_there_are_any(crowded):
    evening, night = steered(crowded, -18), steered(crowded, 12, max_buses=5)
    assert any("Change to trains" in each.text for each in evening.advice)
    assert any("replacement bus" in each.text for each in night.advice)
    assert not any("Change to trains" in each.text for each in night.advice)


def test_buses_go_home_once_nobody_waits(crowded):
    plan = steered(crowded, 12, riders_waiting=dict.fromkeys("ABCDEFG", 0))
    while plan.forecast and plan.replan_at < after(120):
        plan = steered(crowded, (plan.replan_at - LAST_TRAIN) / timedelta(minutes=1))
    assert plan.summary.startswith("Send no buses. The last train has gone, and nobody is left waiting")
    assert plan.replan_at > after(120)
