from datetime import timedelta

import pytest

from busbridge.alerts.decoding.vehicles import VehiclePosition, decode_vehicles
from busbridge.dispatch.borrowing.sightings import sightings
from busbridge.railway.buses.day import BusDays
from busbridge.railway.buses.load import load_buses
from busbridge.settings.timetable import TimetableSettings
from tests.benchmarks.bus_matching import without_trip_ids
from tests.support.bus_town import AT, bus_line, lender_for, lending, take, town
from tests.support.shared import shared

MINUTE = timedelta(minutes=1)


@pytest.fixture(scope="module")
def lender(tmp_path_factory):
    return lender_for(tmp_path_factory.mktemp("town"), max_share=1, max_headway_min=60, set_down_wait_min=0)


def report(start_min, way=0, late_min=0, **fields):
    """Of the trip that leaves at that minute of the day."""
    call = max(480 - start_min - late_min, 0) / 5
    lat = 40.01 + 0.005 * (9 - call if way else call)
    usual = VehiclePosition(f"v{way}-{start_min}", lat, -2.97, AT, trip_id=f"s1-{way}-{start_min}")
    return usual._replace(**fields)


def everyone():
    return {(start, way): report(start, way) for start in range(440, 485, 5) for way in (0, 1)}


def only(lender, vehicle):
    return [each for own in sightings(lender.days.around(AT), [vehicle], AT).seen.values() for each in own]


def test_a_late_bus_is_free_later_and_goes_by_its_label(lender):
    loans = take(lending(lender, vehicles=[report(450, 1, late_min=7, label="533")]))
    (loan,) = (loan for loan in loans if loan.vehicle_id)
    assert (loan.bus_id, loan.vehicle_id, loan.trip.trip_id) == ("533", "v1-450", "s1-1-450")
    assert abs(loan.trip.at - (AT + 22 * MINUTE)) < MINUTE / 10


@pytest.mark.parametrize(
    "fault",
    [
        {"at": AT - 6 * MINUTE},
        {"at": None},
        {"lon": -2.9},
        {"lat": 0, "lon": 0},
        {"lat": 400},
        {"trip_id": "x"},
    ],
)
def test_a_report_that_is_old_or_off_the_route_matches_nothing(lender, fault):
    assert only(lender, report(460))
    assert not only(lender, report(460, **fault))


def test_a_label_that_is_no_fleet_number_is_not_a_name(lender):
    assert only(lender, report(460, label="Town Centre"))[0].name == "v0-460"


def test_a_bus_that_shows_its_next_trip_is_not_early(lender):
    assert only(lender, report(490, lat=40.03))[0].late_s == 0


def test_where_buses_report_a_silent_one_is_neither_taken_nor_relied_on(tmp_path):
    lender, vehicles = lender_for(tmp_path, max_share=1, max_headway_min=10), everyone()
    del vehicles[450, 1]
    loans = take(lending(lender, vehicles=list(vehicles.values())))
    assert loans
    assert not {loan.trip.trip_id for loan in loans} & {"s1-1-445", "s1-1-450", "s1-1-455"}


def test_a_bus_of_the_fleet_and_a_block_with_two_vehicles_are_not_offered(lender):
    vehicles = [report(450, 1), report(455, 1), report(455, 1, id="second"), report(460, 1)]
    loans = take(lending(lender, vehicles=vehicles, in_use={"v1-450"}))
    assert {loan.trip.trip_id for loan in loans} & {"s1-1-450", "s1-1-455", "s1-1-460"} == {"s1-1-460"}


def test_a_lent_vehicle_that_reports_another_trip_is_not_lent_twice(lender):
    theirs = [loan for loan in take(lending(lender, vehicles=[report(450, 1)])) if loan.vehicle_id]
    again = lending(lender, others=theirs, vehicles=[report(460, 1, id="v1-450", label="77")])
    assert not [loan for loan in take(again) if loan.vehicle_id]


def test_a_trip_run_by_frequency_is_told_by_its_start_or_its_place(tmp_path):
    found = town(bus_line(first="00:00", last="00:00"))
    header = ["trip_id", "start_time", "end_time", "headway_secs"]
    lender = lender_for(tmp_path, found | {"frequencies": [header, ["s1-0-0", "6:00:00", "12:00:00", 600]]})
    for said, matched in ((None, "07:40:00"), ("7:30:00", "07:30:00"), ("07:41:12", "07:40:00")):
        (sighting,) = only(lender, report(461, trip_id="s1-0-0", start_time=said))
        assert sighting.run.start_time == matched


def by_start(start_min, way=0, **fields):
    name = {"trip_id": None, "route_id": "10", "direction_id": way, "start_date": "20260310"}
    return report(
        start_min, way, **name | {"start_time": f"{start_min // 60}:{start_min % 60:02}:00"} | fields
    )


@pytest.mark.parametrize("way", [0, 1])
def test_a_trip_may_be_named_by_route_direction_and_start(lender, way):
    assert [each.run.trip.id for each in only(lender, by_start(460, way))] == [f"s1-{way}-460"]


@pytest.mark.parametrize(
    "fault",
    [
        {"start_time": "07:41:00"},
        {"start_time": "soon"},
        {"start_time": None},
        {"route_id": "11"},
        {"direction_id": None},
        {"schedule_relationship": "ADDED"},
    ],
)
def test_a_start_that_names_no_one_trip_matches_nothing(lender, fault):
    assert not only(lender, by_start(460, **fault))


def test_a_bus_whose_trip_is_cancelled_is_neither_taken_nor_relied_on(lender):
    offered = lending(lender, vehicles=[report(450, 1, schedule_relationship="CANCELED")])
    assert "s1-1-450" in {run.trip.id for run in offered.ledger.gone}
    assert "s1-1-450" in {loan.trip.trip_id for loan in take(lending(lender))}
    assert "s1-1-450" not in {loan.trip.trip_id for loan in take(offered)}


@pytest.mark.slow
def test_halifax_matches_as_well_without_trip_ids():
    snapshot = decode_vehicles(shared("data/vehicles/halifax/vehicles.pb").read_bytes(), "Halifax")
    buses = load_buses(shared("data/vehicles/halifax/gtfs.zip"), TimetableSettings(cache=False))
    workings = BusDays(buses).around(snapshot.timestamp)
    by_id, by_name = (
        {each.vehicle.id: each.run for own in found.seen.values() for each in own}
        for vehicles in (snapshot.vehicles, without_trip_ids(workings, snapshot.vehicles))
        for found in [sightings(workings, vehicles, snapshot.timestamp)]
    )
    assert len(by_id) == 280
    assert by_name == by_id
