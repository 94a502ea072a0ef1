"""Closures with no trains to replace: at night, or where the timetable has none at all."""

from collections.abc import Sequence
from datetime import datetime

from busbridge.alerts.closures.model import Closure
from busbridge.railway.network.model import Network
from busbridge.situation.rail.damage import damage_by


def would_run(network: Network, closures: Sequence[Closure], start: datetime, end: datetime) -> bool:
    return any(_calls(network, c, station, start, end) for c in closures for station in c.stations)


def first_train(
    network: Network, closures: Sequence[Closure], start: datetime, end: datetime
) -> datetime | None:
    """The first that would call at a station of the closures in that time."""
    calls = (_calls(network, c, station, start, end) for c in closures for station in c.stations)
    return min((times[0] for times in calls if times), default=None)


def why_untimetabled(network: Network, closures: Sequence[Closure]) -> str | None:
    """None if some train of the timetable, on any day, runs through the closures."""
    if damage_by(closures, network.patterns, network):
        return None
    if damage_by(closures, network.replaced_patterns, network):
        return "The timetable already runs buses here, and has no trains to plan from."
    return "The timetable has no trains here to plan from: a person must decide what buses are needed."


def _calls(
    network: Network, closure: Closure, station: str, start: datetime, end: datetime
) -> list[datetime]:
    return network.trains_calling(station, closure.route_ids or list(network.routes), start, end, usual=True)
