"""A dispatcher's commands with the real planner, on the demo's invented network."""

from dataclasses import replace
from datetime import timedelta

import pytest

from busbridge.alerts.closures.declared import closure_between
from busbridge.board.card.incident import card_of
from busbridge.cli.demo.files import write_demo
from busbridge.messages.commands import Approve, Declare, PassOn, SetBusService, Steer
from busbridge.planning.planner import Planner
from busbridge.runtime.lifecycle.events import Solved
from busbridge.settings.root import load_settings
from tests.support.lifecycle import Room
from tests.support.plans import with_last_call_later

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def planner(tmp_path_factory):
    return Planner.load(load_settings(write_demo(tmp_path_factory.mktemp("demo") / "d")))


def command(room, planner, action, altered=None):
    room.command(action)
    done = planner.plan(room.request)
    if altered:
        done = replace(done, plans=tuple(map(altered, done.plans)))
    room.take(Solved(room.state.job.number, done, final=True))
    assert "refused" not in room.faults and "Could not" not in room.faults


def declared(planner, altered=None, **rules):
    room = Room(**rules)
    command(
        room,
        planner,
        Declare(closures=[closure_between(planner.network, "C2", "Atocha", "Chamartín")]),
        altered,
    )
    return room, room.record.incident_id


def to_do(room):
    return [task for task in room.record.tasks if not task.passed_on]


def test_each_bus_is_due_with_its_instruction_and_later_ones_can_be_called_now(planner):
    room, incident_id = declared(planner, lambda plan: with_last_call_later(plan, timedelta(minutes=15)))
    due = {bus_id: each.due_at for each in room.active[0].instructions for bus_id in each.bus_ids}
    assert {task.bus_id: task.due_at for task in to_do(room)} == due
    assert max(due.values()) > room.now + timedelta(minutes=10)
    assert card_of(room.active[0], room.record, None, None, room.now).work.later
    command(room, planner, Steer(incident_id=incident_id, call_now=True))
    work = card_of(room.active[0], room.record, None, None, room.now).work
    assert work.due and not work.later


def test_a_bus_taken_out_is_stood_down_and_most_others_need_no_word(planner):
    room, incident_id = declared(planner)
    called = [task.bus_id for task in to_do(room) if task.due_at <= room.now]
    room.command(PassOn(incident_id=incident_id, revision=1, bus_ids=called))
    room.wait(minutes=8)
    command(room, planner, SetBusService(bus_id=called[0], in_service=False))
    news = {task.bus_id: task.kind for task in to_do(room) if task.bus_id in called}
    assert news[called[0]] == "release"
    assert len(news) < len(called) / 2


def test_a_plan_approved_late_goes_out_with_its_lines_and_times_that_can_be_kept(planner):
    room, incident_id = declared(planner, approval={"always": True})
    proposed = room.record.held.plan
    room.wait(minutes=6)
    command(room, planner, Approve(incident_id=incident_id))
    (plan,) = room.active
    assert {line.stops for line in plan.lines} == {line.stops for line in proposed.lines}
    assert plan.buses <= proposed.buses
    assert min(order.call_at for order in plan.assignments) >= room.now


def test_a_clash_that_only_planning_finds_is_shown_beside_the_choices(planner):
    room, incident_id = declared(planner)
    stations = room.active[0].closures[0].stations
    express = (stations[0], stations[-1])
    command(room, planner, Steer(incident_id=incident_id, all_stops_only=True, required_lines=[express]))
    assert card_of(room.active[0], room.record, None, None, room.now).clashes
