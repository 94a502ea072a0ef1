"""Buses that have been stood down, and may still be on their way home."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from pydantic import AwareDatetime

from busbridge.dispatch.fleet.duties import duties
from busbridge.messages.plan.loans import Loan
from busbridge.messages.plan.model import Plan

HOME_WITHIN = timedelta(hours=2)
"""After this a released bus is at its depot, and need not be remembered."""


@dataclass(frozen=True)
class Released:
    bus_id: str
    station: str
    at: AwareDatetime
    """When it sets off for its depot from `station`."""
    loan: Loan | None = None
    """For a borrowed bus that has left its route: what that loses until it is back."""

    @property
    def home_by(self) -> datetime:
        return max(self.at + HOME_WITHIN, self.loan.back_at if self.loan else self.at)


def released_by(before: Plan, after: Plan, at: datetime) -> list[Released]:
    """The buses on the road that a revision, or an ending, lets go. Each first ends its trip."""
    kept = {order.bus_id for order in after.assignments}
    told, loans = duties({"": before}).items(), {loan.bus_id: loan for loan in after.loans}
    gone = (d for id_, d in told if id_ not in kept and (d.has_left(at) or id_ in before.borrowed))
    turns = ((duty, duty.next_departure(at)) for duty in gone)
    return [
        Released(
            duty.order.bus_id,
            turn.stop,
            duty.last_trip_ends if duty.goes_home(at) else turn.at,
            loans.get(duty.order.bus_id),
        )
        for duty, turn in turns
    ]
