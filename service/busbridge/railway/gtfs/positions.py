"""This module finds stations that trains could not reach in time, and where they must really be."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from statistics import median

from busbridge.railway.network.geometry import Place, Point, distance_km, is_placed
from busbridge.railway.network.model import Note, Pattern, Route, Station
from busbridge.railway.network.modes import basic_type

_TOP_KMH = {0: 110, 1: 130, 5: 60, 7: 60, 12: 130}
"""From stop to stop, by the basic route type."""
_TRAIN_TOP_KMH = 350
_LEAST_KMH = 60
_OVER_USUAL = 2.5
"""How many times the line's usual speed one hop may have."""
_SLACK_KM = 1
_ROUNDING_MIN = 1
_DETOUR = 2
"""The way by a stray station is this many times the way past it. A wrong time makes no such bend."""
_FAR_END = 3
"""At the end of a line there is no bend to see, so a station must be this many times out of reach."""


@dataclass(frozen=True)
class Stray:
    """A stray is a station whose listed position cannot be right."""

    station: Station
    why: str
    place: Point | None
    """None where the times may be what is wrong."""
    how: str

    def __str__(self) -> str:
        said = f"In the timetable, {self.station.name} {self.why}"
        if self.place is None:
            return f"{said}: {self.how}."
        return f"{said}. It is taken to be at {self.place.lat:.5f}, {self.place.lon:.5f}, {self.how}."


def find_strays(
    stations: Mapping[str, Station],
    patterns: Sequence[Pattern],
    routes: Mapping[str, Route],
    platforms: Mapping[str, Sequence[Place]],
) -> list[Stray]:
    """A station strays if it does so for most of the trains that call there."""
    placed = [station for station in stations.values() if is_placed(station)]
    if not placed:
        return []
    middle = Point(median(s.lat for s in placed), median(s.lon for s in placed))
    votes: Counter[str] = Counter()
    found: dict[str, Stray] = {}
    for pattern in sorted(patterns, key=lambda pattern: (-len(pattern.stations), -pattern.trips)):
        top_kmh = _TOP_KMH.get(basic_type(routes[pattern.route_id].route_type), _TRAIN_TOP_KMH)
        line = _Line([stations[id_] for id_ in pattern.stations], pattern.offsets_min, top_kmh)
        strays = {stray.station.id: stray for stray in line.strays(middle, platforms)}
        for id_ in pattern.stations:
            votes[id_] += pattern.trips if id_ in strays else -pattern.trips
        for id_, stray in strays.items():
            if id_ not in found or (stray.place and not found[id_].place):
                found[id_] = stray
    return [found[id_] for id_ in sorted(found) if votes[id_] > 0 or not is_placed(stations[id_])]


def stray_notes(strays: Sequence[Stray], patterns: Sequence[Pattern]) -> Iterator[Note]:
    for stray in strays:
        yield Note(str(stray), frozenset(p.route_id for p in patterns if stray.station.id in p.stations))


