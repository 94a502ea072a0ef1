"""This module judges whether what the board shows can be trusted."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta, tzinfo

from pydantic import AwareDatetime

from busbridge.board.source import View
from busbridge.messages.clock import clock
from busbridge.messages.part import MessagePart
from busbridge.messages.status import NetworkStatus
from busbridge.railway.network.model import Network


class NetworkHealth(MessagePart):
    """This says whether one network is live, and how many of its buses are in use."""

    network_id: str
    name: str
    timezone: str
    stale: str | None
    """Why this network's plans may be out of date, in words; null while they are live."""
    buses_in_use: int
    """Of the fleet's."""
    buses_borrowed: int = 0
    """From regular routes, besides those."""
    status: NetworkStatus | None
    """What the instance that plans for the network last reported."""


class Health(MessagePart):
    """This says whether the board is live, as a whole and for each network."""

    now: AwareDatetime
    connected: bool
    """False while this instance cannot read the topics."""
    networks: tuple[NetworkHealth, ...]
    faults: tuple[str, ...] = ()
    """Published records that this instance cannot read, so that a plan may be missing or old."""


def health_of(view: View, networks: Mapping[str, Network], now: datetime, patience: timedelta) -> Health:
    """Covers the networks of other instances too, whose timetables this one may not have."""
    statuses = {status.network_id: status for status in view.statuses}
    active = [plan for plan in view.plans if plan.status == "active" and plan.network_id]
    each = []
    for network_id in sorted({*networks, *statuses, *(str(plan.network_id) for plan in active)}):
        plans = [plan for plan in active if plan.network_id == network_id]
        network, status = networks.get(network_id), statuses.get(network_id)
        zone = network.timezone if network else plans[0].zone if plans else UTC
        each.append(
            NetworkHealth(
                network_id=network_id,
                name=(network.agency_name if network else "") or network_id,
                timezone=str(zone),
                stale=_why_stale(view.connected, status, now, zone, patience),
                buses_in_use=sum(plan.fleet_buses for plan in plans),
                buses_borrowed=sum(len(plan.borrowed) for plan in plans),
                status=status,
            )
        )
    return Health(now=now, connected=view.connected, networks=tuple(each), faults=tuple(view.faults))


def _why_stale(
    connected: bool, status: NetworkStatus | None, now: datetime, zone: tzinfo, patience: timedelta
) -> str | None:
    if not connected:
        return "The service cannot reach Kafka. Newer plans may exist."
    if status is None:
        return "No planner has reported yet. Closures are not being planned."
    if now - status.reported_at > patience:
        since = clock(status.reported_at, zone, now)
        return f"The planner has been silent since {since}. Closures are not being planned."
    if status.failure:
        return status.failure
    if not status.has_feed:
        return None
    if status.feed_heard_at is None:
        return "Nothing has come from the alert feed yet. Closures may be missing."
    if status.feed_frozen_since:
        since = clock(status.feed_frozen_since, zone, now)
        return f"The alert feed answers, but has stood still since {since}. Closures may have begun or ended."
    if status.feed_stale:
        since = clock(status.feed_heard_at, zone, now)
        return f"The alert feed has been stale since {since}. Closures may have begun or ended."
    return None
