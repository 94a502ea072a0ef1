"""Driving times from distance, how built-up the place is, and the time of day."""

from collections.abc import Iterable, Sequence

import numpy as np

from busbridge.railway.network.area import Floats, distances_km
from busbridge.railway.network.geometry import Place
from busbridge.railway.network.hours import Hour
from busbridge.settings.roads import RoadSettings

_NEIGHBOURHOOD_KM = 8
_VILLAGE = 0.25
"""How built-up the loneliest station is, where a city is 1."""


class RoadEstimate:
    def __init__(self, settings: RoadSettings, stations: Iterable[Place]) -> None:
        self._settings = settings
        self._stations = list(stations)

    def minutes(self, origins: Sequence[Place], destinations: Sequence[Place], hours: list[Hour]) -> Floats:
        settings = self._settings
        built_up = (self._built_up(origins)[:, None] + self._built_up(destinations)) / 2
        road_km = distances_km(origins, destinations) * settings.detour
        town_km = np.minimum(road_km, built_up * settings.town_km)
        main_km = np.minimum(road_km - town_km, settings.main_road_km)
        traffic = 1 + built_up * (self.traffic(hours) - 1)
        in_traffic_h = traffic * (town_km / settings.town_kmh + main_km / settings.main_road_kmh)
        open_road_h = (road_km - town_km - main_km) / settings.open_road_kmh
        return np.asarray(settings.access_min + 60 * (in_traffic_h + open_road_h))

    def traffic(self, hours: list[Hour]) -> float:
        """The mean factor over those hours, in a city."""
        weekday, weekend = self._settings.weekday_traffic, self._settings.weekend_traffic
        factors = [(weekday if hour.day == "weekday" else weekend)[hour.hour] for hour in hours]
        return float(np.average(factors, weights=[hour.share for hour in hours]))

    def _built_up(self, places: Sequence[Place]) -> Floats:
        """Stations stand close together only in cities; the timetable tells no more of the streets."""
        nearby = (distances_km(places, self._stations) <= _NEIGHBOURHOOD_KM).sum(axis=1)
        return np.asarray(((nearby / self._settings.city_stations) ** 2).clip(_VILLAGE, 1))
