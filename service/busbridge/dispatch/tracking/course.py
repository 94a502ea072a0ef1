"""This module turns a bus's order into its course: the drives that it should make, one after another."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise

from busbridge.dispatch.fleet.whereabouts import DriveTimes
from busbridge.messages.plan.model import Assignment, Direction, Plan, calls_of
from busbridge.messages.plan.streets import PlanLeg
from busbridge.railway.network.geometry import Place, Point, distance_km

_AT_STOP_KM = 0.2
"""The kerb may be some way from the station's own coordinates."""
_SHORTEST_MIN = 0.1


@dataclass(frozen=True)
class NetworkPlaces:
    """This is what is known of a network's places and roads."""

    stations: Mapping[str, Place]
    depots: Mapping[str, Point | None]
    """By the id of each bus in the fleet."""
    drive_min: DriveTimes


@dataclass(frozen=True)
class FollowedTrip:
    """This names the trip with riders that a leg belongs to."""

    line_id: str
    direction: Direction
    number: int | None
    """Among the order's departures. None: it was begun under an earlier order."""


@dataclass(frozen=True)
class CourseLeg:
    """A leg is one drive of a course, from one place to a stop."""

    start: Place
    end: Place
    stop: str
    """The station at `end`."""
    drive_min: float
    """By the road times, without any learned factor."""
    leaves_at: datetime
    arrives_at: datetime
    trip: FollowedTrip | None = None
    """None: it carries nobody."""
    timed: bool = True
    """False where `drive_min` is a guess, from which nothing can be learned."""
    way: PlanLeg | None = None
    """Its streets, if the plan has them."""

    def along(self, way: PlanLeg | None) -> "CourseLeg":
        """The same drive by these streets, to the kerb at their end."""
        if way is None or way.source == "none":
            return self
        return replace(self, way=way, start=Point(*way.path[0][::-1]), end=Point(*way.path[-1][::-1]))

    def is_done(self, place: Place, share: float) -> bool:
        """A bus may pass close to its kerb before it turns round to it."""
        left_km = (1 - share) * self.way.km if self.way else 0
        return max(distance_km(place, self.end), left_km) <= self.stop_km

    @property
    def stop_km(self) -> float:
        """How near to either end a bus is at it."""
        return min(_AT_STOP_KM, distance_km(self.start, self.end) / 4 or _AT_STOP_KM)


def on_own_route(plan: Plan, bus_id: str, now: datetime) -> bool:
    """A borrowed bus first takes its riders to where they can be left."""
    return any(loan.bus_id == bus_id and now < loan.trip.at for loan in plan.loans)


class Courses:
    """This makes the courses of the buses in one revision of a plan."""

    def __init__(self, plan: Plan, ground: NetworkPlaces, now: datetime) -> None:
        self.plan, self.ground = plan, ground
        self.made_at = plan.made_at or now
        self.lines = {line.id: line for line in plan.lines}
        stops = dict.fromkeys(stop for line in plan.lines for stop in line.stops)
        self.places = {stop: ground.stations[stop] for stop in stops if stop in ground.stations}
        self.origins = {order.bus_id: ground.depots.get(order.bus_id) for order in plan.assignments}
        """By bus id: its depot, or the stop at which it leaves its own route."""
        self.origins |= {loan.bus_id: Point(loan.lat, loan.lon) for loan in plan.loans if not loan.returning}
        depots = dict.fromkeys(filter(None, self.origins.values()))
        origins = [*self.places.values(), *depots]
        rows = ground.drive_min(origins, list(self.places.values()), self.made_at) if self.places else []
        self._drives = {
            (origin.lat, origin.lon): dict(zip(self.places, row, strict=True))
            for origin, row in zip(origins, rows, strict=False)
        }

    def can_follow(self, order: Assignment) -> bool:
        return bool(order.departures) and all(stop in self.places for stop in self.lines[order.line_id].stops)

    def from_place(self, order: Assignment, origin: Place) -> list[CourseLeg]:
        first = order.departures[0]
        leg = self._empty(origin, first.stop, first.at)
        if order.leave_at and not order.continues:
            ordered_min = ((order.arrive_at or first.at) - order.leave_at) / timedelta(minutes=1)
            drive_min = (
                leg.drive_min if leg.timed else max(ordered_min / self.plan.road_factor, _SHORTEST_MIN)
            )
            leg = replace(leg, leaves_at=order.leave_at, drive_min=drive_min)
        if origin == self.origins[order.bus_id]:
            leg = leg.along(self._empty_way(order, None, first.stop))
        return [leg, *self._trips(order)]

    def after(self, order: Assignment, begun: Sequence[CourseLeg]) -> list[CourseLeg]:
        """It first ends what it has begun, and is late on that only if its new departure will be."""
        first, legs = order.departures[0], list(begun)
        if legs[-1].stop != first.stop:
            legs.append(self._empty(self.places.get(legs[-1].stop, legs[-1].end), first.stop, first.at))
        due = first.at
        for n, leg in reversed(list(enumerate(legs))):
            trip = replace(leg.trip, number=None) if leg.trip else None
            legs[n] = replace(leg, leaves_at=due - self._taking(leg.drive_min), arrives_at=due, trip=trip)
            due = legs[n].leaves_at
        return [*legs, *self._trips(order)]

    def _trips(self, order: Assignment) -> Iterator[CourseLeg]:
        line, here = self.lines[order.line_id], order.departures[0].stop
        for number, departure in enumerate(order.departures):
            if here != departure.stop:
                way = self._empty_way(order, here, departure.stop)
                yield self._empty(self.places[here], departure.stop, departure.at).along(way)
            ways = {way.to_station: way for way in line.legs_of(departure.direction)}
            trip = FollowedTrip(line.id, departure.direction, number)
            for (start, leaves_at), (here, arrives_at) in pairwise(calls_of(line, departure)):
                leg = self._empty(self.places[start], here, arrives_at)
                drive_min = ways[here].drive_min if ways else leg.drive_min
                yield replace(leg, leaves_at=leaves_at, trip=trip, drive_min=drive_min).along(ways.get(here))

    def _empty_way(self, order: Assignment, start: str | None, stop: str) -> PlanLeg | None:
        own = (drive for drive in self.plan.empty_drives if order.bus_id in drive.bus_ids)
        return next((d.leg for d in own if (d.from_station, d.leg.to_station) == (start, stop)), None)

    def _empty(self, start: Place, stop: str, due: datetime) -> CourseLeg:
        end, known = self.places[stop], self._drives.get((start.lat, start.lon))
        drive_min = max(known[stop] if known else self._guess_min(start, end), _SHORTEST_MIN)
        return CourseLeg(
            start, end, stop, drive_min, due - self._taking(drive_min), due, timed=known is not None
        )

    def _guess_min(self, start: Place, end: Place) -> float:
        """At the pace of the drives between this plan's stops."""
        rows = ((place, self._drives[place.lat, place.lon]) for place in self.places.values())
        pairs = [(row[stop], distance_km(a, b)) for a, row in rows for stop, b in self.places.items()]
        return distance_km(start, end) * sum(m for m, _ in pairs) / (sum(km for _, km in pairs) or 1)

    def _taking(self, drive_min: float) -> timedelta:
        return timedelta(minutes=drive_min * self.plan.road_factor)
