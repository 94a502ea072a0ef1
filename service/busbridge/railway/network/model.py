"""This module defines the rail network, in GTFS's words, with platforms folded into stations."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property, lru_cache, partial
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from busbridge.railway.network.calendar import Calendar, ServiceDays
from busbridge.railway.network.geometry import Point
from busbridge.railway.network.replacements import ReplacementBus
from busbridge.railway.network.schedule import ListedTrips, ServiceDay, Trains, calendar_of, service_dates

_DAYS_KEPT = 12


@dataclass(frozen=True)
class Station:
    """A station is a place where trains call, with all its platforms. A bus stop has the same fields."""

    id: str
    name: str
    lat: float
    lon: float


@dataclass(frozen=True)
class Route:
    """A route is one row of routes.txt."""

    id: str
    name: str
    """What riders call it: the short name, else the long one."""
    long_name: str
    route_type: int
    agency_id: str
    color: str | None
    """Six hex digits, without `#`."""
    line: str = ""
    """Shared by routes that riders know as one line, such as a route for each direction."""


@dataclass(frozen=True)
class Pattern:
    """A pattern is one sequence of calls that trains of a route make, in one direction."""

    route_id: str
    direction_id: int | None
    stations: tuple[str, ...]
    offsets_min: tuple[float, ...]
    """Typical minutes from the first station to each station."""
    trips: int
    """Trains on this pattern in the whole timetable: tells the usual patterns from the rare."""

    def __hash__(self) -> int:
        """Patterns are the keys of many tables, and hashing every call of a long one is slow."""
        return hash((self.route_id, self.direction_id, self.trips, len(self.stations)))


@dataclass(frozen=True)
class Service:
    """A service is the trains that run in some stretch of time."""

    trains_per_hour: Mapping[Pattern, float]
    """Patterns with trains under way in that time."""
    borrowed_day: date | None
    """The comparable day that stood in, when the timetable does not cover the day asked for."""
    borrowed_days: Mapping[str, date] = field(default_factory=dict)
    """The same by route id, as only some routes may need one, and not all the same."""


@dataclass(frozen=True)
class Note:
    """A note tells of something in the timetable that was left out, repaired or is in doubt."""

    text: str
    route_ids: frozenset[str] = frozenset()
    """Those that it concerns. None if it may concern any."""


@dataclass(frozen=True, eq=False)
class Network:
    """A network is the stations, routes and trains of one timetable."""

    agency_name: str
    agency_url: str
    timezone: ZoneInfo
    stations: Mapping[str, Station]
    """Stations at which trains call."""
    routes: Mapping[str, Route]
    """Rail routes that have trips."""
    patterns: Sequence[Pattern]
    station_of: Mapping[str, str]
    """From any platform or station id to its station's id."""
    transfer_min: Mapping[tuple[str, str], float]
    """Walks between different stations that the timetable lists."""
    platforms: Mapping[str, frozenset[tuple[str, int | None]]]
    """For each stop at which trains call, their routes and directions."""
    replaced_patterns: Sequence[Pattern]
    """Parts of rail lines that the timetable itself runs with buses. They have no trains."""
    agency_ids: frozenset[str]
    idle_routes: Mapping[str, Route]
    """Rail routes that the timetable lists without any train."""
    other_route_ids: frozenset[str]
    """Buses, ferries and the like."""
    other_stop_ids: frozenset[str]
    """Stops that the timetable lists, at which no train calls."""
    trains: Sequence[Trains]
    """For each pattern, in the same order."""
    services: Sequence[ServiceDays]
    notes: Sequence[Note] = ()
    replacement_buses: Sequence[ReplacementBus] = ()
    trips: Sequence[ListedTrips] = ()
    other_places: Sequence[Point] = ()
    """Where the stops of `other_stop_ids` are."""

    def notes_on(self, route_ids: Collection[str], station_ids: Collection[str]) -> list[str]:
        """The notes that concern these routes, or any that calls at these stations."""
        calling = {route_id for s in station_ids for route_id, _ in self.paths_through.get(s, ())}
        routes = calling.union(route_ids)
        return [note.text for note in self.notes if not note.route_ids or note.route_ids & routes]

    def service(self, start: datetime, end: datetime, *, usual: bool = False) -> Service:
        """A train counts by the share of its trip that falls in the time.

        With `usual`, a line that the timetable itself cuts short that day runs as on an ordinary day.
        """
        start_s, end_s = start.timestamp(), max(end.timestamp(), start.timestamp() + 1)
        days = list(self._days(start_s, end_s, usual))
        rates: dict[Pattern, float] = defaultdict(float)
        borrowed: dict[str, date] = {}
        today = start.astimezone(self.timezone).date()
        # The day asked for comes last, so that its stand-in is the one reported.
        for day in sorted(days, key=lambda day: day.day == today):
            for pattern, share in zip(self.patterns, day.trains_between(start_s, end_s), strict=True):
                line = self.routes[pattern.route_id].line
                if share:
                    rates[pattern] += share * 3600 / (end_s - start_s)
                if line in day.stand_ins and (share or day.day == today):
                    borrowed[pattern.route_id] = day.stand_ins[line]
        commonest = Counter(borrowed.values()).most_common(1)
        return Service(dict(rates), commonest[0][0] if commonest else None, borrowed)

    def trains_calling(
        self,
        station_id: str,
        route_ids: Sequence[str],
        start: datetime,
        end: datetime,
        *,
        usual: bool = False,
    ) -> list[datetime]:
        """When trains of these routes leave the station, or end there, in order."""
        start_s, end_s = start.timestamp(), end.timestamp()
        days = list(self._days(start_s, end_s, usual))
        found: list[float] = []
        for number, pattern in enumerate(self.patterns):
            if pattern.route_id in route_ids and station_id in pattern.stations:
                calls = [n for n, station in enumerate(pattern.stations) if station == station_id]
                for day in days:
                    times_s = day.calls_s[number][:, calls]
                    found += times_s[(start_s <= times_s) & (times_s < end_s)].tolist()
        return [datetime.fromtimestamp(at_s, self.timezone) for at_s in sorted(found)]

    def calls_s(
        self, patterns: Collection[Pattern], start: datetime, end: datetime, *, usual: bool = False
    ) -> dict[Pattern, NDArray[np.float64]]:
        """POSIX times, a row for each train and a column for each call, of the service days of that time."""
        days = list(self._days(start.timestamp(), end.timestamp(), usual))
        return {
            pattern: np.vstack([day.calls_s[number] for day in days])
            for number, pattern in enumerate(self.patterns)
            if days and pattern in patterns
        }

    def days_between(self, start: datetime, end: datetime) -> list[ServiceDay]:
        """The service days whose trains can be under way in that time."""
        return list(self._days(start.timestamp(), end.timestamp(), usual=False))

    def platform_for(self, station_id: str, route_ids: Collection[str], towards: str | None = None) -> str:
        """A stop at which a trip may call for a station, as none may call at a parent station.

        For choice it is one of these routes', and then one whose trains go on to the station `towards`.
        """

        def rank(found: tuple[ListedTrips, int]) -> tuple[bool, bool, int]:
            listing, call = found[0].listing, found[1]
            onward = {self.station_of[stop] for stop in listing.stop_ids[call + 1 :]}
            return listing.route_id in route_ids, towards in onward, len(listing.trip_ids)

        best = max(self._calls_at.get(station_id, ()), key=rank, default=None)
        return best[0].listing.stop_ids[best[1]] if best else station_id

    @cached_property
    def _calls_at(self) -> Mapping[str, Sequence[tuple[ListedTrips, int]]]:
        calls = defaultdict(list)
        for trips in self.trips:
            for call, stop_id in enumerate(trips.listing.stop_ids):
                calls[self.station_of[stop_id]].append((trips, call))
        return calls

    @cached_property
    def calendar(self) -> Calendar:
        lines = (self.routes[pattern.route_id].line for pattern in self.patterns)
        calls = (pattern.stations for pattern in self.patterns)
        return calendar_of(zip(lines, calls, self.trains, strict=True), self.services)

    @cached_property
    def paths_through(self) -> Mapping[str, dict[tuple[str, tuple[str, ...]], dict[str, set[str]]]]:
        """By station, each route and path that calls there, with the stations next to each of the path's."""
        paths: dict[str, dict[tuple[str, tuple[str, ...]], dict[str, set[str]]]] = {}
        for pattern in self.patterns:
            beside = next_calls(pattern.stations)
            for station in pattern.stations:
                paths.setdefault(station, {})[pattern.route_id, pattern.stations] = beside
        return paths

    @cached_property
    def routes_by_platform(self) -> Mapping[str, Sequence[set[str]]]:
        """By station, the routes that call at each of its platforms."""
        platforms = defaultdict(list)
        for stop_id, users in self.platforms.items():
            platforms[self.station_of[stop_id]].append({route_id for route_id, _ in users})
        return platforms

    @cached_property
    def _longest_day_s(self) -> int:
        return max((int(trains.times_s.max()) for trains in self.trains), default=0)

    def _days(self, start_s: float, end_s: float, usual: bool) -> Iterator[ServiceDay]:
        dates = service_dates(self.timezone, start_s, end_s, self._longest_day_s)
        return (self._service_day(day, usual) for day in dates)

    @cached_property
    def _service_day(self) -> Callable[[date, bool], ServiceDay]:
        """Remembers the last few days, as each plan asks for the same ones many times."""
        lines = [self.routes[pattern.route_id].line for pattern in self.patterns]
        trains = list(zip(self.trains, lines, strict=True))
        return lru_cache(_DAYS_KEPT)(
            partial(ServiceDay.of, self.calendar, self.services, self.timezone, trains)
        )


@lru_cache(maxsize=4096)
def next_calls(calls: tuple[str, ...]) -> dict[str, set[str]]:
    """By station, the calls before and after it. This rules out most trains far sooner than a scan would."""
    beside: dict[str, set[str]] = {station: set() for station in calls}
    for a, b in pairwise(calls):
        beside[a].add(b)
        beside[b].add(a)
    return beside
