"""This module defines what the account holds for one bus that has, or lately had, an order."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from pydantic import AwareDatetime

from busbridge.dispatch.fleet.duties import Duty, turning
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.plan.loans import Loan
from busbridge.messages.plan.model import Assignment, Plan, PlanLine

HOME_WITHIN = timedelta(hours=2)
"""After this a bus that was stood down is at its depot, and need not be remembered."""
_CALL = timedelta(minutes=1)
"""From pulling in at a stop to leaving it."""


@dataclass(frozen=True)
class OutOfDepot:
    """This says where and when a bus on the road is next free. It stays true whatever orders follow."""

    station: str
    at: AwareDatetime
    turns_home_at: AwareDatetime
    """When it sets off for its depot if it has no order. Before `at` if it turns back on its way out."""
    line: PlanLine | None = None
    """The line whose letter it shows until then."""


@dataclass(frozen=True)
class LetterInUse:
    """This is a line, and the last time that it is known to have had buses under its letter."""

    incident_id: str
    line: PlanLine
    at: AwareDatetime


@dataclass(frozen=True)
class BusEntry:
    """An entry holds a bus's latest order, and where its earlier ones have left it."""

    incident_id: str
    line: PlanLine
    order: Assignment
    since_revision: int
    """The revision that first gave it this work, or that withdrew it."""
    stood_down_at: AwareDatetime | None = None
    """Set once the order is withdrawn."""
    out: OutOfDepot | None = None
    """As it was when the order was given or withdrawn. None: it had not left its depot or its route."""
    called: bool = False
    """Its driver has been told something besides this order, and not yet to stop."""
    borrowed: bool = False
    loan: Loan | None = None
    """For a borrowed bus, as long as its route is or will be without it."""
    earlier: "BusEntry | None" = None
    """What still holds while a provisional plan's instruction for this bus is not to be said."""

    @property
    def bus_id(self) -> str:
        return self.order.bus_id

    @property
    def home_by(self) -> datetime | None:
        """None while it has an order."""
        if self.stood_down_at is None:
            return None
        home_at = max(self.stood_down_at, self.out.at if self.out else self.stood_down_at) + HOME_WITHIN
        return max(home_at, self.loan.back_at) if self.loan else home_at

    def duty(self, told: bool, observed: Observed) -> Duty:
        until = self.stood_down_at and (self.out.at if self.out else self.stood_down_at)
        told = told if until is None else self.out is not None
        seen, overdue = observed.on_road.get(self.bus_id), self.bus_id in observed.overdue
        return Duty(self.incident_id, self.line, self.order, told, seen, overdue, until)

    def next_free(self, duty: Duty, now: datetime) -> OutOfDepot | None:
        """Where and when it could begin other work, having ended any trip that it has begun."""
        if self.stood_down_at or duty.overdue or not self.order.departures:
            return self.out
        if not duty.has_left(now):
            if self.order.leave_from is None or self.out is None:
                return self.out
            waits_until = max(self.out.at, now)
            return OutOfDepot(self.out.station, waits_until, waits_until, self.out.line)
        departure = duty.next_departure(now)
        station, at = departure.stop, departure.at
        if duty.goes_home(now):
            at = duty.last_trip_ends
        elif seen := duty.seen:
            station = seen.stop
            at = max(seen.free_at + (turning(self.line) if seen.trip else _CALL), now + _CALL)
        from_depot = not (duty.has_joined(now) or self.order.leave_from or self.loan)
        if (earlier := self.out) and now < earlier.at == earlier.turns_home_at:
            # Positions are set against this order alone, and know nothing of a trip that came before it.
            return earlier if at < earlier.at else OutOfDepot(station, at, at, earlier.line or self.line)
        return OutOfDepot(station, at, now if from_depot else at, self.line)


def as_published(plan: Plan, order: Assignment) -> BusEntry:
    """The entry of a bus whose driver has this order, when nothing else is known."""
    line = next(line.without_streets for line in plan.lines if line.id == order.line_id)
    loan = next((loan for loan in plan.loans if loan.bus_id == order.bus_id), None)
    out = (
        OutOfDepot(order.leave_from, order.leave_at, order.leave_at)
        if order.leave_from and order.leave_at
        else None
    )
    incident_id, borrowed = str(plan.incident_id), loan is not None
    return BusEntry(incident_id, line, order, plan.revision, out=out, borrowed=borrowed, loan=loan)


def without_order(incident_id: str, bus_id: str, depot: str | None) -> BusEntry:
    """A blank entry, for a bus that was released while no account was kept and whose order is lost."""
    line: dict[str, object] = {"id": "", "name": "", "standard": False}
    line |= dict.fromkeys(("stops", "stop_names", "outbound_min", "inbound_min"), ())
    line |= dict.fromkeys(("packets", "buses", "runs", "headway_min", "cycle_min", "riders", "peak_load"), 0)
    order = {"bus_id": bus_id, "depot": depot, "packet": 0, "capacity": 0, "direction": "outbound"}
    order |= dict.fromkeys(("line_id", "first_stop", "first_stop_name", "towards"), "")
    return BusEntry(incident_id, PlanLine.model_validate(line), Assignment.model_validate(order), 0)
