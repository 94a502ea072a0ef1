"""This module cuts an agreed line's own shapes into hops at its kerbs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from busbridge.errors import InputError
from busbridge.messages.plan.routes.paths import Plane, along_km, compass, degrees_apart, km_from, length_km
from busbridge.messages.plan.streets import LonLat, PlanKerb
from busbridge.railway.network.area import Floats
from busbridge.railway.network.geometry import Place, Point
from busbridge.railway.network.model import Station
from busbridge.situation.kerbs.options import KerbOption
from busbridge.situation.streets.legs import Hop, OneWayItinerary
from busbridge.situation.streets.osm.router import BusRouter
from busbridge.situation.streets.osm.ways import DrivingStep, StreetWay, for_distance

_STEP_KM = 0.005
_NEAR_STATION_KM = 0.5
_NEAR_KERB_KM = 0.03
_JOINED_KM = 0.06
"""The way out leads into the way back if it ends this near to where that begins."""


class AgreedShape:
    """This is a shape as a line follows it in one direction."""

    def __init__(self, path: Sequence[LonLat], stations: Sequence[Place]) -> None:
        self.path, self.stations = path, stations
        self._plane = Plane(path[0][1], path[0][0])
        self._corners = self._plane.of(path)
        self._along = along_km(self._corners)
        self.km = float(self._along[-1])
        self._marks = np.linspace(0, self.km, int(self.km / _STEP_KM) + 2)
        self._points = np.interp(self._marks, self._along, self._corners)
        self.calls_km, self.worst_km = self._nearest_in_order()
        """How far along it each station is; and the furthest that any is from there."""

    def call(self, n: int, options: Sequence[KerbOption], since_km: float) -> tuple[PlanKerb | None, float]:
        """The first of these kerbs that it passes in the right direction, or is the agency's; and where."""
        next_km = self.calls_km[n + 1] if n + 1 < len(self.calls_km) else self.km
        near = abs(self._marks - self.calls_km[n]) <= _NEAR_STATION_KM
        marks = np.flatnonzero(near & (since_km <= self._marks) & (self._marks <= next_km))
        headings = np.array([compass(step) for step in np.gradient(self._points)[marks].tolist()])
        for option in options if len(marks) else ():
            off_km = abs(self._points[marks] - self._plane.at(option.kerb))
            if option.heading is not None and option.kerb.source != "agency":
                off_km[[degrees_apart(each, option.heading) > 90 for each in headings]] = np.inf
            if off_km.min() <= _NEAR_KERB_KM or option.kerb.source == "agency":
                return option.kerb, float(self._marks[marks[off_km.argmin()]])
        return None, max(float(self.calls_km[n]), since_km)

    def middle_of_turn(self, n: int) -> float:
        """Half way between the first and the last time that it passes one station."""
        between = (self.calls_km[n - 1] < self._marks) & (self._marks < self.calls_km[n + 1])
        off_km = np.where(between, abs(self._points - self._plane.at(self.stations[n])), np.inf)
        return float(self._marks[off_km <= off_km.min() + _JOINED_KM][[0, -1]].mean())

    def part(self, from_km: float, to_km: float) -> list[LonLat]:
        ends = np.interp([from_km, to_km], self._along, self._corners)
        between = np.flatnonzero((from_km < self._along) & (self._along < to_km)).tolist()
        return [self._plane.lon_lat(ends[0]), *(self.path[n] for n in between), self._plane.lon_lat(ends[1])]

    def _nearest_in_order(self) -> tuple[Floats, float]:
        """The least sum of distances from the stations, by dynamic programming; of equals, the earliest."""
        off_km = abs(np.array([self._plane.at(station) for station in self.stations])[:, None] - self._points)
        totals = list(accumulate(off_km, lambda before, own: own + np.minimum.accumulate(before)))
        marks = [len(self._marks) - 1]
        for total in reversed(totals):
            marks.append(int(total[: marks[-1] + 1].argmin()))
        marks = marks[:0:-1]
        return self._marks[marks], float(off_km[range(len(marks)), marks].max())


