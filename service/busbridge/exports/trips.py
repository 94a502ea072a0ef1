"""A bus's departures as trips with a time at every stop."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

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

    @property
    def moved_from(self) -> str | None:
        """Where a bus taken off another line sets off from, instead of its depot."""
        names = (station.name for station in self.plan.stations if station.id == self.order.leave_from)
        return next(names, self.order.leave_from)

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
    return [Duty(plan, lines[order.line_id], order) for order in orders]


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
