"""This module says when each train runs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from busbridge.railway.network.calendar import Calendar, LineCalendar, LineService, ServiceDays

DAY_S = 86_400


@dataclass(frozen=True, eq=False)
class Trains:
    """These are all the trains of one pattern."""

    times_s: NDArray[np.int32]
    """A row for each train, a column for each call: seconds into the service day."""
    services: NDArray[np.int32]
    """For each train, the index of its service."""
    repeats: bool = False
    """Some trains are listed under two services, which share some of their days."""


@dataclass(frozen=True)
class TripListing:
    """A listing is a route's trips in one direction that use the same platforms and stop sequences.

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
    """These are a listing's trips, with the service and times of each train."""

    listing: TripListing
    rows: NDArray[np.int32]
    """For each train, the index of its service and then each call's seconds into the service day."""


@dataclass(frozen=True, eq=False)
class ServiceDay:
    """A service day is the trains listed under one date, some of which run after midnight."""

    day: date
    origin_s: float
    """As `day_origin_s` gives it."""
    stand_ins: Mapping[str, date]
    running: Mapping[date, NDArray[np.bool_]]
    """For the day and each stand-in, which services run."""
    trains: Sequence[tuple[Trains, str]]
    """Those of each of the network's patterns, with its line."""

    @classmethod
    def of(
        cls,
        calendar: Calendar,
        services: Sequence[ServiceDays],
        timezone: ZoneInfo,
        trains: Sequence[tuple[Trains, str]],
        day: date,
        usual: bool,
    ) -> "ServiceDay":
        stand_ins = calendar.stand_ins(day, usual)
        running = {
            other: np.array([service.runs_on(other) for service in services], dtype=np.bool_)
            for other in {day, *stand_ins.values()}
        }
        return cls(day, day_origin_s(day, timezone), stand_ins, running, trains)

    @cached_property
    def calls_s(self) -> list[NDArray[np.float64]]:
        """For each pattern, the POSIX times of the calls of the trains that run."""
        tables: list[NDArray[np.float64]] = []
        for trains, line in self.trains:
            times_s = trains.times_s[self.running[self.stand_ins.get(line, self.day)][trains.services]]
            times_s = np.unique(times_s, axis=0) if trains.repeats else times_s
            tables.append(times_s.astype(np.float64) + self.origin_s)
        return tables

    def trains_between(self, start_s: float, end_s: float) -> list[float]:
        """For each pattern. A train counts by the share of its trip that falls in that time."""
        pattern, first_s, last_s = self._spans
        inside_s = (np.minimum(last_s, end_s) - np.maximum(first_s, start_s)).clip(0)
        return list(np.bincount(pattern, inside_s / (last_s - first_s), len(self.trains)).tolist())

    @cached_property
    def _spans(self) -> tuple[NDArray[np.intp], NDArray[np.float64], NDArray[np.float64]]:
        """For each train that runs: its pattern, and the times of its first and last calls."""
        first_s, last_s = (np.concatenate([[], *(each[:, n] for each in self.calls_s)]) for n in (0, -1))
        pattern = np.repeat(np.arange(len(self.trains)), [len(each) for each in self.calls_s])
        return pattern, first_s, np.maximum(last_s, first_s + 1)


def day_origin_s(day: date, timezone: ZoneInfo) -> float:
    """POSIX time of noon less twelve hours, from which GTFS counts: not midnight when the clocks change."""
    return datetime.combine(day, time(12), timezone).timestamp() - DAY_S / 2


def service_dates(timezone: ZoneInfo, start_s: float, end_s: float, longest_s: int) -> Iterator[date]:
    """The dates whose trips can be under way in that time, if no day lasts longer than `longest_s`."""
    day = datetime.fromtimestamp(start_s - longest_s, timezone).date() - timedelta(days=1)
    while (origin_s := day_origin_s(day, timezone)) < end_s:
        if origin_s + longest_s >= start_s:
            yield day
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
