"""This module finds how far along its course a bus has come.

A course passes each place many times, in both directions, so one position cannot tell. The likeliest few
explanations of all positions so far are kept, and each new position extends them (Viterbi's method).
"""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from busbridge.dispatch.tracking.course import CourseLeg
from busbridge.dispatch.tracking.geometry import CourseGeometry
from busbridge.railway.network.geometry import Place

_HYPOTHESES = 6
_QUICKEST = 2.5
"""Planned minutes that a bus can drive in one."""
# What counts against one, where going back by a planned minute counts 1.
_PER_KM_OFF, _PER_KM_BEYOND_BENDS, _PER_MIN_LATER, _LEAP = 0.5, 3, 0.05, 8


class CoursePosition(NamedTuple):
    """This says where on its course a bus is, and how late."""

    leg: int
    share: float
    """Of that drive, that is done."""
    late_min: float
    off_km: float
    """Beyond any likely bend of the road."""


class CourseMatcher:
    """This matches one bus's positions to its course, one after another."""

    def __init__(self, legs: Sequence[CourseLeg], since: datetime, share: float = 0) -> None:
        """The bus was then on the first leg, and on time."""
        self._geometry = CourseGeometry(legs)
        drive_min = np.array([leg.drive_min for leg in legs])
        leaves_min = np.array([leg.leaves_at.timestamp() / 60 for leg in legs])
        arrives_min = np.array([leg.arrives_at.timestamp() / 60 for leg in legs])
        of_part = self._geometry.legs
        self._drive_min, self._before_min = drive_min[of_part], (np.cumsum(drive_min) - drive_min)[of_part]
        self._leaves_min, self._takes_min = leaves_min[of_part], (arrives_min - leaves_min)[of_part]
        self._at_min = since.timestamp() / 60
        self._along_min, self._late_min, self._against = share * drive_min[:1], np.zeros(1), np.zeros(1)

    def seen(self, place: Place, at: datetime) -> CoursePosition:
        at_min = at.timestamp() / 60
        elapsed_min = max(at_min - self._at_min, 0)
        share, off_km, beyond_km = self._geometry.nearest(place)
        along_min = self._before_min + share * self._drive_min
        late_min = at_min - self._leaves_min - share * self._takes_min
        step_min = along_min - self._along_min[:, None]
        unlikely = np.maximum(-step_min, step_min - _QUICKEST * elapsed_min - 1).clip(0, _LEAP)
        unlikely += _PER_MIN_LATER * abs(late_min - self._late_min[:, None])
        # Reports seconds apart repeat each other's error, so they count by the time between them.
        weight = min(max(elapsed_min, 0.1), 1)
        against = (self._against[:, None] + unlikely).min(axis=0)
        against += weight * (_PER_KM_OFF * off_km + _PER_KM_BEYOND_BENDS * beyond_km)
        kept = np.argsort(against, kind="stable")[:_HYPOTHESES]
        best = int(kept[0])
        self._along_min, self._late_min = along_min[kept], late_min[kept]
        self._against, self._at_min = against[kept] - against[best], max(at_min, self._at_min)
        return CoursePosition(
            int(self._geometry.legs[best]), float(share[best]), float(late_min[best]), float(beyond_km[best])
        )
