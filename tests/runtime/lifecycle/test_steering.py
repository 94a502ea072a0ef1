import pytest

from busbridge.errors import InputError
from busbridge.messages.commands import AssignVehicle, End, FreeBus, PassOn, Previewed, SetBusService, Steer
from busbridge.messages.steering import Steering
from busbridge.runtime.lifecycle.events import CommandGiven, PlanOvertaken
from busbridge.runtime.lifecycle.handover import adopted
from busbridge.runtime.lifecycle.preview import request_after
from tests.support.lifecycle import OTHER, START, Room, minute, reading

EAST, WEST = reading("east", "ABC"), reading("west", "XYZ")


@pytest.fixture
def room():
    room = Room()
    (plan,) = room.planned(EAST)
    room.id = plan.incident_id
    return room


def steer(room, by="", **choices):
    room.command(Steer(incident_id=room.id, **choices), by)


def buses(plan):
    return [order.bus_id for order in plan.assignments]


def test_a_counted_crowd_has_its_time_and_a_later_count_replaces_it(room):
    steer(room, riders_waiting={"A": 1400, "B": 0})
    room.now = minute(4)
    steer(room, riders_waiting={"A": 400})
    assert room.request.steering[room.id] == Steering(
        riders_waiting={"A": 400, "B": 0}, counted_at={"A": minute(4), "B": START}
    )
    assert f"Counted at {minute(4):%H:%M}: 400 waiting at A" in [
        choice.text for choice in room.record.choices
    ]


def test_choices_add_up_are_signed_and_reach_the_planner(room):
    steer(room, "Desk 1", max_lines=2, barred_stations=["B"], crowd_factors={"A": 2})
    steer(room, "Desk 2", max_lines=1, barred_stations=["D"], crowd_factors={"C": 0.5}, dropped_lines=["L"])
    steer(
        room, required_lines=[["A", "C"]], back_at=minute(30), call_now=True, all_stops_only=True, max_buses=4
    )
    assert room.request.steering[room.id] == Steering(
        **{
            "max_lines": 1,
            "max_buses": 4,
            "all_stops_only": True,
            "back_at": minute(30),
            "call_now_at": START,
        },
        **{"barred_stations": ["B", "D"], "crowd_factors": {"A": 2, "C": 0.5}},
        **{"dropped_lines": ["L"], "required_lines": [["A", "C"]]},
    )
    signed = {choice.text: choice.by for choice in room.record.choices}
    assert (signed["At most 1 line"], signed["Buses cannot stop at B"]) == ("Desk 2", "Desk 1")


def test_each_choice_can_be_undone_alone(room):
    steer(room, max_buses=0, barred_stations=["A", "B"])
    room.solve()
    steer(room, undo=["max_buses", "bar:A"])
    assert room.request.steering[room.id] == Steering(barred_stations=["B"])
    assert "Undone: At most 0 buses" in room.record.entries[-1].text


def test_a_steer_that_changes_nothing_plans_nothing(room):
    steer(room, undo=["max_lines"])
    assert room.state.job is None


def test_choices_last_through_revisions_a_wider_closure_a_restart_and_a_short_return(room):
    steer(room, max_buses=2)
    room.solve()
    room.restart()
    room.wait(minutes=61)
    room.solve()
    room.planned(reading("east", "ABCD"))
    room.hear(OTHER)
    room.wait(minutes=1)
    (plan,) = room.planned(EAST)
    assert (plan.incident_id, plan.buses) == (room.id, 2)


def test_they_are_taken_from_the_published_plan_when_the_state_is_lost(room):
    steer(room, max_buses=2, dropped_lines=["L"])
    room.solve()
    room.state = adopted("net", room.active, room.now)
    room.take()
    assert room.request.steering[room.id] == Steering(max_buses=2, dropped_lines=["L"])


def test_they_do_not_carry_over_to_an_outage_hours_later(room):
    steer(room, max_buses=2)
    room.hear(OTHER)
    room.wait(minutes=120)
    (plan,) = room.planned(EAST)
    assert (plan.incident_id, plan.buses, room.record.choices) == (room.id, 6, ())


def test_what_was_said_of_stations_passes_to_the_incident_that_absorbs_this_one():
    room = Room()
    for plan in room.planned(EAST, reading("west", "EFG")):
        first = plan.closures[0].stations[0]
        room.command(Steer(incident_id=plan.incident_id, barred_stations=[first]))
    room.hear(reading("east", "ABCDE"), reading("west", "EFG"))
    (steering,) = room.request.steering.values()
    assert set(steering.barred_stations) == {"A", "E"}


