"""This module says what a bus was last told, and how far it has come: by its position, or the clock."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from busbridge.dispatch.tracking.observed import OnRoad
from busbridge.messages.plan.model import Assignment, Departure, Plan, PlanLine, Repeats, calls_of


@dataclass(frozen=True)
class Duty:
    """A duty is one bus's order, with what is known of how it is being carried out."""

    incident_id: str
    line: PlanLine
    order: Assignment
    told: bool
    """Its driver has the order, or may have."""
    seen: OnRoad | None = None
    overdue: bool = False
    """It is seen to be in its depot still."""
    until: datetime | None = None
    """If the order was withdrawn: when the last trip that it made under it was over."""

    @property
    def repeats(self) -> Repeats:
        """A plan that does not say has every bus run from end to end."""
        return self.order.repeats or Repeats(
            outbound_from=self.line.stops[0], inbound_from=self.line.stops[-1]
        )

    @property
    def last_trip_ends(self) -> datetime:
        return self.seen.free_at if self.seen else calls_of(self.line, self.order.departures[-1])[-1][1]

    def was_called(self, at: datetime) -> bool:
        return self.told or self.has_left(at)

    def has_left(self, at: datetime) -> bool:
        if self.seen or self.overdue:
            return not self.overdue
        return self.order.continues or (self.told and (self.order.leave_at or at) <= at)

    def has_joined(self, at: datetime) -> bool:
        return self.order.continues or len(self.departures_left(at)) < len(self.order.departures)

    def goes_home(self, at: datetime) -> bool:
        """It has begun the last trip that it was to make."""
        return self.repeats.then_home and not self.departures_left(at)

    def departures_left(self, at: datetime) -> tuple[Departure, ...]:
        if self.seen or not self.has_left(at):
            return self.order.departures[self.seen.departures_made if self.seen else 0 :]
        return tuple(departure for departure in self.order.departures if departure.at >= at)

    def next_departure(self, at: datetime) -> Departure:
        """Past the end of its orders, a bus waits where its last trip ends."""
        after = following(self.line, self.order.departures[-1])
        later = iter(self.departures_left(at))
        return next(later, after.replace(at=max(after.at, at)))


def turning(line: PlanLine) -> timedelta:
    """From arriving at an end to leaving it. The time that a cycle spends standing is shared by both."""
    return timedelta(minutes=(line.cycle_min - line.outbound_min[-1] - line.inbound_min[-1]) / 2)


def following(line: PlanLine, departure: Departure) -> Departure:
    """The earliest start of the trip back."""
    end, arrives_at = calls_of(line, departure)[-1]
    direction = "inbound" if departure.direction == "outbound" else "outbound"
    return Departure(at=arrives_at + turning(line), stop=end, direction=direction)


def holders(plans: Mapping[str, Plan]) -> dict[str, str]:
    """By bus id, the incident in whose plan it is."""
    return {order.bus_id: key for key, plan in plans.items() for order in plan.assignments}
