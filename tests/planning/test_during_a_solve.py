"""The control room and the buses go on working while a plan is being made."""

from dataclasses import replace
from datetime import timedelta

import pytest

from busbridge.dispatch.account.account import Account
from busbridge.dispatch.account.revising import revised
from busbridge.dispatch.tracking.observed import Observed, OnRoad
from busbridge.messages.plan.model import calls_of
from busbridge.messages.plan.revisions import next_revision
from busbridge.messages.record import Signed
from busbridge.messages.steering import Steering
from busbridge.planning.request import Agreed, PlanRequest
from tests.planning.world import AT, World

ALL_STOPS, EXPRESS = tuple("BCDE"), tuple("BE")


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    return World(tmp_path_factory.mktemp("world"), lines={"least_service": False, "all_stops_line": False})


def on_line(world, stops, at=AT, **more):
    """A request for a plan with this line alone."""
    return PlanRequest([world.incident("R", "B", "E")], at, buses=10, agreed={"R": Agreed((stops,))}, **more)


@pytest.fixture(scope="module")
def provisional(world):
    rounds = []
    world.planner.plan(on_line(world, ALL_STOPS), on_provisional=rounds.append)
    return revised(Account(), next_revision(None, rounds[0].plans[0]), AT)


def final_after(world, provisional, stops, account_now):
    account, plan = provisional
    request = on_line(world, stops, previous={"R": plan}, account=account)
    return next_revision(plan, world.planner.plan(replace(request, account_now=lambda: account_now)).plans[0])


def test_a_letter_that_nobody_has_heard_goes_to_the_final_plans_line(world, provisional):
    account, _ = provisional
    final = final_after(world, provisional, EXPRESS, account)
    assert [(line.code, line.stops) for line in final.lines] == [("A", EXPRESS)]
    assert final.changes[0].startswith("New line A")
    assert not any(order.unchanged for order in final.assignments)
    account, stated = revised(account, final, AT + timedelta(seconds=10))
    assert {each.kind for each in stated.instructions} == {"call"}
    assert {account.entries[order.bus_id].since_revision for order in final.assignments} == {2}


def test_a_letter_that_was_passed_on_during_the_search_does_not(world, provisional):
    account, plan = provisional
    one_told = account.marked("R", 1, [plan.assignments[0].bus_id], None, Signed(at=AT))
    for now in (one_told, account.letting_stand("R")):
        assert [line.code for line in final_after(world, provisional, EXPRESS, now).lines] == ["B"]


@pytest.mark.parametrize("with_position", [False, True])
@pytest.mark.parametrize(("seconds_before", "makes_the_trip"), [(5, True), (40, False)])
def test_a_bus_that_leaves_during_the_search_ends_that_trip_first(
    world, with_position, seconds_before, makes_the_trip
):
    (plan,) = world.planner.plan(on_line(world, ALL_STOPS)).plans
    order = min(plan.assignments, key=lambda order: order.departures[0].at)
    trip = order.departures[1]
    at = trip.at - timedelta(seconds=seconds_before)
    seen = Observed({order.bus_id: OnRoad(trip.stop, at, 1)} if with_position else {})
    request = on_line(world, EXPRESS, at, previous={"R": plan}, observed=seen)
    done = world.planner.plan(replace(request, steering={"R": Steering(dropped_lines=(order.line_id,))}))
    end, arrives_at = calls_of(plan.lines[0], trip)[-1]
    new = next(each for each in done.plans[0].assignments if each.bus_id == order.bus_id)
    assert new.leave_from == (end if makes_the_trip else trip.stop)
    assert not makes_the_trip or new.departures[0].at >= arrives_at
    assert done.observed == seen
