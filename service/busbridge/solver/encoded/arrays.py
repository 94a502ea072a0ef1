"""These are names for the solver's array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def spans(starts: Ints, counts: Ints) -> Ints:
    """`range(start, start + count)` for each pair, end to end."""
    return np.asarray(np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum()))


def totals(groups: Ints, amounts: Floats, count: int) -> Floats:
    """The sum of the amounts in each of `count` groups."""
    return np.asarray(np.bincount(groups, amounts, count), float)
