"""This module defines a timetable's bus trips."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from busbridge.railway.network.calendar import ServiceDays
from busbridge.railway.network.model import Route, Station
from busbridge.railway.network.schedule import service_dates


class BusTrip(NamedTuple):
    """A bus trip is one row of trips.txt."""

    id: str
    route_id: str
    service: int
    block_id: str
    pattern: int
    first_time: int
    """Where its calls begin in `BusTimetable.times_s`."""
    starts_s: tuple[tuple[int, int, int], ...]
    """From frequencies.txt: the start, end and headway of each row."""
    direction_id: int | None = None
    by_headway: bool = False
    """It runs by frequency with `exact_times` 0, so its starts are nominal and each vehicle gives its own."""


@dataclass(frozen=True)
class BusListing:
    """The listing is all of a bus timetable but its times."""

    timezone: ZoneInfo
    agencies: Mapping[str, str]
    """Names by id."""
    routes: Mapping[str, Route]
    """Every route of the timetable, whatever runs on it."""
    stops: Sequence[Station]
    patterns: Sequence[tuple[int, ...]]
    """Each is the numbers of its stops, in order."""
    trips: Sequence[BusTrip]
    services: Sequence[ServiceDays]
    notes: Sequence[str]


@dataclass(frozen=True, eq=False)
class BusTimetable:
    """A bus timetable is the regular buses' routes, stops and trips, with the time of every call."""

    listing: BusListing
    times_s: NDArray[np.int32]
    """Seconds into the service day: departures, and the arrival at the end of each trip."""

    def times_of(self, trip: BusTrip) -> NDArray[np.int32]:
        return self.times_s[trip.first_time : trip.first_time + len(self.listing.patterns[trip.pattern])]

    def stops_of(self, trip: BusTrip) -> list[Station]:
        return [self.listing.stops[stop] for stop in self.listing.patterns[trip.pattern]]

    def stop_of(self, trip: BusTrip, call: int) -> Station:
        return self.listing.stops[self.listing.patterns[trip.pattern][call]]

    def dates_between(self, start_s: float, end_s: float) -> tuple[date, ...]:
        """The service days whose buses can be under way between these POSIX times, both included."""
        return tuple(service_dates(self.listing.timezone, start_s, end_s + 1, self.longest_day_s))

    @cached_property
    def longest_day_s(self) -> int:
        by_frequency = (
            end_s + int(np.ptp(self.times_of(trip)))
            for trip in self.listing.trips
            for _, end_s, _ in trip.starts_s
        )
        return max(int(self.times_s.max(initial=0)), max(by_frequency, default=0))