@pytest.mark.parametrize(
    ("choices", "reason"),
    [
        ({"barred_stations": ["B"]}, "the required line A – B calls at B, where buses cannot stop"),
        ({"max_lines": 1, "required_lines": [["A", "C"]]}, "2 required lines cannot run with at most 1 line"),
        ({"max_buses": 0}, "1 required line cannot run with at most 0 buses"),
        ({"dropped_lines": ["L"]}, "cannot also be dropped"),
        ({"dropped_lines": ["Q"]}, "no line with the id 'Q'"),
        ({"back_at": minute(-1)}, "a time that has passed"),
        ({"barred_stations": [f"S{n}" for n in range(30)]}, "at most 20"),
    ],
)
def test_choices_that_cannot_all_hold_are_refused_whole(room, choices, reason):
    steer(room, required_lines=[["A", "B"]])
    room.solve()
    before = room.record.choices
    steer(room, **choices)
    assert reason in room.faults
    assert (room.record.choices, room.state.job, room.record.entries[-1].kind) == (before, None, "refused")


def test_an_incident_that_has_ended_cannot_be_steered(room):
    room.command(End(incident_id=room.id))
    steer(room, max_lines=1)
    assert "is not active" in room.faults


def test_a_bus_out_of_service_is_replaced_in_its_own_incident_and_offered_again_when_back():
    room = Room()
    first, _ = room.planned(EAST, WEST)
    room.command(SetBusService(bus_id=buses(first)[0], in_service=False), "Desk 1")
    assert room.state.job.due == (first.incident_id,)
    room.solve()
    room.restart()
    assert sorted(plan.buses for plan in room.active) == [2, 3]
    assert room.state.account.out_of_service[buses(first)[0]].by == "Desk 1"
    room.command(SetBusService(bus_id=buses(first)[0], in_service=True))
    room.solve()
    assert [plan.buses for plan in room.active] == [3, 3]


def test_a_solve_that_began_before_a_bus_was_taken_out_is_thrown_away():
    room = Room()
    room.hear(EAST)
    late = room.solved()
    room.command(SetBusService(bus_id="bus-0", in_service=False))
    room.take(late)
    room.solve()
    assert all("bus-0" not in buses(message.body) for message in room.sent)
    assert room.active


def test_a_preview_asks_what_the_command_would_and_changes_nothing(room):
    steer(room, max_lines=2)
    room.solve()
    before, action = room.state.model_copy(deep=True), Steer(incident_id=room.id, max_buses=3)
    previewed = request_after(room.state, room.id, action, room.now, None)
    assert room.state == before
    room.command(action)
    assert previewed == room.request
    with pytest.raises(InputError, match="not active"):
        request_after(room.state, "gone", action, room.now, None)


def test_a_vehicle_stands_for_one_bus_and_is_forgotten_with_the_incidents(room):
    for bus_id in ("bus-0", "bus-1", "spare"):
        room.command(AssignVehicle(bus_id=bus_id, vehicle="4711"))
    assert (room.state.account.vehicles, room.state.job) == ({"bus-1": "4711"}, None)
    assert "bus spare has no order" in room.faults
    room.hear(OTHER)
    assert room.state.account.vehicles == {}


def test_straying_starts_one_solve_and_only_for_the_revision_in_force(room):
    room.take(PlanOvertaken(room.id, 7), PlanOvertaken("gone", 1))
    assert room.state.job is None
    room.take(PlanOvertaken(room.id, 1))
    job = room.state.job
    room.take(PlanOvertaken(room.id, 1))
    assert room.state.job == job is not None


def test_the_lines_of_a_preview_hold_for_the_plan_that_answers_it_and_no_later_one(room):
    shown = Previewed(incident_id=room.id, lines=[("A", "C")])
    command = room.commanded(Steer(incident_id=room.id, max_buses=3)).command
    room.take(CommandGiven(command.model_copy(update={"previewed": shown})))
    room.restart()
    room.take()
    assert room.request.agreed[room.id].lines == shown.lines
    room.solve()
    steer(room, max_buses=2)
    assert room.request.agreed[room.id].lines == ()


def test_a_freed_bus_is_offered_to_the_incidents_and_is_forgotten_some_time_after_them(room):
    room.command(FreeBus(bus_id="bus-9"), "Desk 1")
    assert room.request.account.freed["bus-9"].by == "Desk 1"
    room.hear(OTHER)
    room.wait(minutes=120)
    assert room.state.account.freed == {}


def test_marking_a_provisional_order_has_the_final_plan_made_around_it_but_readying_does_not():
    room = Room()
    room.hear(EAST)
    room.solve(provisional=True)
    job, (ready, call) = room.state.job, room.record.instructions
    about = {"incident_id": room.record.incident_id, "revision": 1}
    room.command(PassOn(**about, instruction=ready.id, bus_ids=ready.bus_ids))
    assert room.state.job == job
    room.command(PassOn(**about, bus_ids=call.bus_ids[:1]))
    assert room.state.job.number > job.number
    assert [room.request.account.is_told(bus, room.now) for bus in call.bus_ids[:2]] == [True, False]