class _Line:
    """The calls of one pattern, by their number."""

    def __init__(self, stations: Sequence[Station], minutes: Sequence[float], top_kmh: float) -> None:
        self._stations, self._minutes, self._top_kmh = stations, minutes, top_kmh
        self._placed = [n for n, station in enumerate(stations) if is_placed(station)]
        self._hops = [(a, b, distance_km(stations[a], stations[b])) for a, b in pairwise(self._placed)]
        speeds = [60 * km / (minutes[b] - minutes[a]) for a, b, km in self._hops if minutes[b] > minutes[a]]
        self._kmh = min(top_kmh, max(_LEAST_KMH, _OVER_USUAL * median(speeds or [top_kmh])))

    def strays(self, middle: Point, platforms: Mapping[str, Sequence[Place]]) -> Iterator[Stray]:
        in_reach = all(km <= self._reach_km(a, b, self._kmh) for a, b, km in self._hops)
        sound = self._placed if in_reach else self._longest_chain(middle)
        for n in sorted(set(range(len(self._stations))) - set(sound)) if sound else ():
            before, after = [k for k in sound if k < n], [k for k in sound if k > n]
            beside = before[-1:] + after[:1]
            pair = beside if len(beside) == 2 else before[:-3:-1] + after[:2]
            if stray := self._stray(n, beside, pair, platforms.get(self._stations[n].id, ())):
                yield stray

    def _stray(self, n: int, beside: list[int], pair: list[int], platforms: Sequence[Place]) -> Stray | None:
        """`beside` are the sound calls on either side; `pair` the two by which it can be placed."""
        station, why = self._stations[n], "has no usable position"
        if is_placed(station):
            near = max(beside, key=lambda k: self._overreach(station, n, k, self._kmh))
            km, minutes = (
                distance_km(station, self._stations[near]),
                abs(self._minutes[n] - self._minutes[near]),
            )
            why = (
                f"is {km:,.0f} km from {self._stations[near].name}, which is {minutes:.0f} min away by train"
            )
            excess = self._overreach(station, n, near, self._top_kmh)
            if not (self._bends(n, *beside) if len(beside) == 2 else excess > _FAR_END):
                return Stray(station, why, None, "a position or a time is wrong") if excess > 1 else None
        guess = self._by_time(n, *pair) if len(pair) == 2 else None
        slips = [(Point(p.lat, p.lon), "where its platform is") for p in platforms] + list(_slips(station))
        fits = [
            (place, how)
            for place, how in slips
            if is_placed(place) and all(self._overreach(place, n, k, self._kmh) <= 1 for k in beside)
        ]
        if fits:
            near_to = guess or self._stations[beside[0]]
            return Stray(station, why, *min(fits, key=lambda fit: distance_km(fit[0], near_to)))
        if guess:
            return Stray(station, why, guess, "a guess from the ride times")
        return Stray(station, why, None, "drives to it will be wrong")

    def _longest_chain(self, middle: Point) -> list[int]:
        """The most calls of which each is in reach of the last; among equals, those nearest the network."""
        chains: dict[int, tuple[int, float, list[int]]] = {}
        for n in self._placed:
            station = self._stations[n]
            reached = (chain for k, chain in chains.items() if self._overreach(station, n, k, self._kmh) <= 1)
            calls, nearness, chain = max(reached, default=(0, 0.0, []))
            chains[n] = (calls + 1, nearness - distance_km(station, middle), [*chain, n])
        return max(chains.values())[2]

    def _reach_km(self, a: int, b: int, kmh: float) -> float:
        return _SLACK_KM + kmh * (abs(self._minutes[b] - self._minutes[a]) + _ROUNDING_MIN) / 60

    def _overreach(self, place: Place, n: int, other: int, kmh: float) -> float:
        return distance_km(place, self._stations[other]) / self._reach_km(n, other, kmh)

    def _bends(self, n: int, before: int, after: int) -> bool:
        a, stray, b = (self._stations[k] for k in (before, n, after))
        return distance_km(a, stray) + distance_km(stray, b) > _DETOUR * distance_km(a, b) + _SLACK_KM

    def _by_time(self, n: int, first: int, second: int) -> Point | None:
        """On the straight line through two other calls."""
        a, b, minutes = self._stations[first], self._stations[second], self._minutes
        apart = minutes[second] - minutes[first]
        share = (minutes[n] - minutes[first]) / apart if apart else (n - first) / (second - first)
        place = Point(a.lat + share * (b.lat - a.lat), a.lon + share * (b.lon - a.lon))
        return place if is_placed(place) else None


def _slips(place: Place) -> Iterator[tuple[Point, str]]:
    """What may have been meant."""
    for lat_sign, lon_sign in product((1, -1), repeat=2):
        if (lat_sign, lon_sign) != (1, 1):
            yield Point(lat_sign * place.lat, lon_sign * place.lon), "with its sign put right"
        yield Point(lat_sign * place.lon, lon_sign * place.lat), "with latitude and longitude exchanged"
    if not is_placed(place) and math.isfinite(place.lat + place.lon):
        for lat_shift, lon_shift in product(range(9), repeat=2):
            yield (
                Point(place.lat / 10**lat_shift, place.lon / 10**lon_shift),
                "with its decimal point put back",
            )
