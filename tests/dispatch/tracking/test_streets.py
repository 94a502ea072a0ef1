"""Progress is measured along a plan's streets."""

import numpy as np
import pytest

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.dispatch.tracking.course import Courses
from busbridge.dispatch.tracking.progress import CourseMatcher
from busbridge.messages.plan.routes.paths import Plane, along_km
from busbridge.railway.network.geometry import Point
from tests.support.routed_plan import routed_plan
from tests.support.tracked import AT, Tracked, at, order

PLANE = Plane(40, -3)


def along(way, share):
    points = PLANE.of(way.path)
    km = along_km(points)
    return Point(*PLANE.lon_lat(complex(np.interp(share * km[-1], km, points)))[::-1])


def routed(*orders):
    return routed_plan(assignments=orders, buses=len(orders), made_at=AT)


def test_a_bus_on_time_along_its_streets_is_placed_there_through_every_turn():
    plan = routed(order("201", trips=3))
    legs = Courses(plan, Tracked(plan).ground, AT).from_place(plan.assignments[0], Point(40, -2.976))[1:]
    progress = CourseMatcher(legs, legs[0].leaves_at)
    for number, leg in enumerate(legs):
        for share in (0.1, 0.3, 0.5, 0.7, 0.85, 0.95):
            spot = progress.seen(
                along(leg.way, share), leg.leaves_at + share * (leg.arrives_at - leg.leaves_at)
            )
            assert spot == pytest.approx((number, share, 0, 0), abs=0.01)


def test_the_pace_is_learned_along_the_streets_and_not_the_straight_line():
    """Each hop is nearly twice the straight line, and the buses take half as long again as planned."""
    names = ["201", "202", "203"]
    tracked = Tracked(routed(*(order(name, first_min=10) for name in names)), depot=None)
    for number, way in enumerate(tracked.plan.lines[0].legs):
        for share in np.arange(0, 1, 0.1).tolist():
            minute = 10 + 4.5 * (number + share)
            tracked.hear(minute, *(VehiclePosition(name, *along(way, share), at(minute)) for name in names))
    assert tracked.observed.road_factors == {"metro-1": 1.5}
