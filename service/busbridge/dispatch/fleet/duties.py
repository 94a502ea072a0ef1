"""What each bus was last told to do."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from busbridge.messages.plan.model import Assignment, Departure, Plan, PlanLine, Repeats


@dataclass(frozen=True)
class Duty:
    incident_id: str
    line: PlanLine
    order: Assignment
    provisional: bool

    @property
    def repeats(self) -> Repeats:
        """A plan that does not say has every bus run from end to end."""
        return self.order.repeats or Repeats(
            outbound_from=self.line.stops[0], inbound_from=self.line.stops[-1]
        )

    @property
    def last_trip_ends(self) -> datetime:
        return calls_of(self.line, self.order.departures[-1])[-1][1]

    def was_called(self, at: datetime) -> bool:
        """Nobody has had time to pass on a provisional order."""
        return self.has_left(at) or (not self.provisional and (self.order.call_at or at) < at)

    def has_left(self, at: datetime) -> bool:
        return self.order.leave_at is None or self.order.leave_at <= at

    def has_joined(self, at: datetime) -> bool:
        return self.order.continues or self.order.departures[0].at < at

    def goes_home(self, at: datetime) -> bool:
        """It has begun the last trip that it was to make."""
        return self.repeats.then_home and self.order.departures[-1].at < at

    def next_departure(self, at: datetime) -> Departure:
        """Past the end of its orders, a bus waits where its last trip ends."""
        after = following(self.line, self.order.departures[-1])
        later = (departure for departure in self.order.departures if departure.at >= at)
        return next(later, after.model_copy(update={"at": max(after.at, at)}))


def calls_of(line: PlanLine, departure: Departure) -> list[tuple[str, datetime]]:
    """Each stop of the trip, with the time of leaving it; at the last, of arriving."""
    outbound = departure.direction == "outbound"
    stops, offsets_min = (line.stops, line.outbound_min) if outbound else (line.stops[::-1], line.inbound_min)
    first = stops.index(departure.stop)
    return [
        (stop, departure.at + timedelta(minutes=offset_min - offsets_min[first]))
        for stop, offset_min in zip(stops[first:], offsets_min[first:], strict=True)
    ]


def following(line: PlanLine, departure: Departure) -> Departure:
    """The earliest start of the trip back. The time that a cycle spends standing is shared by both ends."""
    turning_min = (line.cycle_min - line.outbound_min[-1] - line.inbound_min[-1]) / 2
    end, arrives_at = calls_of(line, departure)[-1]
    direction = "inbound" if departure.direction == "outbound" else "outbound"
    return Departure(at=arrives_at + timedelta(minutes=turning_min), stop=end, direction=direction)


def duties(plans: Mapping[str, Plan]) -> dict[str, Duty]:
    lines = {(key, line.id): line for key, plan in plans.items() for line in plan.lines}
    return {
        order.bus_id: Duty(key, lines[key, order.line_id], order, plan.provisional)
        for key, plan in plans.items()
        for order in plan.assignments
    }
