"""This module places a position on each drive of a course: along its streets, or between its ends."""

from collections.abc import Sequence

import numpy as np

from busbridge.dispatch.tracking.course import CourseLeg
from busbridge.messages.plan.routes.paths import Plane, along_km, nearest_on_segments
from busbridge.railway.network.area import Floats
from busbridge.railway.network.geometry import Place

_BENDS = 0.15
"""Of a leg's length, how far beside the straight line a road may well run."""
_BESIDE_STREET_KM = 0.15
"""A bus this near to its streets is on them, given the error of its position."""


class CourseGeometry:
    """This holds a course's parts.

    A leg with streets has two, as it may pass a place again in turning round.
    """

    def __init__(self, legs: Sequence[CourseLeg]) -> None:
        self._plane = Plane(legs[0].end.lat, legs[0].end.lon)
        straight = [n for n, leg in enumerate(legs) if not leg.way]
        self._starts = self._plane.of([(legs[n].start.lon, legs[n].start.lat) for n in straight])
        self._ends = self._plane.of([(legs[n].end.lon, legs[n].end.lat) for n in straight])
        # A course drives each way many times, and each is measured once.
        ways = {id(leg.way): leg.way for leg in legs if leg.way}
        numbers = {key: n for n, key in enumerate(ways)}
        halves = [(n, 2 * numbers[id(leg.way)] + k) for n, leg in enumerate(legs) if leg.way for k in (0, 1)]
        self._halves = np.array([half for _, half in halves], dtype=int)
        self.legs = np.array([*straight, *(n for n, _ in halves)], dtype=int)
        """The number of each part's leg."""
        most = max((len(way.path) for way in ways.values()), default=0)
        self._points, self._shares = np.zeros((2 * len(ways), most), complex), np.zeros((2 * len(ways), most))
        for n, way in enumerate(ways.values()):
            points = self._plane.of(way.path)
            along = along_km(points)
            cut = way.set_down_point or len(points) // 2
            for row, (first, last) in enumerate(((0, cut), (cut, len(points) - 1)), 2 * n):
                own = np.minimum(first + np.arange(most), last)  # The last point fills the row.
                self._points[row], self._shares[row] = points[own], along[own] / (along[-1] or 1)

    def nearest(self, place: Place) -> tuple[Floats, Floats, Floats]:
        """For each part: the share of its leg that is done, the distance off, and how much of that is odd."""
        here = self._plane.at(place)
        gone_km, left_km, km = (
            abs(here - self._starts),
            abs(here - self._ends),
            abs(self._ends - self._starts),
        )
        share, off_km = gone_km / (gone_km + left_km + 1e-9), (gone_km + left_km - km) / 2
        beyond_km = np.maximum(off_km - _BENDS * km, 0)
        if not len(self._halves):
            return share, off_km, beyond_km
        away_km, within = nearest_on_segments(here, self._points[:, :-1], self._points[:, 1:])
        at = self._halves, away_km.argmin(axis=1)[self._halves]
        done = self._shares[at] + within[at] * np.diff(self._shares)[at]
        odd_km = np.maximum(away_km[at] - _BESIDE_STREET_KM, 0)
        return np.append(share, done), np.append(off_km, away_km[at]), np.append(beyond_km, odd_km)
