"""When each train runs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from busbridge.railway.network.calendar import Calendar, LineCalendar, LineService, ServiceDays

DAY_S = 86_400


@dataclass(frozen=True, eq=False)
class Trains:
    """Every train of one pattern."""

    times_s: NDArray[np.int32]
    """A row for each train, a column for each call: seconds into the service day."""
    services: NDArray[np.int32]
    """For each train, the index of its service."""
    repeats: bool = False
    """Some trains are listed under two services, which share some of their days."""


@dataclass(frozen=True)
class TripListing:
    """The trips of one route and direction that call at the same platforms under the same numbers.

    Planning needs only patterns. A GTFS-realtime feed must name each trip and call as the timetable does.
    """

    route_id: str
    direction_id: int | None
    stop_ids: tuple[str, ...]
    stop_sequences: tuple[int, ...]
    trip_ids: tuple[str, ...]
    """One for each train, so a trip of frequencies.txt comes many times."""
    by_frequency: bool


@dataclass(frozen=True, eq=False)
class ListedTrips:
    """A listing with the service and times of each of its trains."""

    listing: TripListing
    rows: NDArray[np.int32]
    """For each train, the index of its service and then each call's seconds into the service day."""


@dataclass(frozen=True, eq=False)
class ServiceDay:
    day: date
    origin_s: float
    """POSIX time of noon less twelve hours, from which GTFS counts: not midnight when the clocks change."""
    stand_ins: Mapping[str, date]
    running: Mapping[date, NDArray[np.bool_]]
    """For the day and each stand-in, which services run."""

    def times_s(self, trains: Trains, line: str) -> NDArray[np.float64]:
        """POSIX times of the calls of the trains that run."""
        runs = self.running[self.stand_ins.get(line, self.day)][trains.services]
        times_s = np.unique(trains.times_s[runs], axis=0) if trains.repeats else trains.times_s[runs]
        return times_s.astype(np.float64) + self.origin_s


def service_days(
    calendar: Calendar,
    services: Sequence[ServiceDays],
    timezone: ZoneInfo,
    window_s: tuple[float, float],
    longest_s: int,
    usual: bool,
) -> Iterator[ServiceDay]:
    """The service days whose trains can be under way in the window."""
    start_s, end_s = window_s
    day = datetime.fromtimestamp(start_s - longest_s, timezone).date() - timedelta(days=1)
    while (origin_s := datetime.combine(day, time(12), timezone).timestamp() - DAY_S / 2) < end_s:
        if origin_s + longest_s >= start_s:
            stand_ins = calendar.stand_ins(day, usual)
            running = {
                other: np.array([service.runs_on(other) for service in services], dtype=np.bool_)
                for other in {day, *stand_ins.values()}
            }
            yield ServiceDay(day, origin_s, stand_ins, running)
        day += timedelta(days=1)


def calendar_of(
    patterns: Iterator[tuple[str, Sequence[str], Trains]], services: Sequence[ServiceDays]
) -> Calendar:
    """From each pattern's line, stations and trains."""
    trips: Counter[tuple[str, int]] = Counter()
    stations: dict[tuple[str, int], set[str]] = defaultdict(set)
    for line, calls, trains in patterns:
        for service, count in Counter(trains.services.tolist()).items():
            trips[line, service] += count
            stations[line, service].update(calls)
    lines: dict[str, list[LineService]] = defaultdict(list)
    for (line, service), count in trips.items():
        lines[line].append(LineService(services[service], count, frozenset(stations[line, service])))
    return Calendar({line: LineCalendar(runs) for line, runs in lines.items()})
