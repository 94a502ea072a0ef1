"""This module lists the bus trips of one service day, each at its own time."""

from collections import Counter
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from busbridge.railway.buses.model import BusTimetable, BusTrip
from busbridge.railway.network.calendar import LineCalendar, LineService
from busbridge.railway.network.schedule import day_origin_s


@dataclass(frozen=True, eq=False, slots=True)
class Run:
    """A run is a trip on one day; or one copy of the trip, if it runs by frequency."""

    trip: BusTrip
    day: date
    start_s: int
    """Into the service day."""
    leaves_s: float
    """POSIX time, as is `ends_s`."""
    ends_s: float
    template_s: NDArray[np.int32]

    @property
    def times_s(self) -> NDArray[np.float64]:
        return self.template_s.astype(np.float64) + (self.leaves_s - int(self.template_s[0]))

    def time_s(self, call: int) -> float:
        return self.leaves_s + int(self.template_s[call]) - int(self.template_s[0])

    @property
    def start_time(self) -> str:
        """As GTFS writes it."""
        return gtfs_time(self.start_s)


def share_aboard(done: float) -> float:
    """Of a trip's boardings, those aboard so far along it, if a ride between any two stops is as likely."""
    return 2 * done * (1 - done)


def gtfs_time(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def origin_s(buses: BusTimetable, day: date) -> float:
    return day_origin_s(day, buses.listing.timezone)


def stand_in(buses: BusTimetable, day: date) -> date | None:
    """A comparable day, if the timetable does not cover this one."""
    trips = Counter(trip.service for trip in buses.listing.trips)
    calendar = LineCalendar([LineService(buses.listing.services[n], trips[n], frozenset()) for n in trips])
    return None if calendar.covers(day) else next(iter(calendar.ordinary_days(day)), None)


def runs_on(buses: BusTimetable, day: date, like: date) -> list[Run]:
    """By the services of the day `like`, in order of leaving. A trip that is listed twice is one bus."""
    running, zero_s = [service.runs_on(like) for service in buses.listing.services], origin_s(buses, day)
    runs: dict[tuple[str, int, int, str], Run] = {}
    for trip in (trip for trip in buses.listing.trips if running[trip.service]):
        times_s = buses.times_of(trip)
        first_s, length_s = int(times_s[0]), int(times_s[-1] - times_s[0])
        for start_s in [s for row in trip.starts_s for s in range(*row)] if trip.starts_s else [first_s]:
            run = Run(trip, day, start_s, zero_s + start_s, zero_s + start_s + length_s, times_s)
            runs.setdefault((trip.route_id, trip.pattern, start_s, trip.block_id), run)
    return sorted(runs.values(), key=lambda run: run.start_s)
