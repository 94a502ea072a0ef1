"""How far along its course a bus has come.

A course passes each place many times, in both directions, so one position cannot tell. The likeliest few
accounts of all positions so far are kept, and each new position extends them (Viterbi's method).
"""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from busbridge.dispatch.tracking.course import Leg
from busbridge.railway.network.geometry import Place

_KM_PER_DEGREE = 111.2
_ACCOUNTS = 6
_BENDS = 0.15
"""Of a leg's length, how far beside the straight line a road may well run."""
_QUICKEST = 2.5
"""Planned minutes that a bus can drive in one."""
# What counts against an account, where going back by a planned minute counts 1.
_PER_KM_OFF, _PER_KM_BEYOND_BENDS, _PER_MIN_LATER, _LEAP = 0.5, 3, 0.05, 8


class Spot(NamedTuple):
    leg: int
    share: float
    """Of that drive, that is done."""
    late_min: float
    off_km: float
    """Beyond any likely bend of the road."""


class Progress:
    def __init__(self, legs: Sequence[Leg], since: datetime, share: float = 0) -> None:
        """The bus was then on the first leg, and on time."""
        self._lat, self._lon = legs[0].end.lat, legs[0].end.lon
        self._east_km = _KM_PER_DEGREE * np.cos(np.radians(self._lat))
        self._starts = np.array([self._flat(leg.start) for leg in legs])
        self._ends = np.array([self._flat(leg.end) for leg in legs])
        self._km = abs(self._ends - self._starts)
        self._drive_min = np.array([leg.drive_min for leg in legs])
        self._before_min = np.cumsum(self._drive_min) - self._drive_min
        self._leaves_min = np.array([leg.leaves_at.timestamp() / 60 for leg in legs])
        self._takes_min = np.array([leg.arrives_at.timestamp() / 60 for leg in legs]) - self._leaves_min
        self._at_min = since.timestamp() / 60
        self._along_min, self._late_min, self._against = share * self._drive_min[:1], np.zeros(1), np.zeros(1)

    def seen(self, place: Place, at: datetime) -> Spot:
        here, at_min = self._flat(place), at.timestamp() / 60
        elapsed_min = max(at_min - self._at_min, 0)
        gone_km, left_km = abs(here - self._starts), abs(here - self._ends)
        share = gone_km / (gone_km + left_km + 1e-9)
        off_km = (gone_km + left_km - self._km) / 2
        beyond_km = np.maximum(off_km - _BENDS * self._km, 0)
        along_min = self._before_min + share * self._drive_min
        late_min = at_min - self._leaves_min - share * self._takes_min
        step_min = along_min - self._along_min[:, None]
        unlikely = np.maximum(-step_min, step_min - _QUICKEST * elapsed_min - 1).clip(0, _LEAP)
        unlikely += _PER_MIN_LATER * abs(late_min - self._late_min[:, None])
        # Reports seconds apart repeat each other's error, so they count by the time between them.
        weight = min(max(elapsed_min, 0.1), 1)
        against = (self._against[:, None] + unlikely).min(axis=0)
        against += weight * (_PER_KM_OFF * off_km + _PER_KM_BEYOND_BENDS * beyond_km)
        kept = np.argsort(against, kind="stable")[:_ACCOUNTS]
        best = int(kept[0])
        self._along_min, self._late_min = along_min[kept], late_min[kept]
        self._against, self._at_min = against[kept] - against[best], max(at_min, self._at_min)
        return Spot(best, float(share[best]), float(late_min[best]), float(beyond_km[best]))

    def _flat(self, place: Place) -> complex:
        east = (place.lon - self._lon + 180) % 360 - 180
        return complex(east * self._east_km, (place.lat - self._lat) * _KM_PER_DEGREE)
