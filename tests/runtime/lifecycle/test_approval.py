from dataclasses import replace

import pytest

from busbridge.messages.commands import Approve, Confirm, End, SetBuses, SetBusService, Steer
from busbridge.messages.plan.model import Departure
from busbridge.planning.request import Agreed, Round
from busbridge.runtime.lifecycle.pending import held
from busbridge.settings.service import LifecycleSettings
from tests.support.lifecycle import Room, minute, reading
from tests.support.plan_log import check_plan_log

EAST, WEST = reading("east", "ABC"), reading("west", "XYZ")
FROM_TEXT = EAST.model_copy(update={"basis": "text"})


def holding(alert=EAST, **approval):
    room = Room(approval=approval or {"always": True})
    room.planned(alert)
    return room


def approve(room, by="", **more):
    room.command(Approve(incident_id=room.record.incident_id, **more), by)


@pytest.mark.parametrize(
    ("approval", "alert", "is_held"),
    [
        ({"always": False}, FROM_TEXT, False),
        ({"always": True}, EAST, True),
        ({"from_buses": 6}, EAST, True),
        ({"from_buses": 7}, EAST, False),
        ({"text_only": True}, FROM_TEXT, True),
        ({"text_only": True}, EAST, False),
    ],
)
def test_what_is_held(approval, alert, is_held):
    room = holding(alert, **approval)
    assert (bool(room.record.held), bool(room.sent)) == (is_held, not is_held)


def test_nothing_of_a_held_plan_is_published_and_the_wait_is_loud_through_a_restart():
    room = Room(approval={"always": True})
    room.hear(EAST)
    room.solve(provisional=True)
    room.solve()
    room.restart()
    room.wait(minutes=30)
    assert (room.sent, room.state.job, room.pending, room.record.tasks) == ([], None, (), ())
    assert "a plan for 6 buses awaits approval. No bus has been sent." in room.faults
    assert [each.buses for each in held(room.state)] == [6]


def test_approved_at_once_it_goes_out_as_it_was_read():
    room = holding()
    proposed = room.record.held
    approve(room, "Desk 1", proposal=proposed.number)
    assert (room.active, room.state.job, room.faults) == ([proposed.plan], None, "")
    assert [(e.kind, e.by) for e in room.record.entries[-2:]] == [("command", "Desk 1"), ("revision", "")]


def test_approved_late_its_lines_are_planned_from_now_with_no_more_buses():
    room = holding()
    room.wait(minutes=10)
    approve(room)
    assert [*room.request.agreed.values()] == [Agreed((("A", "B"),), 6)]
    assert (room.sent, room.state.job.urgent) == ([], True)
    room.solve()
    assert [plan.made_at for plan in room.active] == [room.now]
    room.wait(minutes=61)
    assert [*room.request.agreed.values()] == [Agreed()]


def test_approval_of_a_proposal_that_has_been_replaced_is_refused():
    room = holding()
    read = room.record.held.number
    room.planned(reading("east", "ABCD"))
    approve(room, proposal=read)
    assert "has changed since it was read" in room.faults
    assert room.sent == []


def test_approval_does_not_stretch_to_a_closure_that_changed_meanwhile():
    room = holding()
    room.hear(reading("east", "ABCD"))
    approve(room)
    room.solve()
    assert room.sent == []
    assert room.record.held.plan.closures[0].stations == tuple("ABCD")


def test_a_bus_taken_out_while_the_plan_waits_is_never_sent():
    room = holding()
    room.command(SetBusService(bus_id="bus-0", in_service=False))
    approve(room)
    room.solve()
    assert [(len(m.body.assignments), m.body.assignments[0].bus_id) for m in room.sent] == [(5, "bus-1")]


def test_routine_revisions_go_out_and_one_that_needs_more_buses_waits_while_the_last_stands():
    room = holding()
    approve(room)
    room.wait(minutes=61)
    room.solve()
    room.command(SetBuses(buses=9))
    room.solve()
    assert [(plan.revision, plan.buses) for plan in room.active] == [(2, 6)]
    assert "Its last orders stand" in room.faults
    room.wait(minutes=59)
    assert room.state.job is None
    approve(room)
    room.solve()
    assert [plan.buses for plan in room.active] == [9]


def test_a_final_plan_over_the_threshold_is_held_after_a_provisional_one_under_it():
    room = Room(approval={"from_buses": 5})
    room.hear(EAST)
    final = room.solved()
    (whole,) = final.round.plans
    small = whole.model_copy(update={"provisional": True, "buses": 2, "assignments": whole.assignments[:2]})
    room.take(type(final)(final.job_number, type(final.round)((small,)), final=False), final)
    assert ([plan.buses for plan in room.active], room.record.held.plan.buses) == ([2], 6)
    assert "Could not plan" not in room.faults


