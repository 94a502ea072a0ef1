"""This module counts a trip as begun if its bus is due to start it before any new order can reach it."""

from dataclasses import replace
from datetime import datetime, timedelta

from busbridge.dispatch.account.account import Account
from busbridge.dispatch.fleet.duties import Duty
from busbridge.dispatch.tracking.observed import Observed, OnRoad

_CALL = timedelta(minutes=1)
"""From pulling in at a stop to leaving it."""


def with_trips_begun(observed: Observed, account: Account, at: datetime, until: datetime) -> Observed:
    """The positions at `at`, with each bus that leaves a stop by `until` shown as on that trip."""
    duties = {bus_id: account.duty(bus_id, at, observed) for bus_id in account.entries}
    begun = {
        bus_id: on_road
        for bus_id, duty in duties.items()
        if duty and bus_id not in observed.absent and (on_road := _on_next_trip(duty, at, until))
    }
    return replace(observed, on_road={**observed.on_road, **begun})


def _on_next_trip(duty: Duty, at: datetime, until: datetime) -> OnRoad | None:
    """Where and when it is free after that trip, if it starts one by `until`."""
    left, seen = duty.departures_left(at), duty.seen
    if duty.until or not (left and duty.has_left(at)) or (seen and (seen.trip or seen.stop != left[0].stop)):
        return None
    leaves_at = max(left[0].at, seen.free_at) if seen else left[0].at
    if leaves_at > until:
        return None
    made = len(duty.order.departures) - len(left) + 1
    after = replace(duty, seen=OnRoad(left[0].stop, leaves_at, made)).next_departure(at)
    return OnRoad(after.stop, after.at + (leaves_at - left[0].at) - _CALL, made)
