"""A bus's departures as trips with a time at every stop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from busbridge.messages.plan.grouping import called_at, instructions_of
from busbridge.messages.plan.instructions import GIVE_ORDERS, Instruction
from busbridge.messages.plan.model import Assignment, Departure, Plan, PlanLine


@dataclass(frozen=True)
class Call:
    stop_id: str
    stop_name: str
    at: datetime


@dataclass(frozen=True)
class Trip:
    outbound: bool
    calls: tuple[Call, ...]


@dataclass(frozen=True)
class Duty:
    """What one bus does."""

    plan: Plan
    line: PlanLine
    order: Assignment
    instruction: Instruction | None = None
    """The one that gives the order. None: its driver has it already."""

    @property
    def moved_from(self) -> str | None:
        """Where a bus taken off another line sets off from, instead of its depot."""
        names = (station.name for station in self.plan.stations if station.id == self.order.leave_from)
        return next(names, self.order.leave_from)

    @property
    def later_call_at(self) -> datetime | None:
        """Set if it is to be called later, and only if trains are not back by then."""
        at, made_at = called_at(self.plan, self.order), self.plan.made_at
        return at if at and made_at and at - made_at >= timedelta(minutes=1) else None

    @property
    def goes_home(self) -> bool:
        return self.order.repeats is not None and self.order.repeats.then_home

    @property
    def ways(self) -> list[list[tuple[str, float]]]:
        """For each direction in which it takes riders, the stops and the minutes from the first of them."""
        trips = self.trips
        if not trips:
            out = list(zip(self.line.stop_names, self.line.outbound_min, strict=True))
            back = list(zip(self.line.stop_names[::-1], self.line.inbound_min, strict=True))
            return [out, back] if self.order.direction == "outbound" else [back, out]
        longest = (
            max((trip.calls for trip in trips if trip.outbound == outbound), key=len)
            for outbound in dict.fromkeys(trip.outbound for trip in trips)
        )
        return [
            [(c.stop_name, (c.at - calls[0].at) / timedelta(minutes=1)) for c in calls] for calls in longest
        ]

    @property
    def trips(self) -> list[Trip]:
        trips = (_trip(self.line, departure) for departure in self.order.departures)
        return [trip for trip in trips if len(trip.calls) > 1]


def duties_of(plan: Plan) -> list[Duty]:
    """Depot by depot, the first to leave first."""
    lines = {line.id: line for line in plan.lines}
    orders = sorted(
        plan.assignments,
        key=lambda order: (order.depot or "", order.leave_at.timestamp() if order.leave_at else 0),
    )
    giving = {bus: each for each in instructions_of(plan) if each.kind in GIVE_ORDERS for bus in each.bus_ids}
    return [Duty(plan, lines[order.line_id], order, giving.get(order.bus_id)) for order in orders]


def duties_in_turn(plans: Sequence[Plan]) -> list[Duty]:
    """Plan by plan, in the order of their instructions. Buses that need no word come last."""

    def turn(duty: Duty) -> float:
        return duty.instruction.number if duty.instruction else math.inf

    return [duty for plan in plans for duty in sorted(duties_of(plan), key=turn)]


def _trip(line: PlanLine, departure: Departure) -> Trip:
    """A bus may join its line part of the way along."""
    outbound = departure.direction == "outbound"
    stops = list(zip(line.stops, line.stop_names, strict=True))[:: 1 if outbound else -1]
    offsets_min = line.outbound_min if outbound else line.inbound_min
    first = [stop_id for stop_id, _ in stops].index(departure.stop)
    # Sums in local time would go wrong on the nights when the clocks change.
    start = departure.at.astimezone(UTC)
    calls = (
        Call(stop_id, name, start + timedelta(minutes=offset_min - offsets_min[first]))
        for (stop_id, name), offset_min in zip(stops[first:], offsets_min[first:], strict=True)
    )
    return Trip(outbound, tuple(calls))
