"""This module finds the stops of regular buses near each station, and which way those buses go."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial import KDTree

from busbridge.messages.plan.routes.paths import Plane, along_km, compass
from busbridge.railway.buses.model import BusTimetable
from busbridge.railway.network.area import Floats
from busbridge.railway.network.geometry import Place, distance_km
from busbridge.railway.network.model import Station

NEAR_KM = 0.3
_EARTH_RADIUS_KM = 6371


@dataclass(frozen=True)
class RegularStop:
    """A regular stop is one at which the timetable's buses call."""

    stop: Station
    heading: float | None
    """Their compass bearing, from the stops before and after. None if they go both ways."""
    onward: frozenset[str]
    """The stations that they go on to without a long detour."""


class RegularStops:
    """These are the regular stops within `NEAR_KM` of each station."""

    def __init__(self, buses: BusTimetable, stations: Mapping[str, Station]) -> None:
        self._listing, self._stations = buses.listing, stations
        ids, stops = list(stations), buses.listing.stops
        near = KDTree(_in_space(list(stations.values()))).query_ball_point(_in_space(stops), NEAR_KM)
        self._stations_near = {stop: [ids[n] for n in found] for stop, found in enumerate(near) if found}
        self._calls: dict[str, list[tuple[tuple[int, ...], int]]] = defaultdict(list)
        for pattern in buses.listing.patterns:
            for call, stop in enumerate(pattern):
                for station in self._stations_near.get(stop, ()):
                    self._calls[station].append((pattern, call))
        self.near = cache(self._near)

    def _near(self, station_id: str) -> list[RegularStop]:
        """The nearest first."""
        here, stops = self._stations[station_id], self._listing.stops
        plane = Plane(here.lat, here.lon)
        steps: dict[int, list[complex]] = defaultdict(list)
        onward: dict[int, set[str]] = defaultdict(set)
        for pattern, call in self._calls.get(station_id, ()):
            first = max(call - 1, 0)
            points = plane.of([(stops[n].lon, stops[n].lat) for n in pattern[first:]])
            around = np.diff(points[: call - first + 2])
            steps[pattern[call]] += [step / abs(step) for step in around.tolist() if step]
            for later, km in zip(pattern[call:], along_km(points[call - first :]).tolist(), strict=True):
                for other in self._stations_near.get(later, ()) if km else ():
                    if km <= 1.5 * distance_km(here, self._stations[other]) + NEAR_KM:
                        onward[pattern[call]].add(other)
        found = [
            # A station that is near the stop itself is near the next stop on either side.
            RegularStop(stops[n], _mean_heading(own), frozenset(onward[n] - set(self._stations_near[n])))
            for n, own in steps.items()
        ]
        return sorted(found, key=lambda each: (distance_km(here, each.stop), each.stop.id))


def _mean_heading(steps: Sequence[complex]) -> float | None:
    return compass(sum(steps)) if abs(sum(steps)) > len(steps) / 3 else None


def _in_space(places: Sequence[Place]) -> Floats:
    lat, lon = np.radians([(place.lat, place.lon) for place in places]).reshape(-1, 2).T
    axes = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    return np.asarray(_EARTH_RADIUS_KM * np.column_stack(axes))
