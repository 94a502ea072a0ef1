"""This module bends the default curves towards an agency's history, as far as its size warrants.

In each band of time gone, the rate at which outages end is multiplied by (ended + k) / (expected + k): first
over all the agency's outages, then over those of the one cause. That is the mean of a gamma prior.
"""

from collections.abc import Sequence
from typing import get_args

import numpy as np

from busbridge.alerts.closures.model import Cause
from busbridge.railway.network.area import Floats
from busbridge.situation.duration.curves import MINUTES, hazard_at, through
from busbridge.situation.duration.defaults import ASSUMED, FITTED

PRIOR_OUTAGES = 15
"""The defaults weigh as much as this many outages that reach a band; k is how many of those end in it."""
_EDGES = np.array([0, *np.searchsorted(MINUTES, [10.4, 12.4, 15.4, 20.4, 30, 45, 70, 110, 180, 360]), -1])
_BANDS = MINUTES[_EDGES]


def curves_for(outages: Sequence[tuple[Cause | None, float]]) -> dict[Cause | None, Floats]:
    """A curve for every cause, and under None for an outage whose cause is not known."""
    causes: tuple[Cause | None, ...] = (None, *get_args(Cause))
    shipped = {cause: through((FITTED | ASSUMED).get(cause, FITTED[None])) for cause in causes}
    lengths = {cause: np.array([m for c, m in outages if c == cause], float) for cause in causes}
    # Works say nothing of how soon a fault is mended, nor faults of works.
    sudden = [cause for cause in causes if cause not in ASSUMED]
    pace = _factors(shipped[None], np.sum([_tally(shipped[c], lengths[c]) for c in sudden], axis=0))
    curves = {}
    for cause in causes:
        if cause is None:
            prior, own = shipped[None], np.concatenate([lengths[c] for c in sudden])
        else:
            prior, own = _scaled(shipped[cause], pace) if cause in sudden else shipped[cause], lengths[cause]
        curves[cause] = _scaled(prior, _factors(prior, _tally(prior, own)))
    return curves


def _tally(curve: Floats, lengths: Floats) -> Floats:
    """For each band, the outages that ended in it, and how many the curve expects to."""
    reached = hazard_at(curve, np.minimum(lengths[:, None], _BANDS))
    return np.array([np.histogram(lengths, _BANDS)[0], np.diff(reached).sum(axis=0)])


def _factors(prior: Floats, tally: Floats) -> Floats:
    k = PRIOR_OUTAGES * -np.expm1(-np.diff(prior[_EDGES]))
    factors: Floats = (tally[0] + k) / (tally[1] + k)
    return factors


def _scaled(curve: Floats, factors: Floats) -> Floats:
    steps = np.diff(curve) * np.repeat(factors, np.diff(_EDGES % len(MINUTES)))
    return np.concatenate([[0], steps.cumsum()])
