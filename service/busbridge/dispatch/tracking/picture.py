"""This module holds all that positions have shown so far, for any thread to read."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from busbridge.dispatch.tracking.absences import OVERDUE
from busbridge.dispatch.tracking.bus import Sighting
from busbridge.dispatch.tracking.observed import Observed
from busbridge.dispatch.tracking.vehicles import LastPosition, Vehicles
from busbridge.messages.plan.model import Plan


@dataclass(frozen=True)
class Picture:
    """A picture is all that positions have shown of one network's buses, at one moment."""

    serial: int = 0
    """Changes whenever anything else here does."""
    heard_at: datetime | None = None
    """When positions last came. None: they never have."""
    fault: str | None = None
    """What has gone wrong with their feed since."""
    mismatch: str | None = None
    """Says so if vehicles are heard and none is a bus of the fleet. Borrowed buses are still followed."""
    vehicles: Vehicles = field(default_factory=Vehicles)
    assigned: Mapping[str, str] = field(default_factory=dict)
    """By bus id, the vehicle that a dispatcher says took its order."""
    heard: Mapping[str, LastPosition] = field(default_factory=dict)
    """By bus id, for buses with orders and without."""
    sightings: Mapping[str, Sighting] = field(default_factory=dict)
    never_left: Mapping[str, str] = field(default_factory=dict)
    """By bus id, the incident that it failed. It stays here after its order has gone to another."""
    overdue: frozenset[str] = frozenset()
    """Buses that are about to be given up."""
    on_routes: frozenset[str] = frozenset()
    """Buses that are working a regular route."""
    held_up: frozenset[str] = frozenset()
    """Incidents most of whose buses are overdue. The orders have probably not reached them."""
    road_factors: Mapping[str, float] = field(default_factory=dict)

    def sighting(self, bus_id: str, now: datetime) -> Sighting | None:
        heard = self.heard.get(bus_id)
        return self.sightings.get(bus_id) if heard and heard.is_fresh(now) else None

    def observed(self, plans: Iterable[Plan], now: datetime) -> Observed:
        """The plans may be newer than those that the buses were last set against."""
        orders = {order.bus_id: order for plan in plans for order in plan.assignments}
        on_road, overdue = {}, set()
        for bus_id, order in orders.items():
            if (seen := self.sighting(bus_id, now)) and seen.on_road:
                on_road[bus_id] = (
                    seen.on_road if seen.order == order else replace(seen.on_road, departures_made=0)
                )
            elif seen and seen.order == order and seen.overdue >= OVERDUE:
                overdue.add(bus_id)
        standing_in = set(self.assigned.values())
        for heard in (each for name in self.assigned.values() for each in self.vehicles.named(name)):
            standing_in |= {heard.position.id, heard.position.label or heard.position.id}
        absent = self.overdue.union(self.never_left, self.on_routes, standing_in - orders.keys())
        fresh = (each for each in self.vehicles.heard.values() if each.is_fresh(now))
        return Observed(
            on_road=on_road,
            overdue=frozenset(overdue) - absent,
            absent=absent,
            on_routes=self.on_routes,
            road_factors=self.road_factors,
            vehicles=tuple(each.position._replace(at=each.at) for each in fresh),
        )
