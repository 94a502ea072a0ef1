"""A run is summed up in totals, and in its queues over time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from busbridge.simulation.engine.tables import Floats

WAIT_STEP_MIN = 0.1


@dataclass(frozen=True)
class RunTotals:
    """These are the sums of a run, which can be scaled and averaged. Arrays are by station, but `trips`."""

    cost: float
    passenger_min: float
    riding_min: float
    minutes: float
    """The time that they cover."""
    trips: Floats
    """By the problem's line. Two make a run."""
    waiting_min: Floats
    """Of the riders who are counted, whenever they waited."""
    crowd_min: Floats
    """Of all riders, in the time covered."""
    waits: Floats
    """By station, then by length in steps. One for each time that a rider joined a queue."""
    tired: Floats
    turned_away: Floats
    left_behind: Floats
    calls: Floats
    berth_queue_min: Floats
    blocked_min: Floats
    in_street: Floats

    @property
    def mean_wait_min(self) -> float:
        return ratio(self.waiting_min.sum(), self.waits.sum())

    @property
    def riders_leaving(self) -> float:
        return float(self.tired.sum() + self.turned_away.sum())


@dataclass(frozen=True)
class QueueSeries:
    """These are a run's queues at each of `minutes`, and then by station."""

    minutes: Floats
    crowds: Floats
    peak_crowds: Floats
    """The largest so far."""
    buses_queueing: Floats


@dataclass(frozen=True)
class Replication:
    """This is the result of playing a plan once."""

    expected: RunTotals
    queues: QueueSeries
    headway_cv: dict[str, float]
    """By line, of those that made a departure."""


Sums = TypeVar("Sums", bound=RunTotals)


def weighted_sum(totals: Sequence[Sums], weights: Sequence[float]) -> Sums:
    sums: dict[str, Any] = {
        name: sum(weight * getattr(each, name) for each, weight in zip(totals, weights, strict=True))
        for name in vars(totals[0])
    }
    return type(totals[0])(**sums)


def ratio(total: float, count: float) -> float:
    return float(total / count) if count else 0


def wait_p95_min(waits: Floats) -> float:
    """From one row of `RunTotals.waits`, or a sum of rows."""
    return float(np.searchsorted(waits.cumsum(), 0.95 * waits.sum())) * WAIT_STEP_MIN
