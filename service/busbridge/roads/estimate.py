"""Driving times from distance and the time of day."""

import numpy as np

from busbridge.network.area import Floats
from busbridge.network.hours import Hour
from busbridge.settings.situation import RoadSettings


def traffic_factor(hours: list[Hour], settings: RoadSettings) -> float:
    """The mean over those hours."""
    factors = [
        (settings.weekday_traffic if hour.day == "weekday" else settings.weekend_traffic)[hour.hour]
        for hour in hours
    ]
    return float(np.average(factors, weights=[hour.share for hour in hours]))


def estimate_min(straight_km: Floats, traffic: float, settings: RoadSettings) -> Floats:
    road_km = straight_km * settings.detour
    town_km = np.minimum(road_km, settings.town_km)
    main_km = np.minimum(road_km - town_km, settings.main_road_km)
    in_traffic_h = traffic * (town_km / settings.town_kmh + main_km / settings.main_road_kmh)
    open_road_h = (road_km - town_km - main_km) / settings.open_road_kmh
    return np.asarray(settings.access_min + 60 * (in_traffic_h + open_road_h))