@dataclass(frozen=True)
class AgreedWays:
    """These are one agreed line's shapes. None is driven backwards, as it may be on one-way streets."""

    name: str
    shapes: dict[tuple[str, ...], AgreedShape]
    """By the stops of each direction that has one."""

    @classmethod
    def of(cls, name: str, paths: Sequence[Sequence[LonLat]], stations: Sequence[Station]) -> "AgreedWays":
        shapes = {}
        paths = [half for path in paths for half in _halves(path, stations)]
        for way in (stations, stations[::-1]):
            fits = (AgreedShape(path, way) for path in paths)
            ordered = [
                fit for fit in fits if fit.worst_km <= _NEAR_STATION_KM and np.diff(fit.calls_km).all()
            ]
            if ordered:
                shapes[tuple(station.id for station in way)] = min(ordered, key=lambda fit: fit.worst_km)
        if not shapes:
            cause = (
                "its shape does not pass within 500 m of each of its stops in turn (longitude comes first)"
            )
            raise InputError(f"lines.agreed {name!r}", cause)
        return cls(name, shapes)

    def passes(self, place: Place) -> bool:
        return any(km_from(place, shape.path) < _NEAR_KERB_KM / 2 for shape in self.shapes.values())

    def itinerary(
        self,
        stops: tuple[str, ...],
        options: Callable[[tuple[str, ...], int], Sequence[KerbOption]],
        router: BusRouter | None,
    ) -> OneWayItinerary:
        """`options` gives the possible kerbs at one stop of one direction, the best first."""
        shape, calls = self.shapes[stops], self._calls(stops, options)
        paths = [shape.part(a, b) for (_, a), (_, b) in pairwise(calls)]
        hops = [Hop(_place(p[0]), _place(p[-1]), _way(p, router), source="agency") for p in paths]
        if (back := self.shapes.get(stops[::-1])) and length_km([shape.path[-1], back.path[0]]) <= _JOINED_KM:
            turn = [
                *shape.part(calls[-1][1], shape.km),
                *back.part(0, self._calls(stops[::-1], options)[0][1]),
            ]
            hops[-1] = replace(hops[-1], turn=_way(turn, router) if length_km(turn) > _JOINED_KM else None)
        return OneWayItinerary([kerb for kerb, _ in calls], hops)

    def _calls(
        self, stops: tuple[str, ...], options: Callable[[tuple[str, ...], int], Sequence[KerbOption]]
    ) -> list[tuple[PlanKerb | None, float]]:
        calls: list[tuple[PlanKerb | None, float]] = []
        for n in range(len(stops)):
            calls.append(self.shapes[stops].call(n, options(stops, n), calls[-1][1] if calls else 0))
        return calls


def _halves(path: Sequence[LonLat], stations: Sequence[Station]) -> list[Sequence[LonLat]]:
    """A round trip, from either end, is cut where it turns round at the other."""
    for way in (stations, stations[::-1]):
        whole = AgreedShape(path, [*way, *way[-2::-1]])
        if whole.worst_km <= _NEAR_STATION_KM and np.diff(whole.calls_km).all():
            far_km = whole.middle_of_turn(len(way) - 1)
            return [whole.part(0, far_km), whole.part(far_km, whole.km)]
    return [path]


def _way(path: Sequence[LonLat], router: BusRouter | None) -> StreetWay:
    """The path is the agency's. The map gives only the words, where it has the same streets."""
    km, matched = length_km(path), router.following(path) if router else None
    if matched is None or not matched.km:
        return StreetWay(
            (DrivingStep(f"Follow the agreed route{for_distance(km)}.", "", tuple(path)),), km, km
        )
    shape = AgreedShape(path, [_place(step.path[0]) for step in matched.steps])
    cuts = pairwise([0, *shape.calls_km[1:].tolist(), shape.km])
    steps = (
        replace(step, path=tuple(shape.part(*cut))) for step, cut in zip(matched.steps, cuts, strict=True)
    )
    return StreetWay(tuple(steps), km, km * matched.town_km / matched.km)


def _place(point: LonLat) -> Point:
    return Point(point[1], point[0])
