"""Running a chain of annealing: how long it may go on, and how it cools."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from busbridge.dispatch.search.chance import MODULUS
from busbridge.dispatch.search.judging import BEST_COST, COST, FIGURES, HEAT, MISSING, PER_CALL

_SLICE_S = 0.004
"""How long the kernel runs between looks at the clock."""
_SLICE_PLAYS = 24


@dataclass(frozen=True)
class Allowance:
    """Seconds; or else days played by each thread, so that the result repeats."""

    seconds: float = math.inf
    plays: float = math.inf
    seed: int = 0
    cancelled: Callable[[], bool] = bool

    def __mul__(self, share: float) -> "Allowance":
        share = max(share, 1e-9)
        return replace(self, seconds=self.seconds * share, plays=self.plays * share)


@dataclass(frozen=True)
class Cooling:
    """Each goes from its first figure to its second by equal ratios. In thousandths of the cost."""

    heat: tuple[float, float]
    per_missing_call: tuple[float, float]

    def part(self, start: float, end: float) -> "Cooling":
        heat, calls = (
            (_between(pair, start), _between(pair, end)) for pair in (self.heat, self.per_missing_call)
        )
        return Cooling(heat, calls)


class Cooled:
    """A kernel run a slice at a time. `_step` goes on for `_days[0]` days and says how many it did."""

    _DAYS_TO_A_PLAY = 1
    _step: Callable[[], float]

    def __init__(self, scale: float, seed: int) -> None:
        self._scale, self._seed = scale, np.random.default_rng(seed).integers(1, MODULUS, 1)
        self._figures, self._days = np.zeros(FIGURES), np.ones(1, np.int64)
        self._figures[[COST, BEST_COST]] = math.inf
        self.played = 0.0

    @property
    def cost(self) -> float:
        """Of the best so far, with all that is held against it. Infinite until one keeps every rule."""
        return float(self._figures[BEST_COST])

    def run(self, cooling: Cooling, allowance: Allowance) -> Self:
        """However small the allowance, what it starts from is priced."""
        figures, began, days, progress = self._figures, time.monotonic(), 0.0, 0.0
        self._days[0], timed = 1, math.isinf(allowance.plays)
        while True:
            unit = 1e-3 * max(min(self.cost, self._scale), 0.1 * self._scale)
            per_call = unit * _between(cooling.per_missing_call, progress)
            figures[COST] += figures[MISSING] * (per_call - figures[PER_CALL])
            figures[[HEAT, PER_CALL]] = unit * _between(cooling.heat, progress), per_call
            days += self._step()
            seconds, played = time.monotonic() - began, days / self._DAYS_TO_A_PLAY
            progress = max(seconds / max(allowance.seconds, 1e-9), played / allowance.plays)
            if progress >= 1 or allowance.cancelled():
                self.played += played
                return self
            slice_s = min(_SLICE_S, allowance.seconds / 8, allowance.seconds - seconds)
            counted = min(_SLICE_PLAYS, allowance.plays / 8) * self._DAYS_TO_A_PLAY
            self._days[0] = 1 + (slice_s * days / max(seconds, 1e-6) if timed else counted)


def _between(pair: tuple[float, float], progress: float) -> float:
    return float(pair[0] * (pair[1] / pair[0]) ** progress)
