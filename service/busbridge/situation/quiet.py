"""Hours in which no trains would run, closure or not."""

from collections.abc import Sequence
from datetime import datetime

from busbridge.closures.model import Closure
from busbridge.network.model import Network


def would_run(network: Network, closures: Sequence[Closure], start: datetime, end: datetime) -> bool:
    return any(
        _calls(network, closure, station, start, end) for closure in closures for station in closure.stations
    )


def first_train(
    network: Network, closures: Sequence[Closure], start: datetime, end: datetime
) -> datetime | None:
    """The first that would call at a station of the closures in that time."""
    calls = (
        _calls(network, closure, station, start, end) for closure in closures for station in closure.stations
    )
    return min((times[0] for times in calls if times), default=None)


def _calls(
    network: Network, closure: Closure, station: str, start: datetime, end: datetime
) -> list[datetime]:
    return network.trains_calling(station, closure.route_ids or list(network.routes), start, end, usual=True)
