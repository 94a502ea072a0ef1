from functools import partial
from random import Random

import pytest

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.board.buses import panel_of
from busbridge.messages.plan.loans import Loan
from tests.support.tracked import DEPOT_KM, Tracked, at, driven_km, order, place, plan_of


def one_bus(**options):
    return Tracked(plan_of(order("a")), **options)


def minutes(moment):
    return (moment - at(0)).total_seconds() / 60


@pytest.mark.parametrize("depot", [DEPOT_KM, None])
@pytest.mark.parametrize(
    ("minute", "state", "text"),
    [
        (3, "not_left", "Has not left yet."),
        (9, "on_its_way", "Making for Station B."),
        (14.5, "on_its_line", "At Station B."),
        (21, "on_its_line", "Making for Station D."),
        (36, "on_its_line", "Making for Station C."),
        (120, "finished", "Has made its last trip."),
    ],
)
def test_a_bus_that_does_as_it_is_told(depot, minute, state, text):
    tracked = one_bus(depot=depot).drive(0, minute, a=driven_km)
    assert (tracked.report("a").state, tracked.report("a").text, tracked.reason) == (state, text, None)


@pytest.mark.parametrize("step_min", [1 / 6, 1, 1.9])
def test_a_bus_a_whole_round_trip_late_is_not_taken_to_be_on_time(step_min):
    random, tracked = Random(1), one_bus()
    for step in range(round(80 / step_min) + 1):
        km = driven_km(step * step_min, slowness=2) + random.gauss(0, 0.02)
        bend_km = 0.3 * min(km % 1, 1 - km % 1) + random.gauss(0, 0.02)
        tracked.hear(step * step_min, VehiclePosition("a", *place(km, bend_km), at(step * step_min)))
    # It began its third trip at minute 66, and by its orders would be on its fifth.
    on_road = tracked.observed.on_road["a"]
    assert (on_road.departures_made, on_road.stop, on_road.trip.direction) == (3, "E", "outbound")
    assert (tracked.report("a").state, tracked.report("a").late_min) == ("late", pytest.approx(27, abs=2))


def test_it_is_free_where_and_when_its_trip_ends():
    on_road = one_bus().drive(0, 20.5, a=driven_km).observed.on_road["a"]
    assert (on_road.stop, on_road.departures_made, on_road.trip.stop) == ("E", 1, "D")
    assert [minutes(on_road.trip.at), minutes(on_road.free_at)] == pytest.approx([22, 26], abs=0.3)


@pytest.mark.parametrize("depot", [DEPOT_KM, None])
@pytest.mark.parametrize("heard_until", [-1, 17])
def test_it_is_found_again_after_a_restart_or_a_silence(depot, heard_until):
    tracked = one_bus(depot=depot).drive(0, heard_until, a=driven_km).drive(64, 66, a=driven_km)
    on_road = tracked.observed.on_road["a"]
    assert (on_road.departures_made, on_road.trip.direction, tracked.report("a").state) == (
        4,
        "inbound",
        "on_its_line",
    )


def test_under_new_orders_it_first_ends_its_trip_and_is_no_longer_late():
    slow = partial(driven_km, slowness=2)
    tracked = one_bus().drive(0, 33, a=slow)
    assert tracked.report("a").state == "late"
    tracked.plan = plan_of(order("a", 45, "E", continues=True, leave_at=None), made_min=33, road_factor=2)
    assert tracked.observed.on_road["a"].departures_made == 0
    on_road = tracked.drive(33, 40, a=slow).observed.on_road["a"]
    assert (on_road.stop, on_road.departures_made, tracked.report("a").state) == ("E", 0, "on_its_line")
    assert tracked.drive(40, 48, a=slow).observed.on_road["a"].departures_made == 1


def test_a_bus_far_from_its_course_is_planned_by_its_orders():
    tracked = one_bus().drive(0, 20, a=driven_km)
    for minute in range(21, 31):
        tracked.hear(minute, VehiclePosition("a", *place(1, (minute - 20) / 2), at(minute)))
    assert "Far from any road" in tracked.report("a").text
    assert tracked.observed.on_road == {}


