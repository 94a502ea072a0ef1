"""This module finds the buses that are reported to be working a regular route, and so can work no shuttle."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta

from busbridge.dispatch.tracking.bus import YARD_KM, Sighting
from busbridge.dispatch.tracking.vehicles import LastPosition
from busbridge.messages.plan.model import Assignment, Plan
from busbridge.railway.network.geometry import Point, distance_km

_STILL_AT_IT = timedelta(minutes=10)
"""A bus does not come free by falling silent for a while."""


class OtherWork:
    """This remembers which buses are working a regular route.

    A trip in a report is not enough: drivers stay signed on in the depot, and sign on to shuttles.
    """

    def __init__(self) -> None:
        self.buses: frozenset[str] = frozenset()
        self._on_shuttle: dict[str, tuple[str | None, str | None]] = {}
        """By bus id, the trip and route that it last reported under orders."""

    def note(
        self,
        plans: Sequence[Plan],
        heard: Mapping[str, LastPosition],
        sightings: Mapping[str, Sighting],
        depots: Mapping[str, Point | None],
        assigned: Collection[str],
        now: datetime,
    ) -> None:
        """A dispatcher who has `assigned` a bus its vehicle, or freed it, knows better than its sign."""
        orders = {order.bus_id: (order, plan) for plan in plans for order in plan.assignments}
        busy, on_shuttle = set(), {}
        for bus_id, each in heard.items():
            signed, depot = (each.position.trip_id, each.position.route_id), depots.get(bus_id)
            if each.position.trip_is_cancelled:
                signed = None, None
            in_yard = depot is not None and distance_km(each.position, depot) <= YARD_KM
            if in_yard or not any(signed) or bus_id in assigned or now - each.at > _STILL_AT_IT:
                is_busy = False
            elif bus_id in self.buses:
                is_busy = bus_id in depots or bool(plans)
            elif bus_id not in orders:
                is_busy = signed != self._on_shuttle.get(bus_id)
            elif bus_id in orders[bus_id][1].borrowed:
                is_busy = _stayed_on_route(orders[bus_id][1], each, sightings.get(bus_id))
            else:
                before = self._on_shuttle.get(bus_id)
                is_busy = signed != before and _is_out_too_soon(orders[bus_id][0], each, new=before is None)
            if is_busy:
                busy.add(bus_id)
            elif bus_id in orders or signed == self._on_shuttle.get(bus_id):
                on_shuttle[bus_id] = signed
        self.buses, self._on_shuttle = frozenset(busy), on_shuttle


def _is_out_too_soon(order: Assignment, heard: LastPosition, *, new: bool) -> bool:
    """Before it is called; or, if it was ordered before it was heard, before it can have left."""
    due = order.leave_at if new else order.call_at
    return due is not None and not (order.continues or order.leave_from) and heard.at < due


def _stayed_on_route(plan: Plan, heard: LastPosition, seen: Sighting | None) -> bool:
    """It has begun a trip that was cancelled for it, and is nowhere near its order."""
    loans = (loan for loan in plan.loans if seen and seen.astray and loan.bus_id == seen.order.bus_id)
    trips, said = [trip for loan in loans for trip in loan.cancelled if not trip.partly], heard.position
    if said.trip_id:
        return any(trip.trip_id == said.trip_id for trip in trips)
    return (said.route_id, (said.start_time or "").zfill(8)) in {(t.route_id, t.start_time) for t in trips}
