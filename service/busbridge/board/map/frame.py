"""This module projects places onto the map. North is up, and the unit is a pixel at its natural size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from busbridge.railway.network.geometry import Place

Point = complex
"""`x + yj`, with `y` growing downwards."""

WIDTH, HEIGHT = 520, 560
_ROOM_FOR_NAMES = 95 + 34j
_KM_PER_DEGREE = 111.2
_LEAST_SPAN_KM = 1.5


@dataclass(frozen=True)
class MapFrame:
    """A frame is the map's centre and scale, by which a place becomes a point."""

    lat: float
    lon: float
    pixels_per_km: float

    @classmethod
    def around(cls, places: Sequence[Place]) -> "MapFrame":
        lats, lons = [place.lat for place in places], [place.lon for place in places]
        lat, lon = (min(lats) + max(lats)) / 2, (min(lons) + max(lons)) / 2
        across_km = (max(lons) - min(lons)) * _KM_PER_DEGREE * math.cos(math.radians(lat))
        down_km = (max(lats) - min(lats)) * _KM_PER_DEGREE
        room = complex(WIDTH, HEIGHT) - 2 * _ROOM_FOR_NAMES
        scale = min(room.real / max(across_km, _LEAST_SPAN_KM), room.imag / max(down_km, _LEAST_SPAN_KM))
        return cls(lat, lon, scale)

    def point(self, place: Place) -> Point:
        degrees = complex((place.lon - self.lon) * math.cos(math.radians(self.lat)), self.lat - place.lat)
        return complex(WIDTH, HEIGHT) / 2 + degrees * _KM_PER_DEGREE * self.pixels_per_km

    @property
    def pixels_per_degree(self) -> float:
        """Of latitude."""
        return _KM_PER_DEGREE * self.pixels_per_km

    @property
    def ruler_km(self) -> float:
        """A round distance that is at most a fifth of the map's width."""
        most_km = WIDTH / 5 / self.pixels_per_km
        decade = 10.0 ** math.floor(math.log10(most_km))
        return max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= most_km)


def inside(point: Point, margin: float = 0) -> bool:
    return margin <= point.real <= WIDTH - margin and margin <= point.imag <= HEIGHT - margin


def may_cross(start: Point, end: Point) -> bool:
    """False when the straight line lies wholly to one side of the map."""
    xs, ys = (start.real, end.real), (start.imag, end.imag)
    return max(xs) >= 0 and min(xs) <= WIDTH and max(ys) >= 0 and min(ys) <= HEIGHT


def across(start: Point, end: Point) -> Point:
    """One pixel at right angles to the line."""
    return (end - start) * 1j / (abs(end - start) or 1)
