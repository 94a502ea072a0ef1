"""This module measures distances on the globe."""

import math
from typing import NamedTuple, Protocol

EARTH_RADIUS_KM = 6371.0


class Place(Protocol):
    """A place is anything with a latitude and a longitude."""

    @property
    def lat(self) -> float: ...

    @property
    def lon(self) -> float: ...


class Point(NamedTuple):
    """A point is a latitude and a longitude, in degrees."""

    lat: float
    lon: float


def distance_km(a: Place, b: Place) -> float:
    """As the crow flies."""
    lat_a, lat_b = math.radians(a.lat), math.radians(b.lat)
    across = math.sin(math.radians(b.lon - a.lon) / 2) ** 2 * math.cos(lat_a) * math.cos(lat_b)
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(math.sin((lat_b - lat_a) / 2) ** 2 + across))


def is_placed(place: Place) -> bool:
    """On the globe, and not at 0, 0, which is what programs write for no position."""
    return abs(place.lat) <= 90 and abs(place.lon) <= 180 and (place.lat, place.lon) != (0, 0)
