from functools import partial

import pytest

from busbridge.dispatch.tracking.observed import Observed
from tests.support.tracked import DEPOT_KM, Tracked, driven_km, order, plan_of

FIRST_MIN = {name: 15 + n for n, name in enumerate("abcdef")}


def parked(_):
    return DEPOT_KM


def six_buses(to_min, slowness=1, road_factor=1, **others):
    plan = plan_of(*(order(name, first) for name, first in FIRST_MIN.items()), road_factor=road_factor)
    buses = {
        name: partial(driven_km, first_min=first, slowness=slowness) for name, first in FIRST_MIN.items()
    }
    return Tracked(plan).drive(0, to_min, **buses | others)


def test_with_no_positions_there_is_nothing_to_tell():
    tracked = Tracked(plan_of(order("a")))
    assert (tracked.observed, tracked.reason) == (Observed(), None)


@pytest.mark.parametrize("depot", [DEPOT_KM, None])
def test_a_bus_that_never_left_is_given_up_after_five_minutes_and_until_it_moves(depot):
    tracked = Tracked(plan_of(order("a"), order("b")), depot).drive(0, 9.5, a=parked, b=driven_km)
    assert (tracked.reason, tracked.report("a").text) == (None, "Has not left, 4 min after its time.")
    assert (tracked.drive(10, 10, a=parked, b=driven_km).reason, tracked.observed.absent) == (
        "1 bus never left",
        {"a"},
    )
    tracked.plan = plan_of(order("b"), made_min=10)
    assert (tracked.drive(10, 30, b=driven_km).reason, tracked.observed.absent) == (None, {"a"})
    assert tracked.report("a").never_left
    assert tracked.hear(31, a=DEPOT_KM + 1).observed.absent == set()


def test_when_most_have_not_left_none_is_replaced_and_they_are_planned_from_their_depots():
    tracked = six_buses(20, **dict.fromkeys("abcde", parked))
    assert (tracked.observed.absent, tracked.observed.overdue) == (set(), set("abcde"))
    assert (tracked.tracker.picture.held_up, tracked.reason) == (
        {"metro-1"},
        "5 buses running 10 minutes late or more",
    )
    buses = dict.fromkeys("bcde", partial(driven_km, first_min=30)) | {"a": parked}
    assert tracked.drive(20, 24, **buses).observed.absent == set()
    assert tracked.drive(24, 27, **buses).observed.absent == {"a"}


def test_with_no_bus_to_spare_there_is_no_hurry_to_replace_one():
    tracked = Tracked(plan_of(order("a"), buses_available=1))
    assert tracked.drive(0, 14, a=parked).reason is None
    assert tracked.drive(14, 15, a=parked).reason == "1 bus never left"


def test_a_plan_that_is_made_anyway_does_without_an_overdue_bus_from_then_on():
    tracked = Tracked(plan_of(order("a"), order("b"))).drive(0, 7.5, a=parked, b=driven_km)
    assert tracked.observed.absent == set()
    assert (tracked.drive(8, 8, a=parked, b=driven_km).observed.absent, tracked.reason) == ({"a"}, None)
    tracked.plan = plan_of(order("b"), made_min=8)
    assert tracked.drive(8, 20, a=parked, b=driven_km).observed.absent == {"a"}


def test_a_bus_that_is_told_to_leave_later_is_judged_by_its_new_time():
    tracked = Tracked(plan_of(order("a"))).drive(0, 6, a=parked)
    tracked.plan = plan_of(order("a", 25), made_min=6)
    assert tracked.drive(6, 15, a=parked).observed.absent == set()


def test_a_bus_whose_radio_stopped_in_the_depot_is_not_given_up():
    tracked = Tracked(plan_of(order("a"))).drive(0, 6, a=parked).hear(20)
    assert (tracked.report("a").state, tracked.observed.absent) == ("silent", set())


@pytest.mark.parametrize("slowness", [1.4, 2])
def test_running_times_are_learned_before_the_first_bus_has_reached_its_line(slowness):
    assert six_buses(19, slowness).observed.road_factors == {"metro-1": slowness}
    tracked = six_buses(40, slowness)
    assert (tracked.observed.road_factors, tracked.reason) == (
        {"metro-1": slowness},
        f"drives take {slowness:.0%} of the time planned",
    )


def test_roads_are_not_taken_to_be_fast_until_the_slow_drives_can_have_been_timed():
    assert six_buses(18, 0.7).observed.road_factors == {"metro-1": 1}
    assert six_buses(30, 0.7).reason == "drives take 70% of the time planned"


def test_a_plan_that_has_the_factor_is_not_made_again_for_it():
    assert six_buses(20, 1.4, road_factor=1.4).reason is None
    assert six_buses(30, 1, road_factor=1.4).observed.road_factors == {"metro-1": 1}


def test_a_breakdown_is_not_taken_for_slow_roads():
    tracked = six_buses(45, a=lambda minute: driven_km(min(minute, 16.5)))
    assert (tracked.observed.road_factors, tracked.reason) == ({"metro-1": 1}, None)
    assert tracked.report("a").text == "Making for Station C, 28 min late, standing for 28 min."


def test_many_late_buses_are_a_reason_even_on_clear_roads():
    def held(minute):
        return driven_km(minute if minute < 14 else max(minute - 12, 14))

    assert six_buses(30, a=held).reason is None
    assert six_buses(30, a=held, b=held).reason == "2 buses running 10 minutes late or more"
