"""This module sets one network's positions against its plans."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import datetime

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.dispatch.tracking.absences import Absences
from busbridge.dispatch.tracking.bus import FollowedBus, Sighting
from busbridge.dispatch.tracking.course import Courses, NetworkPlaces, on_own_route
from busbridge.dispatch.tracking.other_work import OtherWork
from busbridge.dispatch.tracking.pace import REMEMBERED, road_factor
from busbridge.dispatch.tracking.picture import Picture
from busbridge.dispatch.tracking.vehicles import LastPosition
from busbridge.messages.plan.model import Assignment, Plan
from busbridge.railway.network.geometry import distance_km

_FAR_KM = 100


class Tracker:
    """A tracker follows one network's buses. One thread feeds it, and the others read its `picture`."""

    def __init__(self) -> None:
        self.picture = Picture()
        self._courses: dict[str, Courses] = {}
        self._buses: dict[str, FollowedBus] = {}
        self._absences, self._other_work = Absences(), OtherWork()

    def hear(self, positions: Iterable[VehiclePosition], now: datetime) -> None:
        """They tell on the buses at the next `follow`."""
        picture = self.picture
        vehicles = picture.vehicles.after(positions, now)
        self.picture = replace(
            picture, serial=picture.serial + 1, vehicles=vehicles, heard_at=now, fault=None
        )

    def report_fault(self, cause: str | None) -> None:
        if cause != self.picture.fault:
            self.picture = replace(self.picture, serial=self.picture.serial + 1, fault=cause)

    def follow(
        self,
        plans: Iterable[Plan],
        assigned: Mapping[str, str],
        ground: NetworkPlaces,
        now: datetime,
        freed: Collection[str] = (),
    ) -> None:
        """`plans` are the active ones. Buses that are `freed` are on no route, whatever they report."""
        picture = self.picture
        if picture.heard_at is None:
            return
        self._courses = {str(plan.incident_id): self._courses_of(plan, ground, now) for plan in plans}
        ordered = [order.bus_id for each in self._courses.values() for order in each.plan.assignments]
        found = {
            bus: picture.vehicles.working(bus, assigned)
            for bus in (*ordered, *ground.depots, *self._absences.buses, *self._other_work.buses)
        }
        heard = {bus: vehicles[0] for bus, vehicles in found.items() if len(vehicles) == 1}
        self._buses = {
            bus_id: bus
            for bus_id in ordered
            if (bus := self._buses.get(bus_id))
            and bus_id in heard
            and heard[bus_id].position.id == bus.vehicle_id
        }
        sightings: dict[str, Sighting] = {}
        factors = {
            key: self._follow_plan(courses, heard, sightings, now) for key, courses in self._courses.items()
        }
        plans = [courses.plan for courses in self._courses.values()]
        renamed = {bus_id for bus_id, _ in assigned.items() ^ picture.assigned.items()}
        self._absences.note(plans, heard, sightings, renamed, now)
        self._other_work.note(plans, heard, sightings, ground.depots, {*assigned, *freed}, now)
        self.picture = replace(
            picture,
            serial=picture.serial + 1,
            assigned=assigned,
            heard=heard,
            mismatch=_mismatch(picture.vehicles.heard, ground.depots, heard),
            sightings=sightings,
            never_left=self._absences.buses,
            overdue=frozenset(self._absences.overdue),
            on_routes=self._other_work.buses,
            held_up=self._absences.held_up,
            road_factors={key: factor for key, factor in factors.items() if factor},
        )

    def _courses_of(self, plan: Plan, ground: NetworkPlaces, now: datetime) -> Courses:
        known = self._courses.get(str(plan.incident_id))
        return (
            known if known and known.plan is plan and known.ground is ground else Courses(plan, ground, now)
        )

    def _follow_plan(
        self, courses: Courses, heard: dict[str, LastPosition], sightings: dict[str, Sighting], now: datetime
    ) -> float | None:
        """Adds its buses' sightings, and gives the factor on its road times if any bus is followed."""
        for order in courses.plan.assignments:
            if order.bus_id in heard and courses.can_follow(order):
                heard[order.bus_id] = _near_enough(heard[order.bus_id], order, courses)
                self._follow_bus(order, courses, heard[order.bus_id], now)
        buses = {o.bus_id: self._buses[o.bus_id] for o in courses.plan.assignments if o.bus_id in self._buses}
        drives = [d for bus in buses.values() for d in bus.drives.values() if now - d.ended_at < REMEMBERED]
        factor = road_factor(drives, courses.plan.road_factor, now)
        sightings |= {bus_id: bus.sighting(factor) for bus_id, bus in buses.items()}
        return factor if buses else None

    def _follow_bus(self, order: Assignment, courses: Courses, heard: LastPosition, now: datetime) -> None:
        if bus := self._buses.get(order.bus_id):
            bus.reorder(order, courses)
            if heard.is_fresh(now):
                bus.see(heard)
        elif heard.is_fresh(now) and not on_own_route(courses.plan, order.bus_id, now):
            self._buses[order.bus_id] = FollowedBus(order, courses, heard)


def _mismatch(vehicles: Collection[str], fleet: Collection[str], heard: Collection[str]) -> str | None:
    if not (fleet and vehicles) or any(bus_id in fleet for bus_id in heard):
        return None
    return (
        f"no vehicle in the feed (such as {min(vehicles)[:40]}) has the id of a bus in the fleet "
        f"(such as {min(fleet)}), so a bus that is out on a route may be given an order"
    )


def _near_enough(heard: LastPosition, order: Assignment, courses: Courses) -> LastPosition:
    places = (courses.places[order.departures[0].stop], courses.origins[order.bus_id])
    km = min(distance_km(heard.position, place) for place in places if place)
    return heard._replace(fault=f"is {km:,.0f} km from its line") if km > _FAR_KM else heard
