"""This module spells out each bus's order as trips, with a time at every stop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from busbridge.messages.plan.grouping import called_at, instructions_of
from busbridge.messages.plan.instructions import GIVE_ORDERS, Instruction
from busbridge.messages.plan.loans import Loan
from busbridge.messages.plan.model import Assignment, Departure, Direction, Plan, PlanLine, calls_of
from busbridge.messages.plan.streets import PlanKerb


@dataclass(frozen=True)
class TimedCall:
    """This is one stop of a trip, with the time of leaving it; at the last, of arriving."""

    stop_id: str
    stop_name: str
    at: datetime


@dataclass(frozen=True)
class TimedTrip:
    """This is one trip of a bus, with a time at every stop."""

    outbound: bool
    calls: tuple[TimedCall, ...]


@dataclass(frozen=True)
class PlannedDuty:
    """This is all that a plan gives one bus to do: its order, its line and its instruction."""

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
    def loan(self) -> Loan | None:
        """Set if the bus is borrowed from a regular route."""
        return next((loan for loan in self.plan.loans if loan.bus_id == self.order.bus_id), None)

    @property
    def later_call_at(self) -> datetime | None:
        """Set if it is to be called later, and only if trains are not back by then."""
        at, made_at = called_at(self.plan, self.order), self.plan.made_at
        return at if at and made_at and at - made_at >= timedelta(minutes=1) else None

    @property
    def goes_home(self) -> bool:
        return self.order.repeats is not None and self.order.repeats.then_home

    @property
    def ways(self) -> list[list[tuple[str, float, PlanKerb | None]]]:
        """For each direction that it takes riders in: the stops, minutes from the first, and kerbs."""
        line, starts = self.line, [(each.direction, each.stop) for each in self.order.departures]
        ends: list[tuple[Direction, str]] = [("outbound", line.stops[0]), ("inbound", line.stops[-1])]
        starts = starts or ends[:: 1 if self.order.direction == "outbound" else -1]
        ways = []
        for direction in dict.fromkeys(direction for direction, _ in starts):
            order, minutes = (1, line.outbound_min) if direction == "outbound" else (-1, line.inbound_min)
            stops, names = line.stops[::order], line.stop_names[::order]
            first = min(stops.index(stop) for own, stop in starts if own == direction)
            calls = range(first, len(stops))
            ways.append(
                [(names[n], minutes[n] - minutes[first], line.kerb_at(stops[n], direction)) for n in calls]
            )
        return [way for way in ways if len(way) > 1]

    @property
    def first_kerb(self) -> PlanKerb | None:
        return self.line.kerb_at(self.order.first_stop, self.order.direction)

    @property
    def trips(self) -> list[TimedTrip]:
        trips = (_trip(self.line, departure) for departure in self.order.departures)
        return [trip for trip in trips if len(trip.calls) > 1]


def duties_of(plan: Plan) -> list[PlannedDuty]:
    """Depot by depot, the first to leave first."""
    lines = {line.id: line for line in plan.lines}
    orders = sorted(
        plan.assignments,
        key=lambda order: (order.depot or "", order.leave_at.timestamp() if order.leave_at else 0),
    )
    giving = {bus: each for each in instructions_of(plan) if each.kind in GIVE_ORDERS for bus in each.bus_ids}
    return [PlannedDuty(plan, lines[order.line_id], order, giving.get(order.bus_id)) for order in orders]


def duties_in_turn(plans: Sequence[Plan]) -> list[PlannedDuty]:
    """Plan by plan, in the order of their instructions. Buses that need no word come last."""

    def turn(duty: PlannedDuty) -> float:
        return duty.instruction.number if duty.instruction else math.inf

    return [duty for plan in plans for duty in sorted(duties_of(plan), key=turn)]


def _trip(line: PlanLine, departure: Departure) -> TimedTrip:
    names = dict(zip(line.stops, line.stop_names, strict=True))
    # Sums in local time would go wrong on the nights when the clocks change.
    start = Departure(at=departure.at.astimezone(UTC), stop=departure.stop, direction=departure.direction)
    calls = tuple(TimedCall(stop, names[stop], at) for stop, at in calls_of(line, start))
    return TimedTrip(departure.direction == "outbound", calls)
