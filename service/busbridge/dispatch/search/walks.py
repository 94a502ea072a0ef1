"""One chain of annealing, and how long it may go on."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.play.pieces import NONE
from busbridge.dispatch.play.setting_up import table_for
from busbridge.dispatch.search import annealing
from busbridge.dispatch.search.annealing import (
    BEST_COST,
    BOLDNESS,
    CAUTION,
    COST,
    HEAT,
    MISSING,
    MOVES,
    PER_CALL,
    Chain,
    anneal,
)
from busbridge.dispatch.search.case import Case, Orders
from busbridge.dispatch.search.chance import MODULUS
from busbridge.dispatch.search.outlines import COUNT, OUTLINE_COLUMNS, Drafting

Outline = NDArray[np.int64]

_ODDS = {
    annealing.ADD: 10, annealing.DROP: 8, annealing.START: 20, annealing.IMITATE: 14, annealing.RETIME: 12,
    annealing.SWAP: 12, annealing.PATTERN: 6, annealing.SHORTEN: 1, annealing.RESTORE: 15, annealing.ALTER: 8,
    annealing.SPLIT: 3, annealing.CLOSE: 1, annealing.OPEN: 3, annealing.REPLACE: 10,
}  # fmt: skip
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
    boldness: float = 0

    def part(self, start: float, end: float) -> "Cooling":
        heat, calls = (
            (_between(pair, start), _between(pair, end)) for pair in (self.heat, self.per_missing_call)
        )
        return Cooling(heat, calls, self.boldness)


class Walk:
    """Given an outline it varies that; given orders, those."""

    def __init__(
        self, case: Case, seed: int, *, orders: Orders | None = None, outline: Outline | None = None
    ) -> None:
        self._case, orders = case, case.idle if orders is None else orders
        outline = np.zeros((0, OUTLINE_COLUMNS), np.int64) if outline is None else outline
        shape, movable = (len(outline), 2, case.world.stops.shape[2]), case.terms.movable
        nearness = case.buses.reach_min[:movable].T - 1e-4 * case.buses.capacity[:movable]
        nearness = nearness + case.buses.harm_per_min[:movable] * 15 / max(case.world.per_bus_min, 1e-3)
        odds = np.array([_ODDS[move] for move in sorted(_ODDS)], float)
        odds[annealing.RESTORE] *= (case.terms.was[:movable, 0] != NONE).any()
        self._chain = Chain(
            orders=orders.copy(),
            trial=orders.copy(),
            best=orders.copy(),
            figures=np.zeros(BOLDNESS + 1),
            odds=odds.cumsum(),
            surprise=np.full(MOVES, 2 * case.terms.unit),
            outline=outline.copy(),
            trial_outline=outline.copy(),
            drafting=Drafting(
                np.ascontiguousarray(nearness.argsort(axis=1, kind="stable")),
                np.zeros(len(nearness), np.int64),
                np.zeros(len(outline), np.int64),
                *(np.zeros(shape) for _ in range(3)),
            ),
            seed=np.random.default_rng(seed).integers(1, MODULUS, 1),
        )
        self._chain.figures[[COST, BEST_COST, CAUTION]] = math.inf, math.inf, 0.7
        self._plays = np.ones(1, np.int64)
        table = table_for(
            case.world, case.buses, case.terms.max_lines + len({t.line_id for t in case.outage.under_way})
        )
        self._step = anneal.bind(case.world, case.buses, case.terms, self._chain, table, self._plays)
        self.played = 0.0

    @property
    def cost(self) -> float:
        """Of `best`, with all that is held against it. Infinite until some orders keep every rule."""
        return float(self._chain.figures[BEST_COST])

    @property
    def best(self) -> Orders:
        """While no orders keep every rule, the latest."""
        return self._chain.best if self.cost < math.inf else self._chain.orders

    @property
    def outline(self) -> Outline:
        return self._chain.outline

    def run(self, cooling: Cooling, allowance: Allowance) -> "Walk":
        """However small the allowance, the orders that it starts from are priced."""
        figures, began, played, progress = self._chain.figures, time.monotonic(), 0.0, 0.0
        figures[BOLDNESS], self._plays[0] = cooling.boldness, 1
        while True:
            unit = 1e-3 * max(min(self.cost, self._case.scale), 0.1 * self._case.scale)
            per_call = unit * _between(cooling.per_missing_call, progress)
            figures[COST] += figures[MISSING] * (per_call - figures[PER_CALL])
            figures[[HEAT, PER_CALL]] = unit * _between(cooling.heat, progress), per_call
            played += self._step()
            seconds = time.monotonic() - began
            progress = max(seconds / max(allowance.seconds, 1e-9), played / allowance.plays)
            if progress >= 1 or allowance.cancelled():
                self.played += played
                return self
            slice_s = min(_SLICE_S, allowance.seconds - seconds)
            timed = math.isinf(allowance.plays)
            self._plays[0] = 1 + slice_s * played / max(seconds, 1e-6) if timed else _SLICE_PLAYS


def outline_of(case: Case, buses: Mapping[int, float]) -> Outline:
    """These lines and the required ones, cut down to the limits. It has a row for each line that may run."""
    terms = case.terms
    wanted = {line: max(buses.get(line, 0), 1.0) for line in terms.required.tolist()}
    wanted |= {
        line: buses[line] for line in sorted(buses, key=lambda n: -buses[n]) if line in terms.candidates
    }
    rows = max(min(terms.max_lines, len(terms.candidates), terms.max_buses, max(len(wanted) + 3, 8)), 1)
    lines = list(dict.fromkeys([*wanted, *terms.candidates.tolist()]))[:rows]
    outline = np.array([[line, 0, 1, 0, 3, NONE] for line in lines], np.int64)
    counts = np.array([wanted.get(line, 0) for line in lines], float)
    counts = np.ceil(counts * min(terms.max_buses / max(counts.sum(), 1), 1))
    while counts.sum() > terms.max_buses:
        counts[counts.argmax()] -= 1
    outline[:, COUNT] = np.minimum(counts, terms.line_buses[lines])
    return outline


def _between(pair: tuple[float, float], progress: float) -> float:
    return float(pair[0] * (pair[1] / pair[0]) ** progress)
