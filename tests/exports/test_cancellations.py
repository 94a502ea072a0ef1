import csv
import html
import io
from datetime import timedelta

import pytest
from fastapi.testclient import TestClient

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.dispatch.account.ending import closing_plan, wound_down
from busbridge.dispatch.account.revising import account_of
from busbridge.exports.cancellations import cancellations_csv
from busbridge.exports.drivers.sheets import driver_sheets
from tests.support import gtfs
from tests.support.bus_town import bus_line, lender_for, lending, take, town
from tests.support.fake_board import TOKEN, FakeSource, board_app, record
from tests.support.invented_plan import AT, invented_plan

NAME = "=<b>10"


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """Bus 101 sets its riders down, and is lent for 90 minutes."""
    lender = lender_for(
        tmp_path_factory.mktemp("town"), town(bus_line(name=NAME, first="00:00")), max_share=0.5
    )
    loan = next(loan for loan in take(lending(lender, AT - timedelta(minutes=10))) if loan.follower)
    return invented_plan(loans=[loan.model_copy(update={"bus_id": "101"})])


def rows_of(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def client_for(plan, folder):
    source = FakeSource(gtfs.network(folder), plans=[plan], records=[record(plan)])
    return TestClient(board_app(source, token=TOKEN))


def test_a_row_names_each_trip_as_the_timetable_does(plan):
    rows, (loan,) = rows_of(cancellations_csv([plan])), plan.loans
    assert [row["trip_id"] for row in rows] == [trip.trip_id for trip in loan.cancelled]
    assert [row["cancel"] for row in rows] == ["rest of trip", "whole trip"]
    assert {(row["route"], row["route_id"], row["bus_id"]) for row in rows} == {(f"'{NAME}", "10", "101")}
    assert (rows[0]["from_stop_id"], rows[0]["start_date"]) == (loan.trip.stop_id, f"{AT:%Y%m%d}")
    assert rows_of(cancellations_csv([invented_plan()])) == []


@pytest.mark.parametrize(
    ("trip_id", "cell"),
    [
        *((same, same) for same in ("-12", "+A;-3", "@7", "007", "a  b", "x=1 (Sat)")),
        *((acts, f"'{acts}") for acts in ("=1+1", "@SUM(1)", "-1+cmd|x!A0")),
    ],
)
def test_an_id_is_unchanged_unless_a_spreadsheet_would_run_it(plan, trip_id, cell):
    trip = plan.loans[0].cancelled[0].model_copy(update={"trip_id": trip_id})
    loan = plan.loans[0].model_copy(update={"cancelled": (trip,)})
    assert rows_of(cancellations_csv([invented_plan(loans=[loan])]))[0]["trip_id"] == cell


@pytest.mark.parametrize(("exact", "start"), [("0", "06:46:12"), ("", "06:46:12"), ("1", "06:45:00")])
def test_a_trip_run_by_headway_keeps_the_start_that_its_vehicle_gave(tmp_path, exact, start):
    header = ["trip_id", "start_time", "end_time", "headway_secs", "exact_times"]
    rows = [[f"s1-{way}-0", "6:00:00", "12:00:00", 300, exact] for way in (0, 1)]
    found = town(bus_line(first="00:00", last="00:00")) | {"frequencies": [header, *rows]}
    lender = lender_for(tmp_path, found, max_share=1, max_headway_min=60, set_down_wait_min=30)
    vehicle = VehiclePosition("v", 40.04, -2.97, AT, trip_id="s1-1-0", start_time="6:46:12")
    first = [loan for loan in take(lending(lender, AT, vehicles=[vehicle])) if loan.vehicle_id]
    revised = take(lending(lender, AT + timedelta(minutes=1), own=first, takes_more=False))
    for loans in (first, revised):
        row = rows_of(cancellations_csv([invented_plan(loans=loans)]))[0]
        assert (row["cancel"], row["start_time"]) == ("rest of trip", start)


def test_the_driver_and_the_board_are_told_how_it_leaves_and_goes_back(plan, tmp_path):
    board = client_for(plan, tmp_path).get("/").text
    for page in (driver_sheets([plan]).decode(), board):
        assert NAME not in page
        assert "and set riders down for the next bus" in page
        assert f"on route {NAME} from Station 10s" in html.unescape(page)
    assert "at worst 10 min between buses, instead of 5" in board
    assert "<b>2</b> of <b>50</b> buses in use" in board


def test_after_the_ending_only_the_trips_that_it_cannot_reach_are_listed(plan, tmp_path):
    at = AT + timedelta(minutes=5)
    last = closing_plan(wound_down(account_of([plan], AT), plan, at), plan, at, "trains run")
    client = client_for(last, tmp_path)
    assert "Where each borrowed bus goes" in client.get("/").text
    for path in (f"plans/{plan.incident_id}", f"networks/{plan.network_id}"):
        rows = rows_of(client.get(f"/api/v1/{path}/exports/cancellations").content)
        assert 0 < len(rows) < len(plan.loans[0].cancelled)
        assert client.get(f"/api/v1/{path}/exports/csv").is_client_error
