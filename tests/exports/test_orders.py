import csv
import io
from datetime import UTC, datetime, timedelta

import pytest

from busbridge.exports.instructions import instructions_csv
from busbridge.exports.orders import orders_csv
from busbridge.messages.clock import clock
from tests.support.invented_plan import invented_plan, one_way_plan


def text(plan):
    return io.StringIO(orders_csv([plan]).decode("utf-8-sig"))


def test_each_bus_has_a_row_in_local_time_in_the_order_of_leaving():
    rows = list(csv.DictReader(text(invented_plan(names={"B": "Chamartín, Norte"}))))
    assert [row["bus_id"] for row in rows] == ["101", "201", "102"]
    expected = {
        "depot": "North depot",
        "leave_at": "2026-03-03 08:01:00",
        "line_code": "A",
        "first_stop": "Chamartín, Norte",
        "arrive_at": "2026-03-03 08:09:00",
        "towards": "Station E",
        "departures": "08:10 08:25",
        "timezone": "Europe/Madrid",
    }
    assert {column: rows[0][column] for column in expected} == expected


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", " \t=1", "\r=1", "x;=1", "x\n=1", 'x;"=1'])
def test_no_cell_is_a_formula_whatever_the_list_separator(name, delimiter):
    rows = csv.reader(text(invented_plan(names={"B": name}, depot=name)), delimiter=delimiter)
    cells = [cell for row in rows for cell in row]
    assert any("'" in cell for cell in cells) or "\n" in name
    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]


def test_when_clocks_go_back_no_bus_arrives_before_it_leaves():
    plan, leaves = invented_plan(), datetime(2026, 10, 25, 0, 55, tzinfo=UTC)
    order = plan.assignments[0]
    arrives = leaves + timedelta(minutes=10)
    departures = (order.departures[0].model_copy(update={"at": arrives + timedelta(hours=1)}),)
    order = order.model_copy(update={"leave_at": leaves, "arrive_at": arrives, "departures": departures})
    (row,) = csv.DictReader(text(plan.model_copy(update={"assignments": (order,)})))
    times = [row[column] for column in ("leave_at", "arrive_at", "departures")]
    assert times == ["2026-10-25 02:55:00+02:00", "2026-10-25 02:05:00+01:00", "03:05+01:00"]
    assert [clock(moment, plan.zone) for moment in (leaves, arrives)] == ["02:55 CEST", "02:05 CET"]


def test_a_row_says_when_to_call_and_where_each_trip_begins():
    (row,) = csv.DictReader(text(one_way_plan()))
    columns = ("call_at", "departures", "departure_stops", "pattern", "then_home")
    expected = ["2026-03-03 08:00:00", "08:10 08:30", "Station C | Station C", "Twice from C.", "yes"]
    assert [row[column] for column in columns] == expected


def test_both_files_lead_with_the_instructions_in_order_also_for_a_plan_stored_with_none():
    plan = invented_plan(depot="=Depot")
    said = list(csv.DictReader(io.StringIO(instructions_csv([plan]).decode("utf-8-sig"))))
    assert [(row["instruction"], row["due_at"], row["bus_ids"]) for row in said] == [
        ("1", "08:00", "101"),
        ("2", "08:00", "201"),
        ("3", "08:15", "102"),
    ]
    assert said[1]["text"] == "'=Depot: 1 bus to Station B, line B towards Station E"
    assert [row[:2] for row in csv.reader(text(plan))][1:] == [
        [row["instruction"], row["text"]] for row in said
    ]
