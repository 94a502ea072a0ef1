from dataclasses import replace
from datetime import timedelta

import pytest

from busbridge.dispatch.account.ending import closing_plan, wound_down
from busbridge.dispatch.account.revising import account_of
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.plan.model import calls_of
from busbridge.planning.request import PlanRequest, Round
from tests.planning.world import ALL_STOPS, AT, TRIPS, World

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
    assert seen[1].forecast.expected_cost <= 1.002 * seen[0].forecast.expected_cost
    assert world.plans["R"].revision == 2


@pytest.mark.slow
def test_a_settled_incident_gives_no_message(world):
    incident = world.incident("R", "B", "E")
    world.plan(incident)
    assert world.plan(incident, at=LATER, settled="R") == Round()


def test_as_time_passes_buses_carry_on_from_where_they_are_and_few_are_moved(world):
    incident = world.incident("R", "B", "E")
    (before,) = world.plan(incident).plans
    world.plan(incident, at=before.replan_at)
    after, was = world.plans["R"], {order.bus_id: order for order in before.assignments}
    at_work = [order for order in after.assignments if order.continues]
    assert sum(order.unchanged for order in at_work) >= 0.8 * len(at_work) > 5
    for order in (order for order in at_work if order.unchanged):
        plan_out_at = after.starts_at + timedelta(seconds=world.planner.settings.solver.budget_s)
        assert order.departures[0] == next(d for d in was[order.bus_id].departures if d.at > plan_out_at)


@pytest.mark.slow
def test_orders_are_tuned_again_only_when_something_has_happened(tmp_path):
    """The first plan has every bus call at all stops, though most riders would gain by an express."""
    fleet = {"move_penalty": 0.01, "buses": 16}
    plain, world = World(tmp_path, fleet=fleet, **ALL_STOPS), World(tmp_path, work=40, fleet=fleet)
    incident = world.incident("R", "B", "E")
    (before,) = plain.plan(incident).plans
    was = {(o.bus_id, o.line_id, o.repeats) for o in before.assignments if not o.repeats.then_home}

    def changed(**news):
        request = PlanRequest([incident], before.replan_at, {"R": before}, **news)
        (after,) = world.planner.plan(request).plans
        return len(was - {(o.bus_id, o.line_id, o.repeats) for o in after.assignments})

    assert changed() <= 3 < changed(observed=Observed(road_factors={"R": 1.5}))


@pytest.mark.slow
def test_buses_that_are_no_longer_needed_still_go_home(tmp_path):
    (tmp_path / "quiet").mkdir()
    world, quiet = World(tmp_path), World(tmp_path / "quiet", trips={k: n / 10 for k, n in TRIPS.items()})
    incident = world.incident("R", "B", "E")
    (before,) = world.plan(incident).plans
    quiet.plans = world.plans
    (after,) = quiet.plan(incident, at=before.replan_at).plans
    assert 0 < after.buses <= 0.8 * before.buses


@pytest.mark.slow
def test_a_revision_starts_from_the_crowds_and_the_time_gone(world):
    incident = world.incident("R", "B", "E")
    (before,) = world.plan(incident, buses=6).plans
    done = world.plan(incident, at=before.replan_at, buses=6)
    outage, first, second = done.problems["R"].outage, before.forecast, done.plans[0].forecast
    assert (outage.head_start_min, bool(outage.under_way)) == (0, True)
    assert sum(group.riders for group in outage.queued) == pytest.approx(first.crowd[5], rel=0.2)
    assert second.crowd[:4] == pytest.approx(first.crowd[6:10], rel=0.25)
    assert second.outlook.since == first.outlook.since
    assert second.outlook.median_min > first.outlook.median_min


@pytest.mark.slow
def test_a_bus_stood_down_is_not_at_its_depot_at_once(tmp_path):
    """The closure is back just as the first bus ends its trip, where riders are waiting."""
    world = World(tmp_path, "depot,lat,lon,count\nFar,40.15,-2.9,12\n", **ALL_STOPS)
    incident = world.incident("R", "B", "E")
    (before,) = world.plan(incident).plans
    lines = {line.id: line for line in before.lines}
    at = min(calls_of(lines[order.line_id], order.departures[0])[-1][1] for order in before.assignments)
    account = wound_down(account_of([before], AT), before, at - timedelta(minutes=1), trains_back=False)
    world.plans = {}
    (after,) = world.plan(incident, at=at, account=account).plans
    assert after.forecast.first_bus_at - after.starts_at < (before.forecast.first_bus_at - AT) / 3


