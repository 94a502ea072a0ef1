"""This module lists the trips of bridge buses that riders may be promised."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from busbridge.messages.advice.model import AdviceStep
from busbridge.messages.plan.model import Departure, PlanLine, calls_of


@dataclass(frozen=True)
class PromisedTrip:
    """This is one trip of a bus that has been called."""

    line: PlanLine
    departure: Departure
    late: timedelta = timedelta()

    @property
    def calls(self) -> list[tuple[str, datetime]]:
        """Each station with the time of leaving it; at the last, of arriving."""
        leaves_at = self.departure.at.astimezone(UTC) + self.late
        return calls_of(self.line, self.departure.replace(at=leaves_at))


class Departures:
    """This says when some trips leave each station, from a moment on. It serves as `BusTimes`."""

    def __init__(self, trips: Iterable[PromisedTrip], now: datetime) -> None:
        self._times: dict[tuple[str, str, str], set[datetime]] = {}
        for key, at in (call for trip in trips for call in _boardings(trip)):
            if at >= now:
                self._times.setdefault(key, set()).add(at)

    def __call__(self, step: AdviceStep) -> list[datetime]:
        return sorted(self._times.get((step.line, step.from_station, step.towards), ()))


def _boardings(trip: PromisedTrip) -> Iterator[tuple[tuple[str, str, str], datetime]]:
    *calls, (end, _) = trip.calls
    return (((trip.line.code, station, end), at) for station, at in calls)
