"""What a run has come to, if trains return at a given minute."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from busbridge.simulation.measures import Floats

WAIT_STEP_MIN = 0.1


@dataclass(frozen=True)
class Tally:
    """Every field is a sum, so that tallies can be averaged. Arrays are by station unless said otherwise."""

    cost: float
    delay_min: float
    passenger_min: float
    riding_min: float
    bus_min: float
    buses: float
    riders: float
    minutes: float
    """Since the start."""
    trips: Floats
    """By the problem's line."""
    waiting_min: Floats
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


def expected(tallies: Sequence[Tally], chances: Sequence[float]) -> Tally:
    means: dict[str, Any] = {
        name: np.average([getattr(tally, name) for tally in tallies], axis=0, weights=chances)
        for name in vars(tallies[0])
    }
    return Tally(**means)


def ratio(total: float, count: float) -> float:
    return float(total / count) if count else 0


def wait_p95_min(waits: Floats) -> float:
    """From one row of `Tally.waits`, or a sum of rows."""
    return float(np.searchsorted(waits.cumsum(), 0.95 * waits.sum())) * WAIT_STEP_MIN
