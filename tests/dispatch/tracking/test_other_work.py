import pytest

from busbridge.alerts.decoding.vehicles import VehiclePosition
from tests.support.tracked import DEPOT_KM, Tracked, at, driven_km, order, place, plan_of


def signed_on(tracked, minute, bus_id, km, trip_id="regular-1", **more):
    return tracked.hear(minute, VehiclePosition(bus_id, *place(km), at(minute), trip_id=trip_id, **more))


@pytest.mark.parametrize("sign", [{}, {"trip_id": None, "route_id": "10"}])
def test_a_fleet_bus_on_a_route_can_take_no_order_until_it_signs_off(sign):
    tracked = signed_on(Tracked(plan_of(order("a"))), 1, "spare", 5, **sign)
    assert (tracked.observed.absent, tracked.observed.on_routes, tracked.reason) == (
        {"spare"},
        {"spare"},
        None,
    )
    assert tracked.report("spare").text == "Reported on a regular route, so it can take no order."
    assert tracked.hear(2, spare=5).observed.absent == set()


def test_it_is_free_in_its_depot_or_after_ten_minutes_of_silence():
    tracked = signed_on(Tracked(plan_of(order("a"))), 1, "spare", DEPOT_KM + 1)
    assert (tracked.hear(10).observed.absent, tracked.hear(12).observed.absent) == ({"spare"}, set())
    assert signed_on(tracked, 13, "spare", DEPOT_KM).observed.absent == set()


def test_one_that_was_ordered_before_it_was_heard_is_replaced_at_once():
    tracked = signed_on(Tracked(plan_of(order("a"))), 0.5, "a", 5)
    assert (tracked.reason, tracked.report("a").state) == ("1 bus working a regular route", "not_left")
    tracked.plan = plan_of(order("b"), made_min=1)
    assert (signed_on(tracked, 8, "a", 6, "regular-2").reason, tracked.observed.absent) == (None, {"a"})


def test_one_that_is_held_back_may_be_put_on_a_route_meanwhile():
    tracked = Tracked(plan_of(order("a", 50, call_at=at(35)))).hear(1, a=DEPOT_KM)
    assert signed_on(tracked, 10, "a", 2).observed.on_routes == {"a"}
    tracked.assigned = {"a": "a"}
    assert signed_on(tracked, 11, "a", 2).observed.absent == set()


def test_a_driver_who_signs_on_to_the_shuttle_keeps_the_order_and_may_have_another():
    tracked = Tracked(plan_of(order("a", call_at=at(0)))).hear(1, a=DEPOT_KM)
    for minute in range(3, 30):
        assert signed_on(tracked, minute, "a", driven_km(minute + 3), "shuttle").observed.absent == set()
    tracked.plan = plan_of(order("b"), made_min=30)
    assert signed_on(tracked, 31, "a", 1, "shuttle").observed.absent == set()
    assert signed_on(tracked, 32, "a", 1).observed.absent == {"a"}


@pytest.mark.parametrize(("said", "busy"), [("CANCELED", set()), ("DELETED", set()), ("ADDED", {"spare"})])
def test_a_bus_whose_trip_is_cancelled_is_free(said, busy):
    tracked = signed_on(Tracked(plan_of(order("a"))), 1, "spare", 5)
    assert signed_on(tracked, 2, "spare", 5, schedule_relationship=said).observed.absent == busy


def test_a_bus_that_a_dispatcher_has_freed_is_on_no_route_whatever_it_reports():
    tracked = signed_on(Tracked(plan_of(order("a"))), 1, "spare", 5)
    tracked.tracker.follow([tracked.plan], {}, tracked.ground, tracked.now, freed={"spare"})
    assert tracked.observed.absent == set()
