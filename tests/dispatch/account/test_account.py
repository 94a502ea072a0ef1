"""What the account has a dispatcher say, on a plan with known times.

Buses 101 and 102 work line A and 201 line B. 102 is called at minute 15, the others at once. 101 leaves its
depot at minute 1, B at 10 and E at 25.
"""

from datetime import UTC, timedelta

from busbridge.dispatch.account.account import Account
from busbridge.dispatch.account.ending import closing_plan, wound_down
from busbridge.dispatch.account.revising import revised
from busbridge.dispatch.tracking.observed import Observed, OnRoad
from busbridge.messages.plan.instructions import Instruction
from busbridge.messages.plan.model import Departure, Repeats
from busbridge.messages.plan.revisions import next_revision
from busbridge.messages.plan.same_work import rerouted
from busbridge.messages.record import Signed
from tests.support.invented_plan import AT, invented_plan

KEY = "metro-1"
MARK = Signed(by="Desk 1", at=AT)
ACCOUNT, FIRST = revised(Account(), invented_plan(), AT)
TOLD = ACCOUNT.marked(KEY, 1, ["101", "102", "201"], None, MARK)
LOCAL = FIRST.lines[0]


def minute(number):
    return AT + timedelta(minutes=number)


def after(account, before=FIRST, at=0, without=(), moved=(), order=(), **changes):
    orders = [
        each.model_copy(update={"line_id": "express", **dict(order)}) if each.bus_id in moved else each
        for each in before.assignments
        if each.bus_id not in without
    ]
    changes = {"assignments": tuple(orders), "instructions": (), "made_at": minute(at)} | changes
    plan = before.model_copy(update={"provisional": False} | changes)
    return revised(account, next_revision(before, plan), minute(at))


def to_do(account):
    return {task.bus_id: task.kind for task in account.tasks(KEY) if not task.passed_on}


def texts(plan):
    return [each.text for each in plan.instructions]


def test_orders_with_no_instructions_are_grouped_and_each_is_due_when_its_depot_is_to_be_called():
    assert [(each.number, each.bus_ids, each.due_at) for each in FIRST.instructions] == [
        (1, ("101",), AT),
        (2, ("201",), AT),
        (3, ("102",), minute(15)),
    ]
    assert [order.instruction for order in FIRST.assignments] == [1, 3, 2]


def test_the_searchs_own_instruction_is_kept_unless_its_driver_was_called_meanwhile():
    own = Instruction(number=1, kind="call", text="As the search put it", bus_ids=("102",), due_at=minute(15))
    assert texts(after(ACCOUNT, at=5, instructions=(own,))[1]) == [own.text]
    assert texts(after(TOLD, at=5, instructions=(own,))[1]) == []


def test_only_the_buses_whose_orders_changed_are_to_be_told():
    account, plan = after(TOLD)
    assert (to_do(account), plan.instructions, {o.instruction for o in plan.assignments}) == ({}, (), {None})
    assert to_do(after(TOLD, without=["102"], moved=["101"])[0]) == {"101": "change", "102": "release"}


def test_a_bus_that_was_never_called_needs_no_standing_down_but_one_that_may_have_been_does():
    assert to_do(after(ACCOUNT, at=0.2, without=["101", "102"])[0]) == {"201": "call"}
    assert to_do(after(ACCOUNT, at=5, without=["101", "102"])[0]) == {"201": "call", "101": "release"}


def test_a_call_that_is_marked_after_its_bus_was_dropped_is_taken_back():
    account, _ = after(ACCOUNT, at=0.2, without=["101"])
    assert to_do(account.marked(KEY, 1, ["101"], "1-1", MARK))["101"] == "release"


def test_a_mark_for_an_earlier_revision_leaves_a_changed_order_to_be_told():
    account, _ = after(ACCOUNT, moved=["101"])
    assert to_do(account.marked(KEY, 1, ["101", "102", "201"], None, MARK)) == {"101": "call"}


def test_what_is_still_to_be_told_outlasts_later_revisions_and_the_time_to_get_home():
    account, second = after(TOLD, without=["201"], moved=["101"])
    account, _ = after(account, second, at=1)
    assert to_do(account.brought_to(minute(300), [KEY], [KEY])) == {"101": "change", "201": "release"}


