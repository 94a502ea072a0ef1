"""This module defines what positions tell the planner."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.messages.plan.model import Direction


@dataclass(frozen=True)
class TripLeft:
    """This is the rest of the trip that a bus is making."""

    line_id: str
    direction: Direction
    stop: str
    at: datetime
    """When it will pull in at `stop`, its next."""


@dataclass(frozen=True)
class OnRoad:
    """This is a bus that has been seen to set out."""

    stop: str
    free_at: datetime
    """Where and when its trip, or its drive without riders, will end."""
    departures_made: int
    """Those of its order in force that it has begun."""
    trip: TripLeft | None = None


@dataclass(frozen=True)
class Observed:
    """This is what positions say of the buses. One that is not named here is taken to do as it was told."""

    on_road: Mapping[str, OnRoad] = field(default_factory=dict)
    """By bus id."""
    overdue: frozenset[str] = frozenset()
    """Buses that are seen to be in their depots still, though their orders say that they have left."""
    absent: frozenset[str] = frozenset()
    """Buses that can take no order: they never left, or are working a route or the order of another."""
    on_routes: frozenset[str] = frozenset()
    """Those of the absent that are working a regular route."""
    road_factors: Mapping[str, float] = field(default_factory=dict)
    """For each incident whose buses are followed: the drive times being made, over the road times."""
    vehicles: tuple[VehiclePosition, ...] = ()
    """Every vehicle's fresh position, whether or not it has an order. Each has its time."""

    def freeing(self, bus_ids: Collection[str]) -> "Observed":
        """With these buses taken not to be on the routes that they report."""
        freed = self.on_routes.intersection(bus_ids)
        return replace(self, absent=self.absent - freed, on_routes=self.on_routes - freed)
