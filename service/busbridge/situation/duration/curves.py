"""This module holds the chance that an outage outlasts each length, as a cumulative hazard."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from busbridge.railway.network.area import Floats

SHORTEST_MIN = 9.5
"""Records are in whole minutes, and those under ten are no matter for buses."""
MINUTES: Floats = np.geomspace(SHORTEST_MIN, 365 * 1440, 600)
SHARES = (0.1, 0.25, 0.5, 0.75, 0.9, 0.97)
"""A curve is written down as the lengths by which these shares of outages are over."""

_LOG_MINUTES = np.log(MINUTES)


def through(lengths_min: Sequence[float]) -> Floats:
    """Straight in log time between the figures and beyond the last, so time left grows with time gone."""
    times = np.log([SHORTEST_MIN, *lengths_min])
    hazards = -np.log1p(-np.array([0, *SHARES]))
    slope = (hazards[-1] - hazards[-2]) / (times[-1] - times[-2])
    curve: Floats = np.interp(_LOG_MINUTES, times, hazards) + slope * (_LOG_MINUTES - times[-1]).clip(0)
    return curve


def hazard_at(curve: Floats, minutes: Floats) -> Floats:
    hazard: Floats = np.interp(np.log(minutes), _LOG_MINUTES, curve)
    return hazard


def lasting(curve: Floats, minutes: Floats) -> Floats:
    """The chance of lasting beyond each of these lengths."""
    return np.exp(-hazard_at(curve, minutes))


def lasting_as_announced(announced_min: float, ratio: float, spread: float, minutes: Floats) -> Floats:
    """The same, if the length is log-normal about `ratio` times what was announced."""
    centre = np.log(announced_min * ratio)
    chance: Floats = ndtr((centre - np.log(minutes.clip(SHORTEST_MIN))) / spread)
    return chance
