"""This module measures the paths in a plan, which are short enough for the ground to count as flat."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from busbridge.messages.plan.streets import LonLat
from busbridge.railway.network.geometry import Place

Flat = NDArray[np.complex128]
"""Points as kilometres east, plus `1j` times kilometres north."""

_KM_PER_DEGREE = 111.195


@dataclass(frozen=True)
class Plane:
    """A plane gives flat coordinates around one place."""

    lat: float
    lon: float

    def of(self, path: Sequence[LonLat] | NDArray[np.float64]) -> Flat:
        lon, lat = np.array(path, dtype=float).reshape(-1, 2).T
        east = ((lon - self.lon + 180) % 360 - 180) * math.cos(math.radians(self.lat))
        return np.asarray(_KM_PER_DEGREE * (east + 1j * (lat - self.lat)))

    def at(self, place: Place) -> complex:
        return complex(self.of([(place.lon, place.lat)])[0])

    def lon_lat(self, point: complex) -> LonLat:
        east = point.real / _KM_PER_DEGREE / math.cos(math.radians(self.lat))
        return round((self.lon + east + 180) % 360 - 180, 6), round(self.lat + point.imag / _KM_PER_DEGREE, 6)


def flat(path: Sequence[LonLat]) -> Flat:
    """Around the path's first point."""
    return Plane(path[0][1], path[0][0]).of(path)


def along_km(points: Flat) -> NDArray[np.float64]:
    """From the first point to each."""
    return np.concatenate([[0.0], np.cumsum(abs(np.diff(points)))])


def length_km(path: Sequence[LonLat]) -> float:
    return float(along_km(flat(path))[-1])


def bearing(start: Place, end: Place) -> float:
    return compass(Plane(start.lat, start.lon).at(end))


def compass(step: complex) -> float:
    """Degrees clockwise from north."""
    return (90 - math.degrees(cmath.phase(step))) % 360


def degrees_apart(a: float, b: float) -> float:
    return abs((a - b + 180) % 360 - 180)


def nearest_on_segments(point: complex, starts: Flat, ends: Flat) -> tuple[NDArray[np.float64], ...]:
    """For each segment, the point's distance from it, and the share of it that comes before that place."""
    steps = ends - starts
    shares = (((point - starts) * steps.conjugate()).real / np.maximum(abs(steps) ** 2, 1e-12)).clip(0, 1)
    return abs(starts + shares * steps - point), shares


def km_from(place: Place, path: Sequence[LonLat]) -> float:
    points = Plane(place.lat, place.lon).of(path)
    return float(nearest_on_segments(0j, points[:-1], points[1:])[0].min(initial=abs(points[0])))


def simplified(path: Sequence[LonLat], within_m: float) -> list[LonLat]:
    """Without the points that the line would miss by less than that (Douglas and Peucker's method)."""
    points, kept, spans = flat(path), {0, len(path) - 1}, [(0, len(path) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            between, step = points[first + 1 : last] - points[first], points[last] - points[first]
            shares = ((between * step.conjugate()).real / max(abs(step) ** 2, 1e-12)).clip(0, 1)
            off_km = abs(between - shares * step)
            if 1000 * off_km.max() > within_m:
                kept.add(furthest := first + 1 + int(off_km.argmax()))
                spans += [(first, furthest), (furthest, last)]
    return [path[n] for n in sorted(kept)]


def encoded(path: Sequence[LonLat]) -> str:
    """In Google's encoded polyline format, which takes a fifth of the room of JSON."""
    letters, before = [], (0, 0)
    for lon, lat in path:
        here = round(lat * 1e5), round(lon * 1e5)
        for step in (here[0] - before[0], here[1] - before[1]):
            bits = ~(step << 1) if step < 0 else step << 1
            while bits >= 32:
                letters.append(chr((32 | bits & 31) + 63))
                bits >>= 5
            letters.append(chr(bits + 63))
        before = here
    return "".join(letters)


def decoded(polyline: str, digits: int = 5) -> list[LonLat]:
    steps = list(_numbers(polyline))
    lats, lons = np.cumsum(steps[0::2]) / 10**digits, np.cumsum(steps[1::2]) / 10**digits
    return list(zip(lons.tolist(), lats.tolist(), strict=False))


def _numbers(polyline: str) -> Iterator[int]:
    bits = shift = 0
    for letter in polyline:
        chunk = ord(letter) - 63
        bits, shift = bits | (chunk & 31) << shift, shift + 5
        if chunk < 32 or shift > 35:
            yield ~(bits >> 1) if bits & 1 else bits >> 1
            bits = shift = 0
