"""What the planner makes of what positions show."""

from dataclasses import replace
from datetime import timedelta

import pytest

from busbridge.dispatch.account.revising import account_of
from busbridge.dispatch.tracking.observed import Observed, OnRoad, TripLeft
from busbridge.messages.record import Signed
from busbridge.planning.request import PlanRequest
from tests.planning.world import AT, World

pytestmark = pytest.mark.slow

LATER = AT + timedelta(minutes=25)


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("world"), "depot,lat,lon,count\nWest,40.01,-2.98,40\n")
    world.plan(world.incident("R", "B", "F"))
    return world


def again(world, previous=None, **observed):
    previous = {"R": previous or world.plans["R"]}
    request = PlanRequest([world.incident("R", "B", "F")], LATER, previous, observed=Observed(**observed))
    done = world.planner.plan(request)
    return done.plans[0], done.problems["R"]


def first_out(world):
    return min(world.plans["R"].assignments, key=lambda order: order.leave_at)


def test_a_bus_that_never_left_gets_no_order_and_the_plan_says_so(world):
    bus_id = first_out(world).bus_id
    plan, _ = again(world, absent=frozenset({bus_id}))
    assert bus_id not in {order.bus_id for order in plan.assignments}
    assert f"Left out, as they never set out: {bus_id}." in [note.text for note in plan.assumptions]


def test_a_bus_on_a_regular_route_gets_no_order_and_the_plan_says_so(world):
    busy = frozenset({first_out(world).bus_id})
    plan, _ = again(world, absent=busy, on_routes=busy)
    assert busy.isdisjoint(order.bus_id for order in plan.assignments)
    said = [note.text for note in plan.assumptions if note.text.startswith("Left out")]
    assert said == [f"Left out, as they are reported on regular routes: {min(busy)}."]


def test_a_bus_that_a_dispatcher_has_freed_keeps_its_order_whatever_it_reports(world):
    plan, bus_id = world.plans["R"], first_out(world).bus_id
    account, busy = account_of([plan], AT).freeing(bus_id, Signed(at=AT)), frozenset({bus_id})
    request = PlanRequest([world.incident("R", "B", "F")], LATER, {"R": plan}, account=account)
    (after,) = world.planner.plan(replace(request, observed=Observed(absent=busy, on_routes=busy))).plans
    assert bus_id in {order.bus_id for order in after.assignments}


def test_learned_running_times_hold_without_compounding_when_positions_stop(world):
    (_, usual), (slowed, slow) = again(world), again(world, road_factors={"R": 1.5})
    assert slow.drive_min["B"]["C"] == pytest.approx(1.5 * usual.drive_min["B"]["C"], abs=0.01)
    plan, problem = again(world, slowed)
    assert (slowed.road_factor, plan.road_factor, problem.drive_min) == (1.5, 1.5, slow.drive_min)


def test_a_late_bus_ends_its_trip_before_it_gets_another(world):
    order = next(
        order for order in world.plans["R"].assignments if order.line_id == world.plans["R"].lines[0].id
    )
    stops, free_at = world.plans["R"].lines[0].stops, LATER + timedelta(minutes=17)
    seen = OnRoad(
        stops[-1], free_at, 1, TripLeft(order.line_id, "outbound", stops[0], LATER + timedelta(minutes=2))
    )
    plan, problem = again(world, on_road={order.bus_id: seen}, road_factors={"R": 1})
    (new,) = (each for each in plan.assignments if each.bus_id == order.bus_id)
    assert new.departures[0].at >= free_at
    assert (order.line_id, stops[0], 2) in [(t.line_id, t.stop, t.at_min) for t in problem.outage.under_way]


def test_buses_that_are_overdue_are_planned_from_their_depot(world):
    plan, problem = again(world, overdue=frozenset(order.bus_id for order in world.plans["R"].assignments))
    assert plan.assignments and problem.outage.under_way == ()
    assert all(not order.continues and order.leave_at > LATER for order in plan.assignments)
