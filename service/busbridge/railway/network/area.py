"""This module puts stations in a fixed order, so that arrays can stand for them."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from busbridge.railway.network.geometry import EARTH_RADIUS_KM, Place
from busbridge.railway.network.model import Station

Floats = NDArray[np.float64]
Positions = NDArray[np.intp]
Flags = NDArray[np.bool_]


def coordinates(places: Sequence[Place]) -> Floats:
    """A row of latitude and longitude for each place."""
    return np.array([(place.lat, place.lon) for place in places], float).reshape(-1, 2)


def in_space(places: Floats) -> Floats:
    """Rows of latitude and longitude, as points in km. Between near ones, a straight line is the distance."""
    lat, lon = np.radians(places).T
    points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(EARTH_RADIUS_KM * points)


def distances_km(origins: Sequence[Place], destinations: Sequence[Place]) -> Floats:
    """As the crow flies, a row for each origin."""
    lat_a, lon_a = np.radians(coordinates(origins)).T[:, :, None]
    lat_b, lon_b = np.radians(coordinates(destinations)).T[:, None, :]
    across = np.sin((lon_b - lon_a) / 2) ** 2 * np.cos(lat_a) * np.cos(lat_b)
    half_chord = np.sqrt(np.sin((lat_b - lat_a) / 2) ** 2 + across).clip(max=1)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(half_chord))


class Area:
    """An area is the stations whose trips are looked at, with the distances between them."""

    def __init__(self, stations: Iterable[Station]) -> None:
        self.stations = sorted(stations, key=lambda station: station.id)
        self.ids = [station.id for station in self.stations]
        self.position = {station_id: k for k, station_id in enumerate(self.ids)}
        self.km = distances_km(self.stations, self.stations)

    def __len__(self) -> int:
        return len(self.ids)

    def positions(self, station_ids: Iterable[str]) -> Positions:
        """Of those that lie in the area."""
        return np.array([self.position[s] for s in station_ids if s in self.position], dtype=np.intp)


def distinct(values: Positions, size: int) -> tuple[Positions, Positions]:
    """The different values, all below `size`, and the place of each among them, with no sorting."""
    present, place = np.zeros(size, bool), np.empty(size, np.intp)
    present[values] = True
    found = np.flatnonzero(present)
    place[found] = np.arange(len(found))
    return found, place[values]
