"""This module estimates where riders go, when only the number who set out is known."""

import numpy as np

from busbridge.railway.network.area import Floats

_FADE_MIN = 40
"""A trip this much longer is 1/e as likely."""
_WALKED_KM = 1.5
"""Trips much shorter than this are mostly not made by train."""
_BALANCING_ROUNDS = 20


def distribute(entries: Floats, pull: Floats, minutes: Floats, km: Floats) -> Floats:
    """Trips between stations: each row sums to its entries, and the columns go as `pull`.

    A station from which no trip can be made has an empty row.
    """
    ease = np.exp(-minutes / _FADE_MIN) * (1 - np.exp(-km / _WALKED_KM))
    from_weight = entries
    for _ in range(_BALANCING_ROUNDS):
        to_weight = ratio(pull, np.einsum("i,ij->j", from_weight, ease))
        from_weight = ratio(entries, np.einsum("ij,j->i", ease, to_weight))
    return np.asarray(from_weight[:, None] * ease * to_weight)


def ratio(top: Floats, bottom: Floats) -> Floats:
    """0 where the bottom is."""
    return np.asarray(np.divide(top, bottom, out=np.zeros_like(bottom), where=bottom > 0))
