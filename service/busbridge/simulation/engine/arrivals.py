"""Riders are drawn before a run, so that rival plans meet the same ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from busbridge.errors import InputError
from busbridge.simulation.engine.tables import Floats, ProblemTables

MAX_RIDERS = 5_000_000
"""In one run. Each is held in memory."""

Spell = tuple[float, float, NDArray[np.int64]]
"""A start and a length in minutes, and the riders who set out then between each pair of stations."""


@dataclass(frozen=True)
class RiderArrivals:
    """These are the riders of a run, one to each position, in order of time."""

    at_min: Floats
    origin: NDArray[np.intp]
    goal: NDArray[np.intp]
    queued: int = 0
    """So many, who come first, are in a queue already, and have no choice to make."""

    @classmethod
    def in_order(cls, columns: Floats, queued: int = 0) -> Self:
        """From a column for each rider: time, station and goal."""
        at_min, origin, goal = columns[:, columns[0].argsort(kind="stable")]
        return cls(at_min, origin.astype(np.intp), goal.astype(np.intp), queued)


def check_riders(tables: ProblemTables, expected: float) -> None:
    if expected > MAX_RIDERS:
        raise InputError(tables.problem.name, f"{expected:,.0f} riders are too many to simulate one by one")


def one_by_one(tables: ProblemTables, spells: Sequence[Spell], random: np.random.Generator) -> Floats:
    """A column for each rider: a random time in the spell, the station and the destination."""
    size = len(tables.ids)
    pairs = np.concatenate([np.repeat(np.arange(size * size), riders.ravel()) for *_, riders in spells])
    at_min = np.concatenate([start + length * random.random(n.sum()) for start, length, n in spells])
    return np.array([at_min, pairs // size, pairs % size], float)
