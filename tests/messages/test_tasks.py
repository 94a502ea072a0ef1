from datetime import timedelta

from busbridge.messages.plan.bus_hours import bus_hours
from busbridge.messages.plan.revisions import next_revision
from busbridge.messages.record import Signed
from busbridge.messages.tasks import marked, tasks_after
from tests.support.invented_plan import AT, invented_plan

MINUTE = timedelta(minutes=1)
FIRST = invented_plan()
TASKS = tasks_after((), None, FIRST, AT)
MARK = Signed(by="Desk 1", at=AT)


def revised(before, without=(), moved=()):
    orders = [
        order.model_copy(update={"line_id": "express"}) if order.bus_id in moved else order
        for order in before.assignments
        if order.bus_id not in without
    ]
    return next_revision(before, before.model_copy(update={"assignments": tuple(orders)}))


def to_do(tasks):
    return {task.bus_id: task.kind for task in tasks if not task.passed_on}


def test_each_bus_is_due_when_it_is_to_be_called():
    assert {task.bus_id: task.due_at - AT for task in TASKS} == {
        "101": 0 * MINUTE,
        "102": 15 * MINUTE,
        "201": 0 * MINUTE,
    }


def test_buses_that_leave_a_few_minutes_apart_are_one_call_to_the_depot():
    orders = [
        order.model_copy(update={"call_at": AT + minutes * MINUTE})
        for order, minutes in zip(FIRST.assignments, (14, 29, 50), strict=True)
    ]
    tasks = tasks_after((), None, invented_plan(assignments=orders), AT)
    assert [(task.due_at - AT) / MINUTE for task in tasks] == [0, 15, 50]


def test_after_a_revision_only_the_buses_whose_orders_changed_are_to_be_told():
    told = marked(TASKS, ["101", "102", "201"], 1, MARK)
    assert to_do(tasks_after(told, FIRST, revised(FIRST), AT)) == {}
    after = tasks_after(told, FIRST, revised(FIRST, without=["102"], moved=["101"]), AT)
    assert to_do(after) == {"101": "change", "102": "release"}


def test_a_bus_that_was_never_called_needs_no_standing_down_but_one_that_may_have_been_does():
    second = revised(FIRST, without=["101", "102"])
    assert to_do(tasks_after(TASKS, FIRST, second, AT + MINUTE / 6)) == {"201": "call"}
    assert to_do(tasks_after(TASKS, FIRST, second, AT + 5 * MINUTE)) == {"201": "call", "101": "release"}


def test_what_is_still_to_be_told_outlasts_the_next_revision():
    second = revised(FIRST, without=["201"], moved=["101"])
    tasks = tasks_after(marked(TASKS, ["101", "102", "201"], 1, MARK), FIRST, second, AT)
    assert to_do(tasks_after(tasks, second, revised(second), AT + MINUTE)) == {
        "101": "change",
        "201": "release",
    }


def test_a_mark_for_an_earlier_revision_leaves_a_changed_order_to_be_told():
    tasks = tasks_after(TASKS, FIRST, revised(FIRST, moved=["101"]), AT)
    assert to_do(marked(tasks, ["101", "102", "201"], 1, MARK)) == {"101": "call"}


def test_bus_hours_run_from_setting_off_to_the_last_arrival_and_add_up_over_any_split():
    # 101 is out from minute 1 to 37, 201 from 3 to 36, and 102 from 16 to 52.
    assert round(60 * bus_hours(FIRST, AT, AT + 10 * MINUTE), 6) == 9 + 7
    assert round(60 * bus_hours(FIRST, AT + 10 * MINUTE, AT + 600 * MINUTE), 6) == 36 + 33 + 36 - 16
