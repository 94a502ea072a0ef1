"""This module has the default lengths. `python -m tests.benchmarks.durations --fit` fits them."""

from busbridge.alerts.closures.model import Cause

Lengths = tuple[float, ...]
"""Minutes by which 10, 25, 50, 75, 90 and 97% of outages are over."""

FITTED: dict[Cause | None, Lengths] = {
    None: (12.8, 19.2, 34.8, 68.0, 132.8, 257.2),
    "ACCIDENT": (39.1, 67.8, 104.5, 143.0, 187.3, 322.6),
    "MEDICAL_EMERGENCY": (10.6, 12.2, 16.4, 31.9, 59.8, 88.0),
    "OTHER_CAUSE": (13.8, 19.0, 34.0, 83.6, 227.6, 302.7),
    "POLICE_ACTIVITY": (14.0, 21.4, 37.8, 62.8, 107.4, 196.4),
    "TECHNICAL_PROBLEM": (13.2, 20.0, 36.6, 76.0, 166.6, 272.6),
}
"""Metro interruptions in Paris and Singapore. None stands for all causes together."""

_WORKS = (120, 240, 480, 1200, 2880, 7200)
ASSUMED: dict[Cause | None, Lengths] = {
    "CONSTRUCTION": _WORKS,
    "MAINTENANCE": _WORKS,
    "HOLIDAY": _WORKS,
    "SPECIAL_EVENT": (60, 120, 240, 420, 720, 1440),
    # The middle four of each follow Dutch railway disruptions.
    "STRIKE": (150, 340, 1090, 1430, 3750, 9000),
    "WEATHER": (40, 115, 250, 630, 1290, 3000),
}
"""Causes that the metros' records lack, and that are expected to last."""

ANNOUNCED_WEIGHT, ANNOUNCED_RATIO, ANNOUNCED_SPREAD = 0.49, 0.86, 0.61
"""This share of announced ends tell something: the length is then log-normal about the one announced."""
