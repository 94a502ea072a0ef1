"""This module estimates drive times from distance, density, the hour and regular buses' pace."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.spatial.distance import cdist

from busbridge.railway.network.area import Floats, coordinates, distances_km, in_space
from busbridge.railway.network.geometry import Place
from busbridge.railway.network.hours import Hour
from busbridge.settings.roads import RoadSettings
from busbridge.situation.roads.pace import STRETCH_KM, BusPace

_NEIGHBOURHOOD_KM = 8
_VILLAGE = 0.25
"""How built-up the loneliest station is, where a city is 1."""
_COMPARED_KM = (STRETCH_KM, 7)
"""Shorter and longer drives are scaled like these. On a long one, a shuttle may find faster roads."""
_SCALES = (0.5, 2.5)


class RoadEstimate:
    """The estimate gives drive times for when nobody has timed the drive."""

    def __init__(
        self, settings: RoadSettings, stations: Iterable[Place], pace: BusPace | None = None
    ) -> None:
        self._settings = settings
        self._stations = in_space(coordinates(list(stations)))
        self.pace = pace or BusPace(None)

    def minutes(self, origins: Sequence[Place], destinations: Sequence[Place], hours: list[Hour]) -> Floats:
        """From the straight line, scaled by how regular buses near both ends compare with it."""
        settings, straight_km = self._settings, distances_km(origins, destinations)
        built_up, paces = (
            self._built_up_between(origins, destinations),
            self.pace.between(origins, destinations, hours),
        )
        road_km, compared_km = straight_km * settings.detour, straight_km.clip(*_COMPARED_KM)
        scale = compared_km * paces.straight / self._plain(compared_km * settings.detour, built_up, hours)
        in_traffic_km = np.minimum(road_km, settings.town_km + settings.main_road_km)
        more = (scale.clip(*_SCALES) ** paces.trust - 1) * self._plain(in_traffic_km, built_up, hours)
        return np.asarray(self._plain(road_km, built_up, hours) + more)

    def along_streets(
        self,
        origins: Sequence[Place],
        destinations: Sequence[Place],
        hours: list[Hour],
        km: Floats,
        town_km: Floats,
    ) -> Floats:
        """For ways of known length. `town_km` is the length of town street that would take as long."""
        paces = self.pace.between(origins, destinations, hours)
        plain = self._plain(km, self._built_up_between(origins, destinations), hours)
        paced = np.maximum(town_km * paces.by_road, self._settings.access_min)
        return np.asarray(paces.trust * paced + (1 - paces.trust) * plain)

    def traffic(self, hours: list[Hour]) -> float:
        """The mean factor over those hours, in a city."""
        weekday, weekend = self._settings.weekday_traffic, self._settings.weekend_traffic
        factors = [(weekday if hour.day == "weekday" else weekend)[hour.hour] for hour in hours]
        return float(np.average(factors, weights=[hour.share for hour in hours]))

    def _plain(self, road_km: Floats, built_up: Floats, hours: list[Hour]) -> Floats:
        settings = self._settings
        town_km = np.minimum(road_km, built_up * settings.town_km)
        main_km = np.minimum(road_km - town_km, settings.main_road_km)
        traffic = 1 + built_up * (self.traffic(hours) - 1)
        in_traffic_h = traffic * (town_km / settings.town_kmh + main_km / settings.main_road_kmh)
        open_road_h = (road_km - town_km - main_km) / settings.open_road_kmh
        return np.asarray(settings.access_min + 60 * (in_traffic_h + open_road_h))

    def _built_up_between(self, origins: Sequence[Place], destinations: Sequence[Place]) -> Floats:
        return np.asarray((self._built_up(origins)[:, None] + self._built_up(destinations)) / 2)

    def _built_up(self, places: Sequence[Place]) -> Floats:
        """Stations stand close together only in cities; the timetable tells no more of the streets."""
        nearby = (cdist(in_space(coordinates(places)), self._stations) <= _NEIGHBOURHOOD_KM).sum(axis=1)
        return np.asarray(((nearby / self._settings.city_stations) ** 2).clip(_VILLAGE, 1))
