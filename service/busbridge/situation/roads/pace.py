"""This module measures how fast the timetable's regular buses drive, by place and hour."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from busbridge.files.times import DayType
from busbridge.messages.plan.routes.paths import along_km, flat
from busbridge.railway.buses.model import BusTimetable, BusTrip
from busbridge.railway.network.area import Floats, distances_km
from busbridge.railway.network.calendar import ServiceDays
from busbridge.railway.network.geometry import Place, Point
from busbridge.railway.network.hours import Hour

STOP_MIN = 0.25
"""What a timetable is taken to allow, on average, for each stop of a regular bus. A shuttle passes them."""
STRETCH_KM = 2
"""Routes are timed over stretches this long, since times rounded to the minute say little of one hop."""

_DAYS: tuple[DayType, ...] = ("weekday", "saturday", "sunday")
_SLOTS = len(_DAYS) * 24
_CELL_DEGREES = 0.008
_NEARBY_KM = 2
"""A stretch this far away counts an eighth as much as one on the spot."""
_FURTHEST_KM = 6
_DOUBT = 0.5
"""With this many stretches nearby, the pace and the plain estimate count the same."""
_LONGEST_KM = 5
"""A stretch with stops so far apart is on fast roads, which tell nothing of the streets around them."""
_MOST_WINDING = 1.6
_ROAD_OVER_STOPS = 1.05
"""The length of a bus's road over that of the straight lines between its stops."""
_PLAUSIBLE_KMH = (4, 70)
"""Beyond these, times are placeholders or include a rest."""


class Paces(NamedTuple):
    """Paces are regular buses' minutes for a kilometre, less their stops, with a row for each origin."""

    straight: Floats
    """For a kilometre as the crow flies."""
    by_road: Floats
    trust: Floats
    """From 0, where no bus runs nearby at that hour, to 1."""


class BusPace:
    """The pace near a place is the geometric mean over the stretches of regular routes around it."""

    def __init__(self, buses: BusTimetable | None) -> None:
        sums: dict[Point, Floats] = defaultdict(lambda: np.zeros((3, _SLOTS)))
        for cell, figures in _stretches(buses) if buses else ():
            sums[cell] += figures
        self._cells = list(sums)
        self._places = np.array(self._cells).reshape(-1, 2)
        self._sums = np.array(list(sums.values()), dtype=np.float32).reshape(len(sums), 3, _SLOTS)

    def between(self, origins: Sequence[Place], destinations: Sequence[Place], hours: list[Hour]) -> Paces:
        """Both ends of a drive count the same."""
        if not self._cells:
            shape = len(origins), len(destinations)
            return Paces(np.ones(shape), np.ones(shape), np.zeros(shape))
        (*logs_a, trust_a), (*logs_b, trust_b) = self._near(origins, hours), self._near(destinations, hours)
        trust = trust_a[:, None] + trust_b
        straight, by_road = (
            np.exp(((a * trust_a)[:, None] + b * trust_b) / np.maximum(trust, 1e-9))
            for a, b in zip(logs_a, logs_b, strict=True)
        )
        return Paces(straight, by_road, trust / 2)

    def _near(self, places: Sequence[Place], hours: list[Hour]) -> tuple[Floats, Floats, Floats]:
        """The logarithms of the two paces at each place, and the trust in them."""
        lats, margin = [place.lat for place in places], _FURTHEST_KM / 111
        south, north = min(lats, default=0) - margin, max(lats, default=0) + margin
        cells = np.flatnonzero((south < self._places[:, 0]) & (self._places[:, 0] < north))
        slots = [_DAYS.index(hour.day) * 24 + hour.hour for hour in hours]
        shares = np.array([hour.share for hour in hours])
        sums = self._sums[:, :, slots][cells] @ (shares / shares.sum())
        km = distances_km(places, [self._cells[n] for n in cells])
        count, straight, by_road = (((km < _FURTHEST_KM) / (1 + (km / _NEARBY_KM) ** 2) ** 3) @ sums).T
        some = np.maximum(count, 1e-9)
        return straight / some, by_road / some, count / (count + _DOUBT)


def stopped_min(timetabled_min: Floats, stops: Floats) -> Floats:
    """The part of a regular bus's time that it spends on its stops."""
    return np.asarray(np.minimum(STOP_MIN * stops, timetabled_min / 3))


def _stretches(buses: BusTimetable) -> Iterator[tuple[Point, Floats]]:
    """Each with its cell; and for each hour, 1 and the logarithms of its paces, or zeros if no bus runs."""
    by_pattern: dict[int, list[BusTrip]] = defaultdict(list)
    for trip in buses.listing.trips:
        by_pattern[trip.pattern].append(trip)
    days = [_day_types(service) for service in buses.listing.services]
    for trips in by_pattern.values():
        path = np.array([(stop.lon, stop.lat) for stop in buses.stops_of(trips[0])])
        points = flat(path.tolist())
        along = along_km(points)
        first = np.unique(np.searchsorted(along, np.arange(0, along[-1], STRETCH_KM / 2)))
        last = np.searchsorted(along, along[first] + STRETCH_KM).clip(max=len(along) - 1)
        km, straight_km = along[last] - along[first], abs(points[last] - points[first])
        kept = (km >= STRETCH_KM) & (km < np.minimum(_LONGEST_KM, _MOST_WINDING * straight_km))
        first, last, km, straight_km = first[kept], last[kept], km[kept], straight_km[kept]
        times_min = np.array([buses.times_of(trip) for trip in trips]) / 60
        minutes = _by_hour(trips, times_min, days) @ (times_min[:, last] - times_min[:, first])
        runs = (_PLAUSIBLE_KMH[0] * minutes < 60 * km) & (60 * km < _PLAUSIBLE_KMH[1] * minutes)
        moving_min = np.maximum(minutes - stopped_min(minutes, last - first), 1e-9)
        logs = np.log([moving_min / straight_km, moving_min / (km * _ROAD_OVER_STOPS)])
        figures = np.concatenate([runs[None], logs * runs])
        cells = np.rint((path[first] + path[last]) / 2 / _CELL_DEGREES) * _CELL_DEGREES
        yield from ((Point(lat, lon), figures[:, :, n]) for n, (lon, lat) in enumerate(cells.tolist()))


def _by_hour(trips: Sequence[BusTrip], times_min: Floats, days: Sequence[set[int]]) -> Floats:
    """For each hour of each type of day, equal shares for the trips that are then half way."""
    running = np.zeros((_SLOTS, len(trips)))
    for n, (trip, (start, end)) in enumerate(zip(trips, times_min[:, [0, -1]].tolist(), strict=True)):
        starts = [s / 60 for since, until, _ in trip.starts_s for s in range(since, until, 1800)] or [start]
        for hour in {int(each + (end - start) / 2) // 60 % 24 for each in starts}:
            for day in days[trip.service]:
                running[day * 24 + hour, n] = 1
    return np.asarray(running / np.maximum(running.sum(axis=1, keepdims=True), 1))


def _day_types(days: ServiceDays) -> set[int]:
    """A holiday that borrows Sunday's service does not make that a weekday's."""
    return {max(weekday - 4, 0) for weekday in days.weekdays or {day.weekday() for day in days.added}}
