from datetime import timedelta

import pytest

from busbridge.messages.plan.revisions import ended
from busbridge.planning.request import Round
from tests.planning.world import AT, World

LATER = AT + timedelta(minutes=50)


@pytest.fixture
def world(tmp_path):
    return World(tmp_path)


def test_a_provisional_plan_comes_first_and_the_final_is_no_dearer(world):
    seen, publish = [], world.publish
    world.publish = lambda done: (seen.extend(done.plans), publish(done))
    world.plan(world.incident("R", "B", "E"), provisional=True)
    assert [plan.provisional for plan in seen] == [True, False]
    assert seen[0].buses > 0
    assert seen[1].cost.total <= seen[0].cost.total + 1e-6
    assert world.plans["R"].revision == 2


def test_a_settled_incident_gives_no_message(world):
    incident = world.incident("R", "B", "E")
    world.plan(incident)
    assert world.plan(incident, at=LATER, settled="R") == Round()


def test_on_a_rolling_horizon_buses_carry_on_from_where_they_are(world):
    incident = world.incident("R", "B", "E")
    (before,) = world.plan(incident).plans
    (after,) = world.plan(incident, at=before.replan_at).plans
    assert world.posts("R") == {order.bus_id: order.line_id for order in before.assignments}
    assert world.plans["R"].changes == ("Every bus keeps its line; departures are brought up to date.",)
    last = {
        order.bus_id: [d for d in order.departures if d.at < after.starts_at][-1]
        for order in before.assignments
    }
    for order in after.assignments:
        assert order.continues
        assert order.departures[0].at >= after.starts_at
        assert order.departures[0].direction != last[order.bus_id].direction
    assert [line.backlog for line in after.lines] == [0] * len(after.lines)


def test_a_smaller_fleet_releases_buses_and_calls_for_none(world):
    incident = world.incident("R", "B", "E")
    world.plan(incident, buses=40)
    before = world.posts("R")
    world.plan(incident, at=LATER, settled="R", buses=6)
    assert len(world.posts("R")) == 6
    assert world.posts("R").keys() < before.keys()
    assert any(change.startswith("Release") for change in world.plans["R"].changes)


@pytest.mark.parametrize(("penalty", "stays"), [(0, False), (1e6, True)])
def test_buses_move_only_when_it_pays_more_than_the_penalty(tmp_path, penalty, stays):
    world = World(tmp_path, fleet={"move_penalty": penalty})
    world.plan(world.incident("R", "B", "E"))
    before = world.posts("R")
    world.plan(world.incident("R", "B", "F"), at=LATER, provisional=True)
    assert (before.items() <= world.posts("R").items()) == stays
    assert world.plans["R"].revision == 3


def test_a_wider_closure_is_listed_with_the_buses_that_move(world):
    (before,) = world.plan(world.incident("R", "B", "E")).plans
    world.plan(world.incident("R", "B", "F"), at=LATER)
    after = world.plans["R"]
    assert after.changes[0] == f"The closure is now: {after.title}."
    was = {order.bus_id: order.line_id for order in before.assignments}
    told = " ".join(after.changes).replace(".", ",")
    assert all(f"{bus}," in told for bus, line in world.posts("R").items() if was.get(bus) != line)
    assert not {x.code for x in before.lines} & {x.code for x in after.lines if x.id not in was.values()}


def test_a_moved_bus_finishes_its_trip_and_is_not_taken_to_be_at_its_depot(tmp_path):
    world = World(tmp_path, "depot,lat,lon,count\nFar,40.15,-2.9,12\n", fleet={"move_penalty": 0})
    (before,) = world.plan(world.incident("R", "B", "E")).plans
    at, was = before.replan_at, world.posts("R")
    world.plan(world.incident("R", "B", "F"), at=at, provisional=True)
    after = world.plans["R"]
    moved = [order for order in after.assignments if order.line_id != was[order.bus_id]]
    ends = {line.id: {line.stops[0], line.stops[-1]} for line in before.lines}
    assert moved
    assert all(order.leave_from in ends[was[order.bus_id]] and order.leave_at >= at for order in moved)
    assert f"The closure is now: {after.title}." in after.changes


def test_an_ended_plan_holds_no_buses(world):
    (plan,) = world.plan(world.incident("R", "B", "E")).plans
    last = ended(plan, LATER, "the alert has gone")
    assert (last.status, last.revision, last.assignments, last.lines) == ("ended", 2, (), ())
    assert last.summary == f"Ended: the alert has gone. Stand down {plan.buses} buses."