def test_a_bus_stays_on_its_trip_however_many_orders_come_and_go():
    joins = Departure(at=minute(26), stop="E", direction="inbound")
    order = {"leave_from": "E", "leave_at": minute(26), "departures": (joins,)}
    account, second = after(TOLD, at=12, moved=["101"], order=order)
    seems_free = Observed(on_road={"101": OnRoad("E", minute(13), departures_made=0)})
    assert account.next_free("101", minute(13), seems_free).at == minute(25)
    account, _ = after(account, second, at=13, without=["101"])
    out = account.next_free("101", minute(14))
    assert (out.station, out.at, out.line.code) == ("E", minute(25), "A")


def test_a_letter_is_kept_from_other_lines_while_a_bus_may_show_it():
    account, _ = after(TOLD, at=13, without=["201"], lines=(LOCAL,))
    assert {line.code for _, line in account.lines_on_show(minute(40))} == {"A", "B"}
    assert {line.code for _, line in account.lines_on_show(minute(45))} == {"A"}


def test_a_provisional_plan_asks_only_for_drivers_and_what_the_final_one_undoes_is_never_said():
    account, _ = revised(Account(), invented_plan(provisional=True), AT)
    (ready,) = (each for each in account.instructions(KEY) if each.kind == "ready")
    assert ready.text == "North depot: drivers to 2 buses; the line follows"
    readied = account.marked(KEY, 1, ready.bus_ids, ready.id, MARK)
    assert to_do(after(readied, without=["201"])[0]) == {"101": "call", "102": "call", "201": "release"}

    account, rough = after(TOLD, at=12, moved=["101"], without=["201"], provisional=True)
    final = FIRST.model_copy(update={"instructions": (), "made_at": minute(12)})
    assert texts(revised(account, next_revision(rough, final), minute(12))[1]) == []
    assert to_do(account.brought_to(minute(13), [KEY], [KEY])) == {"101": "change", "201": "release"}


def test_a_line_that_skips_a_station_is_one_call_and_keeps_its_letter():
    shorter = {"id": "shorter", "stops": tuple("BDE"), "stop_names": ("Station B", "Station D", "Station E")}
    line = LOCAL.model_copy(update=shorter | dict.fromkeys(("outbound_min", "inbound_min"), (0, 7, 11)))
    ends = Repeats(outbound_from="B", inbound_from="E")
    order = {"line_id": "shorter", "repeats": ends}
    account, plan = after(TOLD, at=12, moved=["101", "102"], order=order, lines=(line, FIRST.lines[1]))
    assert [(each.text, each.bus_ids) for each in plan.instructions] == [
        ("Line A skips Station C", ("101", "102"))
    ]
    assert (plan.changes, to_do(account)) == (
        ("Line A skips Station C.",),
        {"101": "change", "102": "change"},
    )


def test_trips_move_to_the_next_stop_when_a_line_loses_its_end_and_is_listed_the_other_way_round():
    moved = rerouted(FIRST.assignments[0], LOCAL, tuple("EDC"))
    assert [(d.stop, d.direction, d.at) for d in moved.departures] == [
        ("C", "inbound", minute(14)),
        ("E", "outbound", minute(25)),
    ]
    assert moved.repeats == Repeats(outbound_from="E", inbound_from="C")


def test_a_bus_taken_out_of_service_is_told_at_once_and_the_next_plan_lists_that_once():
    account = TOLD.taking_out("101", Signed(at=minute(12)), UTC)
    assert to_do(account) == {"101": "release"}
    account, plan = after(account, at=12.2, without=["101"])
    assert texts(plan) == [each.text for each in account.instructions(KEY) if each.unmarked]
    assert texts(plan) == ["101: out of service; set riders down for the next bus"]


def test_when_trains_return_each_line_makes_a_last_trip_and_every_bus_that_was_called_is_named():
    account, second = after(TOLD, at=13, without=["201"])
    account = wound_down(account, second, minute(20))
    last = closing_plan(account, second, minute(20), "trains are back")
    assert [each.bus_ids for each in last.instructions] == [("201",), ("101",), ("102",)]
    assert "last bus. Run the 08:25 from Station E to Station B, take on anyone" in texts(last)[1]
    assert last.summary == "Ended: trains are back. Stand down 3 buses."
    assert account.next_free("101", minute(21)).at == minute(40)
    assert to_do(account.marked(KEY, 3, ["101", "102", "201"], None, MARK)) == {}


def test_an_end_within_seconds_stands_down_the_calls_that_were_on_the_board_and_no_later_one():
    assert to_do(wound_down(ACCOUNT, FIRST, minute(0.1))) == {"101": "release", "201": "release"}