@pytest.mark.parametrize(
    ("position", "why"),
    [
        (None, "Last heard 3 min ago"),
        (VehiclePosition("a", 0, 0, at(23)), "not a place on earth"),
        (VehiclePosition("a", 140, 3, at(23)), "not a place on earth"),
        (VehiclePosition("a", *place(40), at(23)), "than a bus can drive"),
        (VehiclePosition("a", *place(2), at(90)), "dated in the future"),
    ],
)
def test_an_old_or_impossible_position_falls_back_on_the_orders_and_says_so(position, why):
    tracked = one_bus().drive(0, 20, a=driven_km).hear(23, *filter(None, [position]))
    report = tracked.report("a")
    assert (report.state, report.by_orders, tracked.observed.on_road) == ("silent", "on_its_line", {})
    assert why in report.text
    assert report.text.endswith("By its orders it is on its line.")
    assert report.lat == pytest.approx(40)
    assert tracked.drive(23.5, 24.5, a=driven_km).report("a").state == "on_its_line"


def test_a_namesake_in_another_city_is_not_the_bus():
    tracked = one_bus().drive(0, 30, a=lambda _: 500)
    assert (tracked.report("a").state, tracked.reason) == ("silent", None)
    assert "500 km from its line" in tracked.report("a").text


def test_an_earlier_position_that_comes_later_is_passed_over():
    tracked = one_bus().drive(0, 20, a=driven_km).hear(20, VehiclePosition("a", *place(1), at(19)))
    assert tracked.report("a").seen_at == at(20)


def test_a_bus_that_was_never_heard_has_no_place():
    report = one_bus().hear(30, other=1).report("a")
    assert (report.state, report.lat, report.lon, report.seen_at) == ("silent", None, None, None)


def test_a_label_matches_unless_two_vehicles_show_it():
    bus, train = (VehiclePosition(name, *place(DEPOT_KM), at(1), label="a") for name in ("y7", "R-1"))
    assert one_bus().hear(1, bus).report("a").vehicle_id == "y7"
    tracked = one_bus().hear(1, bus, train)
    assert "Several vehicles" in tracked.report("a").text
    tracked.assigned = {"a": "y7"}
    assert tracked.hear(1).report("a").state == "not_left"


def test_a_vehicle_that_took_an_order_is_followed_and_gets_no_other():
    tracked = one_bus().drive(0, 11, a=lambda _: DEPOT_KM, spare=driven_km)
    assert (tracked.observed.absent, tracked.report("spare").state) == ({"a"}, "no_orders")
    tracked.assigned = {"a": "spare"}
    report = tracked.drive(11, 12, a=lambda _: DEPOT_KM, spare=driven_km).report("a")
    assert (report.state, report.vehicle_id, tracked.observed.absent) == ("on_its_way", "spare", {"spare"})


def test_a_borrowed_bus_is_followed_from_where_it_leaves_its_route():
    names = dict.fromkeys(
        ("route_id", "route", "trip_id", "start_time", "towards", "stop_id", "stop_name"), ""
    )
    trip = names | {"service_date": at(0).date(), "call": 3, "at": at(5)}
    loan = Loan(bus_id="a", trip=trip, until=at(60), **place(DEPOT_KM)._asdict())
    tracked = Tracked(plan_of(order("a"), loans=[loan]), depot=None)
    tracked.drive(0, 4.5, a=lambda minute: DEPOT_KM - (5 - minute) / 3)
    assert (tracked.report("a").text, tracked.observed.on_road) == ("Still on its own route.", {})
    assert tracked.drive(5, 9, a=driven_km).report("a").state == "on_its_way"


def test_the_board_says_so_while_no_vehicle_is_a_bus_of_the_fleet():
    def warning():
        return panel_of(tracked.plan, tracked.tracker.picture, None, tracked.now).warning

    tracked = one_bus().hear(1)
    assert warning() is None
    tracked.hear(2, stranger=5)
    assert warning().startswith("Confirm each bus by radio: no vehicle in the feed (such as stranger) has")
    tracked.hear(3, stranger=5, spare=DEPOT_KM)
    assert warning() is None


def test_a_bus_first_heard_after_it_was_to_begin_a_trip_is_not_taken_to_be_on_its_way_to_that():
    moved = order("a", first_min=5, leave_from="B", leave_at=at(4))
    seen = Tracked(plan_of(moved)).hear(7, a=0.6).observed.on_road["a"]
    assert (seen.departures_made, seen.stop) == (1, "E")
