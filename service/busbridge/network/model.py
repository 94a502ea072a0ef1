"""The rail network, in GTFS's vocabulary, with platforms folded into stations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo


@dataclass(frozen=True)
class Station:
    id: str
    name: str
    lat: float
    lon: float


@dataclass(frozen=True)
class Route:
    id: str
    name: str
    """What riders call it: the short name, else the long one."""
    long_name: str
    route_type: int
    agency_id: str
    color: str | None
    """Six hex digits, without `#`."""


@dataclass(frozen=True)
class Pattern:
    """One sequence of calls that trains of a route make, in one direction."""

    route_id: str
    direction_id: int | None
    stations: tuple[str, ...]
    offsets_min: tuple[float, ...]
    """Typical minutes from the first station to each station."""
    trips: int
    """Trains on this pattern in the whole timetable: tells the usual patterns from the rare."""


@dataclass(frozen=True)
class Service:
    """The trains of a stretch of time."""

    trains_per_hour: Mapping[Pattern, float]
    """Patterns with trains under way in that time."""
    borrowed_day: date | None
    """The comparable day that stood in, when the timetable does not cover the day asked for."""


@dataclass(frozen=True, eq=False)
class Network:
    agency_name: str
    agency_url: str
    timezone: ZoneInfo
    stations: Mapping[str, Station]
    """Stations at which trains call."""
    routes: Mapping[str, Route]
    """Rail routes only."""
    patterns: Sequence[Pattern]
    station_of: Mapping[str, str]
    """From any platform or station id to its station's id."""
    transfer_min: Mapping[tuple[str, str], float]
    """Walks between different stations that the timetable lists."""

    def service(self, start: datetime, end: datetime) -> Service:
        raise NotImplementedError

    def trains_calling(
        self, station_id: str, route_ids: Sequence[str], start: datetime, end: datetime
    ) -> list[datetime]:
        """When trains of these routes leave the station, or end there, in order."""
        raise NotImplementedError
