"""This module lists the trips of bridge buses that riders may be promised."""

from collections import defaultdict
from collections.abc import Iterable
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
    def leaves_at(self) -> datetime:
        return self.departure.at.astimezone(UTC) + self.late

    @property
    def calls(self) -> list[tuple[str, datetime]]:
        """Each station with the time of leaving it; at the last, of arriving."""
        return calls_of(self.line, self.departure.replace(at=self.leaves_at))


class Departures:
    """This says when some trips leave each station, from a moment on. It serves as `BusTimes`."""

    def __init__(self, trips: Iterable[PromisedTrip], now: datetime) -> None:
        now = now.astimezone(UTC)
        alike: dict[tuple[str, str, str], list[PromisedTrip]] = defaultdict(list)
        for trip in trips:
            alike[trip.line.id, trip.departure.direction, trip.departure.stop].append(trip)
        times: dict[tuple[str, str, str], set[datetime]] = defaultdict(set)
        for own in alike.values():  # These differ only in when they leave.
            (*calls, (end, _)), starts = own[0].calls, [trip.leaves_at for trip in own]
            for station, at in calls:
                after = at - starts[0]
                times[own[0].line.code, station, end].update([start + after for start in starts])
        self._times = {key: sorted([at for at in own if at >= now]) for key, own in times.items()}

    def __call__(self, step: AdviceStep) -> list[datetime]:
        return self._times.get((step.line, step.from_station, step.towards), [])
