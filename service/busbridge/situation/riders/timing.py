"""This module says when displaced riders set out: by the hour, and only while trains would run."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from busbridge.railway.network.area import Floats, distinct
from busbridge.situation.rail.service_hours import ServiceHours
from busbridge.situation.riders.displaced import DisplacedTrips
from busbridge.situation.riders.usual import UsualTravel

_STEP_S = 300


class HourOfTrips(NamedTuple):
    """These are the trips that would start in one hour of the clock, or part of one. Times are POSIX."""

    from_s: float
    to_s: float
    matrix: Floats


class RidersOverTime(NamedTuple):
    """These are the displaced riders a second, in some stretch of time."""

    by_entry: Floats
    """As in `DisplacedTrips`, over the whole of it."""
    by_step: Floats
    """In each of equal steps, none longer than five minutes."""


class RiderTiming:
    """This says when a closure's riders set out. `displaced` has them as if trains ran at all hours."""

    def __init__(
        self, displaced: DisplacedTrips, usual: UsualTravel, hours: ServiceHours, start: datetime
    ) -> None:
        self._displaced, self._usual, self._hours, self._start = displaced, usual, hours, start
        ids, size = usual.area.ids, len(usual.area)
        journeys, self._journey = distinct(displaced.leave * size + displaced.rejoin, size**2)
        self._journeys = [(ids[journey // size], ids[journey % size]) for journey in journeys.tolist()]

    def in_horizon(self, horizon: timedelta, span: timedelta) -> DisplacedTrips:
        """As many riders as set out in the horizon, on the journeys that are made in the whole `span`.

        The two differ at dawn, when some stations have their first train only after the horizon.
        """
        riders, start_s = self._displaced.riders, self._start.timestamp()
        soon, ever = (
            riders
            * self._hours.shares(self._journeys, start_s + np.array([0, time.total_seconds()]))[
                self._journey, 0
            ]
            for time in (horizon, max(span, horizon))
        )
        return replace(self._displaced, riders=ever * (soon.sum() / ever.sum()) if soon.any() else soon)

    def riders(self, by_hour: Sequence[HourOfTrips]) -> RidersOverTime:
        """Those who set out in these hours, which follow one another."""
        displaced, first_s, last_s = self._displaced, by_hour[0].from_s, by_hour[-1].to_s
        moments_s = np.linspace(first_s, last_s, max(math.ceil((last_s - first_s - 1) / _STEP_S), 1) + 1)
        broken = displaced.riders / self._usual.trips.matrix.take(displaced.trip)
        in_service = self._hours.shares(self._journeys, moments_s)
        by_entry, by_step = np.zeros(len(broken)), np.zeros(len(moments_s) - 1)
        for from_s, to_s, matrix in by_hour:
            riders = matrix.take(displaced.trip) * broken
            shares = in_service * np.diff(moments_s.clip(from_s, to_s)) / (to_s - from_s)
            by_entry += riders * shares.sum(axis=1)[self._journey]
            by_step += np.bincount(self._journey, riders) @ shares
        return RidersOverTime(by_entry / (last_s - first_s), by_step / np.diff(moments_s))
