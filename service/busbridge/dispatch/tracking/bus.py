"""This module follows one bus from position to position, and from order to order."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import takewhile
from typing import Literal

from busbridge.dispatch.tracking.course import CourseLeg, Courses
from busbridge.dispatch.tracking.observed import OnRoad, TripLeft
from busbridge.dispatch.tracking.pace import REMEMBERED, Drive
from busbridge.dispatch.tracking.progress import CourseMatcher, CoursePosition
from busbridge.dispatch.tracking.vehicles import FRESH, LastPosition
from busbridge.messages.plan.model import Assignment
from busbridge.railway.network.geometry import Point, distance_km

Stage = Literal["not_left", "on_its_way", "on_its_line", "finished"]

YARD_KM = 0.4
"""A bus within this of its depot's coordinates, or of where it was first seen, has not left."""
_STANDING_KM = 0.1
_ASTRAY_KM = 1.5
_CALL_MIN = 0.75
"""At each stop that is still to come on a trip."""
_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class Sighting:
    """A sighting is what its last position says of a bus that has an order."""

    order: Assignment
    stage: Stage
    stop: str
    """The one that it is at, or makes for."""
    at_stop: bool
    late_min: float
    standing_min: float
    astray: bool
    overdue: timedelta
    """For how long it has been seen not to set out, since it should have."""
    on_road: OnRoad | None