def test_steering_under_the_threshold_or_confirming_the_text_lets_it_go():
    room = holding(from_buses=5)
    room.command(Steer(incident_id=room.record.incident_id, max_buses=4))
    room.solve()
    assert ([plan.buses for plan in room.active], room.record.held) == ([4], None)
    room = holding(FROM_TEXT, text_only=True)
    room.command(Confirm(alert_id="east"))
    assert room.active


def test_it_goes_ahead_after_the_time_set_counted_from_the_first_hold():
    room = holding(always=True, go_ahead_min=5)
    room.wait(minutes=4)
    room.planned(reading("east", "ABCD"))
    assert room.sent == []
    room.wait(minutes=1)
    assert room.active
    assert "nobody decided in time" in room.record.entries[-2].text


def test_it_goes_ahead_when_the_setting_is_turned_off():
    room = holding()
    room.rules = LifecycleSettings()
    room.restart()
    room.take()
    assert room.active


def test_ending_a_held_incident_publishes_nothing():
    room = holding()
    room.command(End(incident_id=room.record.incident_id))
    assert (room.sent, room.faults) == ([], "")
    assert "never went out" in room.record.entries[-1].text


@pytest.mark.parametrize("order", [1, -1])
def test_held_plans_share_the_fleet_so_that_no_bus_is_sent_twice(order):
    room = holding()
    room.planned(EAST, WEST)
    assert [each.plan.buses for each in room.state.held().values()] == [3, 3]
    for incident_id in list(room.state.held())[::order]:
        room.command(Approve(incident_id=incident_id))
    assert [plan.buses for plan in room.active] == [3, 3]
    check_plan_log((message.key, message.body) for message in room.sent)


def running_and_held():
    """East has all six buses, and a plan that gives three of them to West is held."""
    room = holding()
    approve(room)
    room.wait(minutes=2)
    (east,) = room.active
    room.planned(EAST, WEST)
    return room, east, next(iter(room.state.held()))


def test_a_held_plan_takes_another_incidents_buses_only_when_it_is_approved():
    room, east, west_id = running_and_held()
    assert (room.active, room.state.job) == ([east], None)
    room.command(Approve(incident_id=west_id))
    assert [plan.buses for plan in room.active] == [3, 3]
    assert "stand_down" not in {each.kind for plan in room.active for each in plan.instructions}
    check_plan_log((message.key, message.body) for message in room.sent)


@pytest.mark.parametrize(("after_s", "goes_as_it_is"), [(10, True), (30, False)])
def test_a_held_plan_is_made_again_if_a_bus_that_it_takes_has_begun_a_trip_meanwhile(after_s, goes_as_it_is):
    """East's buses leave on their second trips 15 seconds after the plan for West is made."""
    room = Room(approval={"always": True})
    room.hear(EAST)
    solved = room.solved()
    (east,) = solved.round.plans
    trips = tuple(Departure(at=minute(at), stop="A", direction="outbound") for at in (0, 2.25, 20))
    orders = tuple(order.model_copy(update={"departures": trips}) for order in east.assignments)
    room.take(replace(solved, round=Round((east.model_copy(update={"assignments": orders}),))))
    approve(room)
    room.wait(minutes=2)
    room.planned(EAST, WEST)
    room.wait(seconds=after_s)
    room.command(Approve(incident_id=next(iter(room.state.held()))))
    assert [plan.buses for plan in room.active] == ([3, 3] if goes_as_it_is else [6])
    assert (room.state.job is None) == goes_as_it_is


def test_the_running_incident_is_revised_meanwhile_as_if_nothing_were_held():
    room, east, west_id = running_and_held()
    room.command(Steer(incident_id=east.incident_id, max_buses=5))
    room.solve()
    assert ([plan.buses for plan in room.active], list(room.state.held())) == ([5], [west_id])


def test_a_limit_set_after_the_proposal_was_made_holds_when_that_is_approved():
    room = holding()
    room.command(Steer(incident_id=room.record.incident_id, max_buses=2))
    approve(room)
    room.solve()
    assert [message.body.buses for message in room.sent] == [2]


def test_while_a_revision_is_held_a_bus_taken_out_leaves_the_plan_that_stands():
    room = holding()
    approve(room)
    room.command(SetBuses(buses=9))
    room.solve()
    room.command(SetBusService(bus_id="bus-0", in_service=False))
    room.solve()
    (plan,) = room.active
    assert (plan.buses, "bus-0" in {order.bus_id for order in plan.assignments}) == (6, False)
    assert room.record.held.outdated
    room.solve()
    assert (room.record.held.plan.buses, room.record.held.outdated, room.active) == (8, False, [plan])
