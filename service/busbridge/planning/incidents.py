"""This module groups readings into incidents: alerts that overlap or touch make one."""

import hashlib
from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import pairwise

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.model import Closure, Period, Reading
from busbridge.alerts.closures.spells import begins, spell_at
from busbridge.railway.network.model import Network


def incidents_at(
    network_id: str,
    readings: Iterable[Reading],
    at: datetime,
    ahead: timedelta = timedelta(),
    network: Network | None = None,
) -> list[Incident]:
    """The incidents in force at `at`, and those that begin within `ahead` of it.

    A closure that has not begun joins only closures that begin at the same moment, so that it does not
    change a plan that is running. Ids depend on the network and the alert ids alone. Only with the
    `network` can closed stations be known to lie next to each other.
    """
    groups: list[list[tuple[Reading, Period]]] = []
    for reading in readings:
        period = spell_at(reading, at, ahead) if reading.verdict == "closure" else None
        if period is None:
            continue
        joined = [(reading, period)]
        for group in list(groups):
            if begins(group[0][1], at) == begins(period, at) and any(
                _meet(reading, r, network) for r, _ in group
            ):
                groups.remove(group)
                joined += group
        groups.append(joined)
    return sorted((_incident(network_id, group, at) for group in groups), key=lambda i: i.alert_ids)


def closed_meanwhile(incident: Incident, incidents: Iterable[Incident], at: datetime) -> list[Closure]:
    """The other incidents' closures that are in force when this one's plan starts."""
    starts_at = begins(incident, at)
    others = (
        i for i in incidents if i.id != incident.id and Period(start=i.start, end=i.end).holds(starts_at)
    )
    return [closure for other in others for closure in other.closures]


def _meet(a: Reading, b: Reading, network: Network | None) -> bool:
    return a.alert_id == b.alert_id or any(
        _touch(x, y) or (network is not None and _adjoin(x, y, network))
        for x in a.closures
        for y in b.closures
    )


def _adjoin(a: Closure, b: Closure, network: Network) -> bool:
    """Buses for a closed station run to the next, so that must not be part of another incident."""
    routes = set(a.route_ids) & set(b.route_ids)
    if not routes or "station_closed" not in (a.kind, b.kind):
        return False
    return any(
        (x in a.stations and y in b.stations) or (y in a.stations and x in b.stations)
        for pattern in network.patterns
        if pattern.route_id in routes
        for x, y in pairwise(pattern.stations)
    )


def _touch(a: Closure, b: Closure) -> bool:
    """One station in common on one route, or a stretch in common. Lines that only cross stay apart."""
    shared = len(set(a.stations) & set(b.stations))
    return shared >= (1 if set(a.route_ids) & set(b.route_ids) else 2)


def _incident(network_id: str, group: list[tuple[Reading, Period]], at: datetime) -> Incident:
    group = sorted(group, key=lambda member: member[0].alert_id)
    alert_ids = tuple(dict.fromkeys(reading.alert_id for reading, _ in group))
    starts = [period.start for _, period in group if period.start]
    ends = [period.end for _, period in group if period.end]
    start = min(starts) if len(starts) == len(group) else None
    seed = "\0".join(alert_ids) + (start.isoformat() if start and start > at else "")
    return Incident(
        id=f"{network_id}-{hashlib.sha256(seed.encode()).hexdigest()[:8]}",
        alert_ids=alert_ids,
        closures=tuple(dict.fromkeys(closure for reading, _ in group for closure in reading.closures)),
        start=start,
        end=max(ends) if len(ends) == len(group) else None,
        headline=" / ".join(dict.fromkeys(reading.headline for reading, _ in group if reading.headline)),
        cause=next((reading.cause for reading, _ in group if reading.cause), None),
        planned=all(reading.planned for reading, _ in group),
        resumes_at=max((reading.resumes_at for reading, _ in group if reading.resumes_at), default=None),
    )
