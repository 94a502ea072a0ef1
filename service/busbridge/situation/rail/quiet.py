"""This module finds closures with no trains to replace: at night, or with no timetable."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from busbridge.alerts.closures.model import Closure
from busbridge.railway.network.model import Network
from busbridge.situation.rail.damage import damage_by

NOTHING_TO_PLAN_FROM = (
    "The timetable has no trains here to plan from: a person must decide what buses are needed."
)


def would_run(network: Network, closures: Sequence[Closure], start: datetime, end: datetime) -> bool:
    return any(_trains(network, closures, start, end))


def first_train(
    network: Network, closures: Sequence[Closure], start: datetime, end: datetime
) -> datetime | None:
    """The first that would call at a station of the closures in that time, or run through them."""
    return min((times[0] for times in _trains(network, closures, start, end) if times), default=None)


def why_untimetabled(network: Network, closures: Sequence[Closure]) -> str | None:
    """None if some train of the timetable, on any day, runs through the closures."""
    if damage_by(closures, network.patterns, network):
        return None
    if damage_by(closures, network.replaced_patterns, network):
        return "The timetable already runs buses here, and has no trains to plan from."
    return NOTHING_TO_PLAN_FROM


def _trains(
    network: Network, closures: Sequence[Closure], start: datetime, end: datetime
) -> Iterator[list[datetime]]:
    for closure in closures:
        for station in closure.stations:
            route_ids = closure.route_ids or list(network.routes)
            yield network.trains_calling(station, route_ids, start, end, usual=True)
    # An express that calls nowhere on a stretch is timed at its last call before it.
    closed = {station for closure in closures for station in closure.stations}
    passing = [pattern for pattern in network.patterns if closed.isdisjoint(pattern.stations)]
    damaged = damage_by([c for c in closures if c.kind == "segment_closed"], passing, network)
    running = network.service(start, end, usual=True).trains_per_hour if damaged else {}
    for pattern, damage in damaged.items():
        if pattern in running:
            before = next(call for call, cut in zip(damage.calls, damage.cuts, strict=False) if cut)
            yield network.trains_calling(before, [pattern.route_id], start, end, usual=True)
