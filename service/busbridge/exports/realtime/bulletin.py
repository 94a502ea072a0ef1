"""This module gathers all that riders may be told at one moment, for both the feeds and the pages."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from busbridge.dispatch.account.account import Account
from busbridge.dispatch.tracking.picture import Picture
from busbridge.dispatch.tracking.report import LATE_MIN
from busbridge.messages.advice.buses import Departures, PromisedTrip
from busbridge.messages.advice.current import CurrentWay, current_ways
from busbridge.messages.plan.instructions import GIVE_ORDERS
from busbridge.messages.plan.model import Plan
from busbridge.railway.network.model import Network
from busbridge.settings.planning import AdviceSettings

BUSES_AHEAD = timedelta(minutes=90)


@dataclass(frozen=True)
class Disruption:
    """A disruption is one incident as riders meet it."""

    plan: Plan
    """Its published plan. One that is held for approval is never here."""
    since: datetime
    until: datetime | None
    """The announced end, unless that has passed with the line still closed."""
    trips: Sequence[PromisedTrip]
    told_for: datetime
    """Now, or its start if that is still to come."""

    @cached_property
    def ways(self) -> dict[str, list[CurrentWay]]:
        """By station id. A plan of an earlier release has no advice, and its stations then have no ways."""
        times = Departures(self.trips, self.told_for)
        advised = {
            each.station_id: current_ways(each.ways, each.without_buses, times, self.told_for)
            for each in self.plan.advice
        }
        return {station: [] for closure in self.plan.closures for station in closure.stations} | advised


@dataclass(frozen=True)
class Bulletin:
    """A bulletin holds the disruptions of one network at one moment."""

    network: Network
    settings: AdviceSettings
    now: datetime
    disruptions: Sequence[Disruption]


def disruption_of(
    plan: Plan, since: datetime, account: Account, picture: Picture, now: datetime
) -> Disruption:
    """`since` is when the incident was first heard of, and stands in for a start that was not announced."""
    since, until = plan.closed_from or since, plan.closed_until
    told_for = max(now, since)
    trips = (
        trip
        for trip in _called_trips(plan, account, picture, now)
        if trip.departure.at <= told_for + BUSES_AHEAD
        and len(calls := trip.calls) > 1
        and calls[-1][1] >= now
    )
    return Disruption(plan, since, until if until and until > now else None, list(trips), told_for)


def _called_trips(plan: Plan, account: Account, picture: Picture, now: datetime) -> Iterator[PromisedTrip]:
    """By the orders that drivers have, which are not always the latest plan's.

    The account presumes that a call was made once it has been due for a minute. Where dispatchers mark their
    calls, one that they have not marked counts only when its bus is seen on the road.
    """
    incident_id, observed = str(plan.incident_id), picture.observed([plan], now).freeing(account.freed)
    calls = [each for each in account.instructions(incident_id) if each.kind in GIVE_ORDERS]
    marking = any(each.marks for each in calls)
    unmarked = {bus for each in calls if marking and each.kind != "change" for bus in each.unmarked}
    missing = observed.absent | observed.overdue | (unmarked - observed.on_road.keys())
    with_kerbs = {(line.code, line.stops): line for line in plan.lines}
    for bus_id in sorted(account.entries.keys() - missing):
        entry = account.in_force(bus_id)
        if not entry or entry.incident_id != incident_id or entry.stood_down_at:
            continue
        if account.is_told(bus_id, now) or bus_id in observed.on_road:
            line, seen = (
                with_kerbs.get((entry.line.code, entry.line.stops), entry.line),
                picture.sighting(bus_id, now),
            )
            late_min = round(seen.late_min) if seen and seen.late_min >= LATE_MIN / 2 else 0
            for departure in entry.order.departures:
                yield PromisedTrip(line, departure, timedelta(minutes=late_min))