@pytest.mark.slow
def test_a_smaller_fleet_releases_buses_and_calls_for_none(world):
    incident = world.incident("R", "B", "E")
    world.plan(incident, buses=40)
    before = world.posts("R")
    world.plan(incident, at=LATER, settled="R", buses=6)
    assert len(world.posts("R")) == 6
    assert world.posts("R").keys() < before.keys()
    assert any(change.startswith("Release") for change in world.plans["R"].changes)


@pytest.mark.slow
@pytest.mark.parametrize(("penalty", "stays"), [(0, False), (1e6, True)])
def test_buses_move_only_when_it_pays_more_than_the_penalty(tmp_path, penalty, stays):
    world = World(tmp_path, fleet={"move_penalty": penalty}, lines={"least_service": False})
    world.plan(world.incident("R", "B", "E"))
    before = {o.bus_id: o.line_id for o in world.plans["R"].assignments if not o.repeats.then_home}
    world.plan(world.incident("R", "B", "F"), at=LATER, provisional=True)
    assert (before.items() <= world.posts("R").items()) == stays
    assert world.plans["R"].revision == 3


@pytest.mark.slow
def test_a_wider_closure_is_listed_with_the_buses_that_move(world):
    (before,) = world.plan(world.incident("R", "B", "E")).plans
    world.plan(world.incident("R", "B", "F"), at=LATER)
    after = world.plans["R"]
    assert after.changes[0] == f"The closure is now: {after.title}."
    was = {order.bus_id: order.line_id for order in before.assignments}
    told = " ".join(after.changes).replace(".", ",")
    assert all(f"{bus}," in told for bus, line in world.posts("R").items() if was.get(bus) != line)
    assert not {x.code for x in before.lines} & {x.code for x in after.lines if x.id not in was.values()}


@pytest.mark.slow
def test_a_moved_bus_finishes_its_trip_and_is_not_taken_to_be_at_its_depot(tmp_path):
    world = World(tmp_path, "depot,lat,lon,count\nFar,40.15,-2.9,12\n", fleet={"move_penalty": 0})
    (before,) = world.plan(world.incident("R", "B", "E")).plans
    at, was = AT + timedelta(minutes=70), world.posts("R")
    at_work = {o.bus_id for o in before.assignments if o.departures[0].at < at and not o.repeats.then_home}
    world.plan(world.incident("R", "B", "F"), at=at, provisional=True)
    after = world.plans["R"]
    moved = [
        order for order in after.assignments if order.line_id != was[order.bus_id] and order.bus_id in at_work
    ]
    ends = {line.id: line.stops for line in before.lines}
    assert moved
    assert all(order.leave_from in ends[was[order.bus_id]] and order.leave_at >= at for order in moved)
    assert f"The closure is now: {after.title}." in after.changes


def test_an_ended_plan_holds_no_buses(world):
    (plan,) = world.plan(world.incident("R", "B", "E")).plans
    at = max(order.departures[0].at for order in plan.assignments)
    last = closing_plan(wound_down(account_of([plan], AT), plan, at), plan, at, "the alert has gone")
    assert (last.status, last.revision, last.assignments, last.lines) == ("ended", 2, (), ())
    assert last.summary == f"Ended: the alert has gone. Stand down {plan.buses} buses."


@pytest.mark.slow
def test_a_provisional_plan_that_has_to_stand_says_that_time_was_short(tmp_path):
    world = World(tmp_path)
    solver = world.planner.settings.solver.model_copy(update={"work_limit": None, "budget_s": 0.001})
    world.planner = replace(
        world.planner, settings=world.planner.settings.model_copy(update={"solver": solver})
    )
    (plan,) = world.plan(world.incident("R", "B", "E"), provisional=True).plans
    assert (plan.provisional, plan.buses > 0) == (False, True)
    assert any(note.text.startswith("The search had too little time") for note in plan.assumptions)
    assert "cost more than it saves" not in plan.more_buses.text