class FollowedBus:
    """This is a bus with an order, and how far along its course its positions have shown it to be."""

    def __init__(self, order: Assignment, courses: Courses, heard: LastPosition) -> None:
        self.vehicle_id = heard.position.id
        self.drives: dict[datetime, Drive] = {}
        """By when each began."""
        self._order, self._heard = order, heard
        self._place = self._still_at = self._first_seen = Point(heard.position.lat, heard.position.lon)
        self._still_since = self._first_seen_at = heard.at
        self._depot = None if order.continues or order.leave_from else courses.origins[order.bus_id]
        self._left = order.continues or order.leave_from is not None
        self._due_out = order.leave_at or courses.made_at
        self._entered: tuple[int, float, datetime] | None = None
        """The leg, share and time at which it was first seen clear of a stop."""
        since, first = min(courses.made_at, self._due_out), order.departures[0]
        if self._left and heard.at > first.at:
            # First heard after a restart or a silence, it is more likely on its trip than on the way to it.
            self._set_out(courses.from_place(order, courses.places[first.stop]), since)
            if not self._astray:
                return
        self._set_out(courses.from_place(order, self._depot or self._place), since)

    def reorder(self, order: Assignment, courses: Courses) -> None:
        if order == self._order:
            return
        self._order, leg = order, self._legs[self._spot.leg]
        if not self._left:
            self._due_out = order.leave_at or courses.made_at
            self._set_out(courses.from_place(order, leg.start), courses.made_at)
        elif courses.made_at - self._heard.at > FRESH or self._astray or not (begun := self._begun()):
            self._entered = None
            self._set_out(
                courses.from_place(order, leg.start if self._at_start else self._place), self._heard.at
            )
        else:
            same = self._entered and self._entered[0] == self._spot.leg
            self._entered = (0, *self._entered[1:]) if self._entered and same else None
            self._set_out(courses.after(order, begun), self._heard.at, self._spot.share)

    def see(self, heard: LastPosition) -> None:
        if heard == self._heard:
            return
        self._heard, self._place = heard, Point(heard.position.lat, heard.position.lon)
        if distance_km(self._place, self._still_at) > _STANDING_KM:
            self._still_at, self._still_since = self._place, heard.at
        self._locate()
        self._time_drive()

    def sighting(self, road_factor: float) -> Sighting:
        at, leg, spot = self._heard.at, self._legs[self._spot.leg], self._spot
        at_stop = self._left and spot.leg > 0 and self._at_start
        late_min = spot.late_min if self._left else (at - self._due_out) / _MINUTE
        finished = self._left and spot.leg == len(self._legs) - 1 and spot.share == 1
        joined = self._order.continues or any(each.trip for each in self._legs[: spot.leg + 1])
        stage: Stage = "on_its_line" if joined else "on_its_way"
        if not self._left and (self._in_yard or at <= self._due_out or at - self._first_seen_at >= FRESH):
            stage = "not_left"
        # Where it is not at its depot, only standing still shows that it has not set out.
        watched_from = self._due_out if self._in_yard else max(self._due_out, self._first_seen_at)
        waiting = not self._left and at < self._legs[-1].arrives_at
        return Sighting(
            order=self._order,
            stage="finished" if finished else stage,
            stop=self._legs[spot.leg - 1].stop if at_stop else leg.stop,
            at_stop=at_stop,
            late_min=0 if finished else max(late_min, 0),
            standing_min=(at - self._still_since) / _MINUTE,
            astray=self._astray,
            overdue=at - watched_from if waiting else timedelta(),
            on_road=self._on_road(road_factor) if self._left and not self._astray else None,
        )

    @property
    def _at_start(self) -> bool:
        leg = self._legs[self._spot.leg]
        return distance_km(self._place, leg.start) <= leg.stop_km

    @property
    def _in_yard(self) -> bool:
        return self._depot is not None and distance_km(self._place, self._depot) <= YARD_KM

    @property
    def _astray(self) -> bool:
        return self._left and self._spot.off_km > _ASTRAY_KM

    def _set_out(self, legs: list[CourseLeg], since: datetime, share: float = 0) -> None:
        self._legs, self._progress = legs, CourseMatcher(legs, since, share)
        self._locate()

    def _locate(self) -> None:
        spot = self._progress.seen(self._place, self._heard.at)
        leg = self._legs[spot.leg]
        if not self._left:
            arrived = distance_km(self._place, self._legs[0].end) <= self._legs[0].stop_km
            moved = distance_km(self._place, self._first_seen) > YARD_KM
            elsewhere = spot.off_km == 0 and (spot.leg > 0 or self._depot is not None)
            self._left = arrived or (not self._in_yard and (moved or elsewhere))
        if not self._left:
            spot = CoursePosition(0, 0, 0, 0)
        elif leg.is_done(self._place, spot.share):
            spot = spot._replace(share=1)
            if spot.leg + 1 < len(self._legs):
                spot = CoursePosition(
                    spot.leg + 1, 0, (self._heard.at - self._legs[spot.leg + 1].leaves_at) / _MINUTE, 0
                )
        self._spot: CoursePosition = spot

    def _time_drive(self) -> None:
        spot, at, leg = self._spot, self._heard.at, self._legs[self._spot.leg]
        if (
            not (self._left and leg.timed and 0 < spot.share < 1)
            or self._at_start
            or self._in_yard
            or spot.off_km
        ):
            self._entered = None
        elif self._entered is None or self._entered[0] != spot.leg:
            self._entered = spot.leg, spot.share, at
            self.drives = {
                began: each for began, each in self.drives.items() if at - each.ended_at < REMEMBERED
            }
        else:
            _, share, began = self._entered
            drive = Drive((spot.share - share) * leg.drive_min, (at - began) / _MINUTE, at)
            # Over a small part of a drive, the bends of the road outweigh its speed.
            if max(drive.planned_min, drive.taken_min / 2) >= leg.drive_min / 4:
                self.drives[began] = drive

    def _begun(self) -> list[CourseLeg]:
        """The legs that it must end before it can do anything else."""
        number, leg = self._spot.leg, self._legs[self._spot.leg]
        in_trip = leg.trip is not None and number > 0 and self._legs[number - 1].trip == leg.trip
        earlier = leg.trip is not None and leg.trip.number is None
        if self._at_start and not (in_trip or earlier):
            return []
        return list(takewhile(lambda each: each.trip == leg.trip, self._legs[number:])) if leg.trip else [leg]

    def _on_road(self, road_factor: float) -> OnRoad:
        at, spot, begun = self._heard.at, self._spot, self._begun()
        passed = self._legs[: spot.leg + bool(begun)]
        numbers = (leg.trip.number for leg in passed if leg.trip and leg.trip.number is not None)
        made = max(numbers, default=-1) + 1
        if not begun and spot.leg:
            return OnRoad(self._legs[spot.leg - 1].stop, at, made)
        leg, *rest = begun or self._legs[:1]
        next_at = at + (1 - spot.share) * leg.drive_min * road_factor * _MINUTE
        free_at = next_at + sum(_CALL_MIN + each.drive_min * road_factor for each in rest) * _MINUTE
        trip = TripLeft(leg.trip.line_id, leg.trip.direction, leg.stop, next_at) if leg.trip else None
        return OnRoad((rest or [leg])[-1].stop, free_at, made, trip)
