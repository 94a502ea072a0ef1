"""Invented buses on a straight line of stations, 1 km and 3 minutes apart, and a tracker that hears them."""

import math
from datetime import timedelta
from itertools import pairwise

import numpy as np

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.dispatch.tracking.course import NetworkPlaces
from busbridge.dispatch.tracking.replanning import reason_to_replan
from busbridge.dispatch.tracking.report import bus_reports
from busbridge.dispatch.tracking.tracker import Tracker
from busbridge.messages.plan.model import Assignment, Departure
from busbridge.railway.network.geometry import Point, distance_km
from tests.support.invented_plan import AT, invented_plan

DEPOT_KM = -3
STOP_KM = {"B": 0, "C": 1, "D": 2, "E": 3}


def place(km, north_km=0):
    return Point(40 + north_km / 111.195, -2.976 + km / 111.195 / math.cos(math.radians(40)))


def at(minutes):
    return AT + timedelta(minutes=minutes)


def order(bus_id, first_min=15, stop="B", trips=6, **changes):
    """It leaves its depot 10 minutes before its first departure, and has one every 15."""
    ends = [("B", "outbound"), ("E", "inbound")][:: 1 if stop == "B" else -1] * trips
    departures = [Departure(at=at(first_min + 15 * n), stop=s, direction=d) for n, (s, d) in enumerate(ends)]
    fields = {
        **{"bus_id": bus_id, "line_id": "local", "departures": departures[:trips], "first_stop": stop},
        **{"leave_at": at(first_min - 10), "arrive_at": at(first_min - 1)},
    }
    return Assignment(**invented_plan().assignments[0].model_dump() | fields | changes)


def plan_of(*orders, made_min=0, **changes):
    return invented_plan(assignments=orders, buses=len(orders), made_at=at(made_min), **changes)


def driven_km(minute, first_min=15, slowness=1):
    """Where a bus with such an order is. It stands a minute at each stop, and never leaves one early."""
    clock = first_min - 10 + 9 * slowness
    knots = [(first_min - 10, DEPOT_KM), (clock, 0)]
    for trip in range(6):
        for n, (start, end) in enumerate(pairwise([0, 1, 2, 3][:: -1 if trip % 2 else 1])):
            clock = max(clock + 1, first_min + 15 * trip if n == 0 else 0)
            knots += [(clock, start), (clock := clock + 3 * slowness, end)]
    return float(np.interp(minute, *zip(*knots, strict=True)))


def _drive_min(origins, destinations, _):
    return [[3 * distance_km(a, b) for b in destinations] for a in origins]


class Tracked:
    def __init__(self, plan, depot=DEPOT_KM):
        self.plan, self.assigned, self.now, self.tracker = plan, {}, AT, Tracker()
        fleet = [*(each.bus_id for each in plan.assignments), "spare"]
        stations = {stop: place(km) for stop, km in STOP_KM.items()}
        self.ground = NetworkPlaces(stations, dict.fromkeys(fleet, depot and place(depot)), _drive_min)

    def hear(self, minute, *positions, **km):
        self.now = at(minute)
        self.tracker.hear(
            [*positions, *(VehiclePosition(n, *place(x), self.now) for n, x in km.items())], self.now
        )
        self.tracker.follow([self.plan], dict(self.assigned), self.ground, self.now)
        return self

    def drive(self, from_min, to_min, step_min=0.5, **km_at):
        for minute in np.arange(from_min, to_min + 1e-6, step_min).tolist():
            self.hear(minute, **{name: km(minute) for name, km in km_at.items()})
        return self

    def report(self, bus_id):
        return next(r for r in bus_reports([self.plan], self.tracker.picture, self.now) if r.bus_id == bus_id)

    @property
    def observed(self):
        return self.tracker.picture.observed([self.plan], self.now)

    @property
    def reason(self):
        return reason_to_replan(self.plan, self.tracker.picture, self.now)
