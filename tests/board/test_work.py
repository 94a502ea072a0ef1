"""The one instruction at the top of an incident, as time passes and orders are passed on."""

import re
from datetime import timedelta

from busbridge.board.card.chart import LEFT, RIGHT, chart_of
from busbridge.dispatch.account.account import Account
from busbridge.dispatch.account.revising import account_of, revised
from busbridge.dispatch.tracking.picture import Picture
from busbridge.messages.plan.instructions import Instruction
from busbridge.messages.plan.revisions import next_revision
from busbridge.messages.record import Signed
from tests.board.test_page import words
from tests.support.fake_board import proposal, record, status
from tests.support.invented_plan import AT, invented_plan

MINUTE = timedelta(minutes=1)
PLAN = invented_plan()
CALLED = account_of([PLAN], AT).marked("metro-1", 1, ["101", "201"], None, Signed(by="Desk 1", at=AT))


def instruction(client):
    found = re.search(r'<h3 class="order.*?>(.*?)</h3>', client.get("/").text, re.S)
    return " ".join(re.sub("<[^>]+>", "", found[1]).split())


def test_the_countdown_runs_to_the_next_call(client, source):
    source.show(records=[record(PLAN, CALLED)])
    source.clock += 14.9 * MINUTE
    assert instruction(client) == "Nothing to do now"
    assert "1 more at 08:15 Unless trains are back. in 1 min" in words(client)
    assert "Desk 1 at 08:00" in words(client)
    source.clock += 0.1 * MINUTE
    assert instruction(client) == "Call 1 more bus now"


def test_orders_that_nobody_marked_are_never_shown_as_done(client, source):
    source.clock += 12 * MINUTE
    assert instruction(client) == "2 instructions not marked as passed on"
    source.clock += 3 * MINUTE
    assert instruction(client) == "Call 1 more bus now"
    assert "2 earlier instructions not marked as passed on" in words(client)


def test_a_revision_leads_with_just_the_buses_whose_orders_changed(client, source):
    moved = PLAN.assignments[0].model_copy(update={"line_id": "express"})
    second = next_revision(PLAN, invented_plan(assignments=[moved, PLAN.assignments[1]]))
    account, second = revised(CALLED, second, AT)
    source.show(plans=[second], records=[record(second, account)])
    assert instruction(client) == "New orders for 1 bus, stand down 1"
    assert re.search(
        "101: to Station B, line B towards Station E .* 201: not needed after all", words(client)
    )


def test_a_held_plan_is_shown_as_a_question_and_cannot_be_had_as_orders(client, source):
    held = {"incident_id": "metro-1", "buses": 3, "since": AT, "text": "It waits."}
    waiting = record(PLAN, Account(), held=proposal(PLAN, goes_ahead_at=AT + 5 * MINUTE))
    source.show(plans=[], records=[waiting], statuses=[status(held=[held], faults=["It waits."])])
    page = words(client)
    assert instruction(client) == "Approve 3 buses?"
    assert "Held It waits." in page and "goes ahead by itself at 08:05" in page
    assert not re.search(r"Fault|Call \d|Driver sheets|Final", page)
    assert client.get("/api/v1/plans").json() == {"plans": []}
    assert client.get("/api/v1/plans/metro-1/exports/csv").status_code == 404


def test_a_held_revision_is_the_one_thing_to_do_and_its_choice_is_not_shown_as_obeyed(client, source):
    choice = {"id": "all_stops_only", "text": "All-stops only", "steering": {"all_stops_only": True}}
    larger = invented_plan(buses=5, steering=choice["steering"], made_at=AT + 2 * MINUTE)
    waiting = record(PLAN, CALLED, held=proposal(larger), choices=[choice | {"at": AT + MINUTE}])
    source.show(records=[waiting])
    assert instruction(client) == "Approve 2 more buses?"
    assert "Nothing to do" not in words(client)
    assert "Not yet in this plan All-stops only" in words(client)


def test_the_chart_puts_times_and_figures_where_they_belong():
    chart = chart_of(PLAN.forecast, AT + 15 * MINUTE, PLAN.zone)
    minute = (RIGHT - LEFT) / 60
    places = (chart.now, *chart.overflows, chart.median, *chart.back)
    assert [round((x - LEFT) / minute) for x in places] == [15, 20, 30, 10, 60]
    assert [(round((x - LEFT) / minute), at) for x, at in chart.ticks] == [
        (m, AT + m * MINUTE) for m in range(0, 61, 10)
    ]
    crowd, wait, _ = chart.strips
    peak = min(float(y) for y in re.findall(r" ([\d.]+)", crowd.line))
    assert round((crowd.bottom - peak) / (crowd.bottom - crowd.top) * crowd.most) == 380
    assert round((float(wait.line.rpartition("L")[2].split()[0]) - LEFT) / minute) == 50


def test_instructions_that_follow_each_other_are_shown_together_each_with_its_own_mark(client, source):
    said = [
        Instruction(number=n, kind="call", text=f"Say {n}", bus_ids=(bus,), due_at=AT + n * MINUTE / 2)
        for n, bus in enumerate(["201", "101", "102"], start=1)
    ]
    account, plan = revised(Account(), invented_plan(instructions=said), AT)
    source.show(
        plans=[plan], records=[record(plan, account.marked("metro-1", 1, ["101"], "1-2", Signed(at=AT)))]
    )
    assert re.search("Call 2 more buses now Say 1 .* Say 3 .* 1 instruction passed on Say 2", words(client))


def test_a_provisional_plan_asks_for_drivers_and_for_its_orders_only_if_no_final_plan_comes(client, source):
    account, plan = revised(Account(), invented_plan(provisional=True), AT)
    source.show(plans=[plan], records=[record(plan, account)])
    assert (instruction(client), "towards" in words(client).partition("Forecast")[0]) == (
        "Drivers to 2 buses now",
        False,
    )
    source.show(records=[record(plan, account.letting_stand("metro-1"))])
    assert (instruction(client), "in seconds" in words(client)) == ("Call 2 buses now", False)


def test_buses_that_are_left_out_as_working_routes_are_listed(client, source):
    source.seen = Picture(serial=1, on_routes=frozenset({"202"}))
    assert "1 bus left out as working regular routes 202" in words(client)
