from dataclasses import replace

import pytest

from busbridge.planning.request import Round
from busbridge.runtime.lifecycle.draft import ChangeAnswered, PlanningFailed
from busbridge.runtime.lifecycle.events import InputsLoaded, Solved
from busbridge.runtime.lifecycle.rules.jobs import request_for
from tests.support.lifecycle import OTHER, Room, closed, plan_for, reading

EAST, WEST = reading("1", "ABC"), reading("2", "EFG")


def test_a_provisional_plan_is_followed_by_the_final_one():
    room = Room()
    room.hear(EAST)
    assert room.state.job.urgent
    room.wait(seconds=1)
    room.solve(provisional=True)
    room.wait(seconds=9)
    room.solve()
    assert [(m.body.revision, m.body.provisional) for m in room.sent] == [(1, True), (2, False)]
    assert room.notes[-2:] == [ChangeAnswered("first", 1), ChangeAnswered("final", 10)]


def test_a_repeat_leaves_the_solve_running_and_a_change_replaces_it():
    room = Room()
    room.hear(EAST)
    job, late = room.state.job, room.solved()
    room.hear(EAST)
    assert room.state.job == job
    room.hear(reading("1", "ABCD"))
    room.take(late)
    assert not room.sent
    room.solve()
    assert room.active[0].closures == (closed("ABCD"),)


def test_a_plan_for_what_has_ended_meanwhile_is_thrown_away():
    room = Room()
    room.hear(reading("1", "ABC", spells=[(0, 1)]))
    late = room.solved()
    room.now += room.state.incidents[room.state.job.due[0]].incident.end - room.now
    room.take(late)
    assert not room.sent


def test_a_long_closure_is_planned_again_when_its_plan_runs_out():
    room = Room()
    room.planned(EAST)
    room.wait(minutes=59)
    assert room.state.job is None
    room.wait(minutes=1)
    assert not room.state.job.urgent
    room.solve()
    assert room.active[0].revision == 2


def test_a_plan_that_has_run_out_on_arrival_is_not_made_again_at_once():
    room = Room()
    room.hear(EAST)
    late = room.solved()
    room.wait(minutes=61)
    room.take(late)
    assert room.state.job is None
    room.wait(seconds=5)
    assert room.state.job


def test_only_what_changed_is_due():
    room = Room()
    (east,) = room.planned(EAST)
    room.hear(EAST, WEST)
    request = request_for(room.state, room.state.job)
    assert len(request.incidents) == 2
    assert (request.settled, request.previous) == ({east.incident_id}, {east.incident_id: east})


def test_new_inputs_call_for_new_plans_and_the_same_ones_do_not():
    room = Room()
    room.take(InputsLoaded("a"))
    room.planned(EAST)
    room.take(InputsLoaded("a"))
    assert room.state.job is None
    room.take(InputsLoaded("b"))
    assert room.state.job


def test_a_failure_touches_only_its_incident_and_is_retried_with_back_off():
    room = Room()
    room.hear(EAST, WEST)
    failing = room.state.job.due[:1]
    for pause_s in (5, 10, 20, 40, 80, 160, 300, 300):
        room.solve(failing=failing)
        assert PlanningFailed(failing[0], "invented failure", pause_s) in room.notes[-2:]
        room.wait(seconds=pause_s - 1)
        assert room.state.job is None
        assert "invented failure" in room.faults
        room.wait(seconds=1)
    assert [message.body.alert_ids for message in room.sent] == [("2",)]
    room.solve()
    assert len(room.active) == 2
    assert not room.faults


def test_a_failed_incident_keeps_its_plan_and_a_change_is_tried_at_once():
    room = Room()
    (before,) = room.planned(EAST)
    room.hear(reading("1", "ABCD"))
    room.solve(failing=[before.incident_id])
    assert room.active == [before]
    assert "last plan stands" in room.faults
    room.hear(reading("1", "ABCDE"))
    assert room.state.job
    room.hear(OTHER)
    assert not room.faults


def test_an_incident_left_out_of_the_answer_counts_as_failed():
    room = Room()
    room.hear(EAST)
    room.take(Solved(room.state.job.number, Round(), final=True))
    assert "no final plan" in room.faults


def test_a_plan_that_would_put_a_bus_in_two_plans_is_refused():
    room = Room()
    room.planned(EAST)
    room.hear(EAST, WEST)
    west = room.state.incidents[room.state.job.due[0]].incident
    room.take(replace(room.solved(), round=Round((plan_for(west, ["bus-0"], room.now),))))
    assert len(room.sent) == 1
    assert "bus-0" in room.faults


@pytest.mark.parametrize("flaw", [{"lines": None}, {"horizon_min": float("inf")}], ids=["bug", "infinite"])
def test_a_flawed_plan_fails_alone(flaw):
    room = Room()
    room.planned(EAST)
    room.hear(EAST, WEST)
    good = room.solved()
    east, west = good.round.plans
    flawed, idle = east.model_copy(update=flaw), west.model_copy(update={"assignments": ()})
    room.take(replace(good, round=Round((flawed, idle))))
    assert room.sent[-1].key == west.incident_id
    assert "internal error" in room.faults
