"""This module learns the running times that an incident's buses make, as a factor on the road times."""

import math
from collections.abc import Collection
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

REMEMBERED = timedelta(minutes=60)
_HALF_LIFE = timedelta(minutes=15)
_FEWEST_DRIVES = 5
_LEAST_MIN = 12
_WIDEST = math.log(3)
_FROM_MEDIAN = math.log(1.5)
"""One bus that has broken down, or cut a corner, says little of the roads."""
_NOTICED = math.log(1.1)
_LEAST_SPREAD = 0.1
_STEP = 0.05
_SLOW_ONES_COUNT = timedelta(minutes=15)
"""The quickest drives are the first to be timed, so until then roads look faster than they are."""


class Drive(NamedTuple):
    """A drive is a stretch that one bus covered between stops, so that time at the kerb is no part of it."""

    planned_min: float
    taken_min: float
    ended_at: datetime


def road_factor(drives: Collection[Drive], in_use: float, now: datetime) -> float:
    """The factor in use stands until the drives differ from it by a tenth, and by more than chance."""
    if len(drives) < _FEWEST_DRIVES or sum(drive.taken_min for drive in drives) < _LEAST_MIN:
        return in_use
    planned, taken = np.array([drive[:2] for drive in drives]).T.clip(1e-3)
    logs = np.log(taken / planned).clip(-_WIDEST, _WIDEST)
    ages = np.array([(now - drive.ended_at) / _HALF_LIFE for drive in drives])
    # A long drive is better evidence than a short one, but not in proportion: it is one bus on one road.
    weights = np.sqrt(np.maximum(planned, taken / 3)) * 0.5**ages
    order = np.argsort(logs)
    median = logs[order][np.searchsorted(np.cumsum(weights[order]), weights.sum() / 2)]
    ratios = np.exp(logs.clip(median - _FROM_MEDIAN, median + _FROM_MEDIAN))
    mean = float(np.average(ratios, weights=weights))
    spread = max(math.sqrt(np.average((ratios / mean - 1) ** 2, weights=weights)), _LEAST_SPREAD)
    error = spread * math.sqrt((weights**2).sum()) / weights.sum()
    if abs(math.log(mean / in_use)) < max(_NOTICED, 3 * error):
        return in_use
    if mean < min(in_use, 1) and now - min(drive.ended_at for drive in drives) < _SLOW_ONES_COUNT:
        return in_use
    return round(round(mean / _STEP) * _STEP, 2)
