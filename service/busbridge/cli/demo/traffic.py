"""This module invents buses that follow the demo's orders and report where they are. One never leaves."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import takewhile

from busbridge.alerts.decoding.vehicles import VehiclePosition, encode_vehicles
from busbridge.dispatch.tracking.course import CourseLeg, Courses, NetworkPlaces
from busbridge.messages.plan.model import Assignment, Plan
from busbridge.railway.network.geometry import Point


@dataclass
class _Bus:
    place: Point
    order: Assignment
    legs: list[CourseLeg]
    share: float = 0
    """Of the first leg, that is done."""

    def reorder(self, order: Assignment, courses: Courses) -> None:
        if order == self.order:
            return
        trip = self.legs[0].trip if self.legs else None
        if self.share:
            begun = list(takewhile(lambda leg: leg.trip == trip, self.legs)) if trip else self.legs[:1]
            self.legs = courses.after(order, begun)
        else:
            self.legs = courses.from_place(order, self.place)
        self.order = order

    def drive(self, since: datetime, now: datetime) -> None:
        while self.legs and since < now:
            leg, whole = self.legs[0], timedelta(minutes=self.legs[0].drive_min)
            since = since if self.share else max(since, min(leg.leaves_at, now))
            arrives_at = since + (1 - self.share) * whole
            self.share = min(self.share + (now - since) / whole, 1)
            start, end = leg.start, leg.end
            self.place = Point(
                start.lat + self.share * (end.lat - start.lat), start.lon + self.share * (end.lon - start.lon)
            )
            if arrives_at <= now:
                self.legs, self.share = self.legs[1:], 0
            since = arrives_at


class DemoTraffic:
    """This gives the positions of the demo's buses at any moment."""

    def __init__(self, ground: NetworkPlaces, now: datetime) -> None:
        self._ground, self._now = ground, now
        self._buses: dict[str, _Bus] = {}
        self._courses: dict[tuple[str | None, int], Courses] = {}
        self._stuck: str | None = None

    def snapshot(self, plans: Sequence[Plan], now: datetime) -> bytes:
        """Drives on under the active plans. A bus with no order is put back in its depot."""
        known, self._courses = self._courses, {}
        ordered = {}
        for plan in plans:
            key = plan.incident_id, plan.revision
            courses = self._courses[key] = known.get(key) or Courses(plan, self._ground, now)
            for order in filter(courses.can_follow, plan.assignments):
                if depot := self._ground.depots.get(order.bus_id):
                    bus = self._buses.get(order.bus_id) or _Bus(
                        depot, order, courses.from_place(order, depot)
                    )
                    bus.reorder(order, courses)
                    ordered[order.bus_id] = bus
        if not ordered:
            self._stuck = None
        elif self._stuck is None and not any(plan.provisional for plan in plans):
            self._stuck = next(iter(ordered))
        for bus_id, bus in ordered.items():
            if bus_id != self._stuck:
                bus.drive(self._now, now)
        self._buses, self._now = ordered, now
        places = {**self._ground.depots, **{bus_id: bus.place for bus_id, bus in ordered.items()}}
        return encode_vehicles(
            (VehiclePosition(name, *place) for name, place in places.items() if place), now
        )
