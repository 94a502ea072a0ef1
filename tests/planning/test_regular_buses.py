"""Route 7 runs beside the closed stretch: six buses an hour, 10 minutes from C to E."""

from datetime import timedelta

import pytest

from busbridge.messages.plan.loans import RouteTrip
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.settings.root import NetworkSettings
from busbridge.solver.problem.way_table import WayTable
from tests.support.gtfs import Line, write_gtfs
from tests.support.search import solver
from tests.support.situations import NOON, closure, hourly, incident, said

STATIONS = {station: (40, 0.03 * k) for k, station in enumerate("ABCDEFG")}
CLOSED = incident(closure("C D E"))


def planner_for(folder, riders=100, north=0.001, ridership=None, last="23:00", **sections):
    """The stops are 111 m north of the stations, unless `north` says otherwise."""
    lines = [Line("R", "A B C D E F G"), Line("7", "c d e", hop_min=5, route_type=3, last=last)]
    places = STATIONS | {stop: (40 + north, STATIONS[stop.upper()][1]) for stop in "cde"}
    if ridership:
        (folder / "ridership.csv").write_text(ridership)
        sections["borrowing"] = {"ridership": folder / "ridership.csv"}
    return Planner.load(
        NetworkSettings(
            gtfs=write_gtfs(folder / "gtfs", lines, places=places),
            timetable={"cache": False},
            demand=hourly(folder, A_G=riders),
            fleet={"buses": 10, "capacity": 70},
            solver=solver(),
            **sections,
        )
    )


def quickest(planner, **more):
    table = WayTable(planner.builder.build(CLOSED, NOON, **more).problem)
    way = table.between("C", "E")[0]
    return way, table.room_per_hour(way), [table.rooms[room] for room in way.rooms]


def test_a_regular_bus_takes_its_walks_its_wait_and_its_ride(tmp_path):
    way, room_per_hour, (room,) = quickest(planner := planner_for(tmp_path))
    assert (way.kind, way.rides[0].route_id, way.rides[0].board_id) == ("regular_bus", "7", "c")
    assert way.minutes == pytest.approx(2 * 1.5 * 0.1112 * 1.3 / 4.5 * 60 + 5 + 10, abs=0.02)
    assert 6 * 65 < room_per_hour < 6 * 70
    assert room.estimate
    assert "Those of 7 are estimated" in said(planner.builder.build(CLOSED, NOON))


@pytest.mark.parametrize(
    "changes", [{"north": 0.005}, {"last": "11:00"}, {"roads": {"regular_buses": False}}]
)
def test_none_is_offered_if_it_stops_too_far_away_has_ended_or_is_switched_off(tmp_path, changes):
    assert quickest(planner_for(tmp_path, **changes))[0].kind == "give_up"


def test_its_room_comes_from_its_ridership_even_where_no_bus_is_borrowed(tmp_path):
    """Twelve trips share 960 boardings, of whom three in eight are aboard on either hop."""
    _, room_per_hour, (room,) = quickest(planner_for(tmp_path, ridership="route,hour,boardings\n7,12,960\n"))
    assert (room_per_hour, room.estimate) == (pytest.approx(6 * (70 - 30)), False)


def test_a_trip_whose_bus_is_borrowed_takes_nobody(tmp_path):
    planner = planner_for(tmp_path)
    trip = RouteTrip(
        **{"route_id": "7", "route": "7", "trip_id": "s1-0-730", "towards": "e", "call": 0},
        **{"service_date": NOON.date(), "start_time": "12:10:00", "stop_id": "c", "stop_name": "c"},
        at=NOON + timedelta(minutes=10),
    )
    assert quickest(planner, cancelled=[trip])[1] == pytest.approx(quickest(planner)[1] - 70)


def test_its_room_ends_with_its_last_bus(tmp_path):
    assert quickest(planner_for(tmp_path, last="13:30"))[2][0].until_min in (90, 95)


def test_no_bridge_is_sent_for_riders_who_fit_on_it(tmp_path):
    (plan,) = planner_for(tmp_path, riders=200).plan(PlanRequest([CLOSED], NOON)).plans
    (route,) = plan.forecast.other_ways
    assert (plan.buses, route.kind, route.route_id, route.full_at) == (0, "regular_bus", "7", None)
    assert route.riders_per_hour == pytest.approx(200, rel=0.05)
    assert "Riders also take bus 7." in plan.forecast.text


def test_the_plan_warns_with_the_time_when_it_will_be_full(tmp_path):
    (plan,) = planner_for(tmp_path, riders=1500).plan(PlanRequest([CLOSED], NOON)).plans
    (route,) = plan.forecast.other_ways
    assert plan.buses
    assert 0 < route.riders_per_hour <= route.room_per_hour
    assert NOON <= route.full_at <= NOON + timedelta(minutes=10)
    assert f"Likely to be full: bus 7 ({route.full_at:%H:%M})." in plan.summary
    assert "with room for an estimated" in route.text


@pytest.fixture(scope="module")
def side_by_side(tmp_path_factory):
    """R's riders take route 7 from c to e, and S's from d to f, so each is limited by another stretch."""
    folder = tmp_path_factory.mktemp("side_by_side")
    lines = [
        Line("R", "A B C D E F G"),
        Line("S", "V W X Y Z"),
        Line("7", "c d e f", hop_min=5, route_type=3),
    ]
    places = STATIONS | {
        "V": (40.05, 0.09),
        "W": (40.003, 0.09),
        "X": (40.03, 0.12),
        "Y": (40.003, 0.15),
        "Z": (40.05, 0.15),
    }
    places |= {stop: (40.001, STATIONS[stop.upper()][1]) for stop in "cdef"}
    planner = Planner.load(
        NetworkSettings(
            gtfs=write_gtfs(folder / "gtfs", lines, places=places),
            timetable={"cache": False},
            demand=hourly(folder, C_E=900, W_Y=900),
            fleet={"buses": 0},
            solver=solver(),
        )
    )
    closures = {"R": closure("C D E"), "S": closure("W X Y", route="S")}
    return planner, [incident(each).model_copy(update={"id": key}) for key, each in closures.items()]


def on_route_7(plan):
    return next((route for route in plan.forecast.other_ways if route.route_id == "7"), None)


@pytest.mark.parametrize("together", [True, False])
def test_two_incidents_do_not_count_on_the_same_places(side_by_side, together):
    planner, (first, second) = side_by_side
    (alone,) = planner.plan(PlanRequest([first], NOON)).plans
    room = on_route_7(alone).room_per_hour
    assert on_route_7(alone).riders_per_hour > 0.8 * room
    previous = {} if together else {"R": alone}
    done = planner.plan(PlanRequest([first, second], NOON, previous, frozenset(previous)))
    plans = previous | {plan.incident_id: plan for plan in done.plans}
    assert 0.8 * room < sum(on_route_7(plan).riders_per_hour for plan in plans.values()) < 1.05 * room
    assert any("is shared with another incident's riders" in note.text for note in plans["S"].assumptions)


def test_works_that_begin_later_take_no_room_now(side_by_side):
    planner, (first, second) = side_by_side
    later = second.model_copy(update={"start": NOON + timedelta(hours=3)})
    for plan in planner.plan(PlanRequest([first, later], NOON)).plans:
        assert on_route_7(plan).room_per_hour > 6 * 60
