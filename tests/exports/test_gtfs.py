import csv
import io
import zipfile
from datetime import UTC, datetime

import pytest

from busbridge.errors import InputError
from busbridge.exports.gtfs import shuttle_gtfs
from tests.support.invented_plan import invented_plan
from tests.support.routed_plan import routed_plan


def table(plans, name):
    with zipfile.ZipFile(io.BytesIO(shuttle_gtfs(plans))) as feed:
        return list(csv.DictReader(io.StringIO(feed.read(f"{name}.txt").decode())))


def calls(plan, trip_id):
    rows = table([plan], "stop_times")
    return [(row["stop_id"], row["departure_time"]) for row in rows if row["trip_id"] == trip_id]


def test_trips_follow_the_orders_in_local_time():
    plan = invented_plan()
    assert len(table([plan], "trips")) == 6
    assert calls(plan, "metro-1:A:1") == [
        ("B", "08:10:00"),
        ("C", "08:14:00"),
        ("D", "08:18:00"),
        ("E", "08:22:00"),
    ]
    assert calls(plan, "metro-1:B:2") == [("E", "08:27:00"), ("B", "08:36:00")]


def test_buses_that_travel_together_are_one_trip():
    first = invented_plan().assignments[0]
    plan = invented_plan(assignments=[first, first.model_copy(update={"bus_id": "twin"})])
    assert len(table([plan], "trips")) == 2
    assert [route["route_short_name"] for route in table([plan], "routes")] == ["Shuttle A"]


def test_a_trip_over_midnight_stays_in_the_day_it_began():
    plan = invented_plan(at=datetime(2026, 3, 3, 22, 45, tzinfo=UTC))
    assert calls(plan, "metro-1:B:1") == [("B", "23:57:00"), ("E", "24:06:00")]
    assert [row["date"] for row in table([plan], "calendar_dates")] == ["20260303", "20260304"]


@pytest.mark.parametrize(
    ("at", "day", "departure"),
    [
        # The clocks go forward at 02:00, so the service day starts at 23:00 the evening before.
        (datetime(2026, 3, 29, 0, 0, tzinfo=UTC), "20260329", "02:12:00"),
        # The clocks go back at 03:00, so the service day starts at 01:00, and 00:12 is the day before's.
        (datetime(2026, 10, 24, 22, 0, tzinfo=UTC), "20261024", "24:12:00"),
    ],
)
def test_times_count_from_noon_less_twelve_hours_when_the_clocks_change(at, day, departure):
    plan = invented_plan(at=at)
    assert calls(plan, "metro-1:B:1")[0] == ("B", departure)
    assert {t["trip_id"]: t["service_id"] for t in table([plan], "trips")}["metro-1:B:1"] == day


@pytest.mark.parametrize(
    ("plans", "cause"),
    [
        ([invented_plan(lines=[], assignments=[])], "no bus has a timed trip"),
        ([invented_plan(), invented_plan(network_id="other")], "several networks"),
        ([invented_plan(agency_url="")], "agency.txt"),
        ([invented_plan(stations=[])], "no coordinates for the stop B"),
    ],
)
def test_what_would_not_be_valid_is_refused(plans, cause):
    with pytest.raises(InputError, match=cause):
        shuttle_gtfs(plans)


def test_buses_call_at_their_kerbs_under_the_agencys_own_ids():
    plan = routed_plan()
    assert [stop for trip in ("B:1", "B:2") for stop, _ in calls(plan, f"metro-1:{trip}")] == [
        "Bn",
        "En",
        "Es",
        "Bs",
    ]
    assert table([plan], "stops")[0] == {
        "stop_id": "Bn",
        "stop_name": "Gate Bn",
        "stop_lat": "40.0005",
        "stop_lon": "-2.976",
    }


def test_a_trips_shape_ends_where_riders_are_set_down_and_credits_the_map():
    plan = routed_plan()
    shape_id = {trip["trip_id"]: trip["shape_id"] for trip in table([plan], "trips")}["metro-1:B:1"]
    lats = [row["shape_pt_lat"] for row in table([plan], "shapes") if row["shape_id"] == shape_id]
    assert lats == ["40.0005", "40.004", "40.004", "40.0005"]
    assert "OpenStreetMap" in table([plan], "attributions")[0]["organization_name"]


def test_a_trip_whose_way_is_partly_unknown_has_no_shape():
    trips = [trip for trip in table([routed_plan(unknown=[1])], "trips") if trip["route_id"] == "metro-1:A"]
    assert {(trip["direction_id"], bool(trip["shape_id"])) for trip in trips} == {("0", False), ("1", True)}
    assert "shape_id" not in table([invented_plan()], "trips")[0]
