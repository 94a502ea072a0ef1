"""Buses that have been stood down, and may still be on their way home."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from pydantic import AwareDatetime

from busbridge.dispatch.fleet.duties import duties
from busbridge.messages.plan.model import Plan

HOME_WITHIN = timedelta(hours=2)
"""After this a released bus is at its depot, and need not be remembered."""


@dataclass(frozen=True)
class Released:
    bus_id: str
    station: str
    at: AwareDatetime
    """When it sets off for its depot from `station`."""


def released_by(before: Plan, after: Plan, at: datetime) -> list[Released]:
    """The buses on the road that a revision, or an ending, lets go. Each first ends its trip."""
    kept = {order.bus_id for order in after.assignments}
    gone = (d for bus_id, d in duties({"": before}).items() if bus_id not in kept and d.has_left(at))
    turns = ((duty, duty.next_departure(at)) for duty in gone)
    return [
        Released(duty.order.bus_id, turn.stop, duty.last_trip_ends if duty.goes_home(at) else turn.at)
        for duty, turn in turns
    ]
