"""This branches on each line's runs, with the relaxation as the bound."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from busbridge.solver.bound.ascent import Ascent, RelaxedBound, StepSchedule
from busbridge.solver.bound.relaxation import Multipliers
from busbridge.solver.encoded.arrays import Flags, Floats
from busbridge.solver.encoded.instance import Instance

ROOT = StepSchedule(stages=40, rate=(0.06, 0.005), softness=(1.5e-3, 1.5e-4), fresh=0.05, rest=7e-4)
BRANCH = StepSchedule(stages=4, rate=(0.03, 0.007), softness=(2e-4, 7e-5), fresh=0.2, rest=2.5e-4)
MORE_CARE, LESS_CARE, MOST_CARE = 1.3, 0.93, 8.0
"""Steps too long for the problem leave a node's bound below its parent's. Then the next are made shorter."""
MAX_OPEN_CELLS = 30_000_000
"""Numbers held by the open nodes, at which branching ends for want of memory."""


@dataclass(order=True)
class Node:
    """A node stands for the plans whose runs are among its options."""

    bound: float
    options: Flags = field(compare=False)
    """By line and runs."""
    at: Multipliers = field(compare=False)


class Tree:
    """This is the tree of branch and bound. A node is closed once none of its plans can beat a cutoff.

    Where some service is demanded they leave out the plan with no buses, which the caller must price.
    """

    def __init__(self, instance: Instance, ascent: Ascent, bound: float) -> None:
        self._instance, self._ascent = instance, ascent
        options = fitting(instance, instance.options())
        self._open = [Node(bound, options, ascent.first_guess)] if options.any(axis=1).all() else []
        self._max_open = MAX_OPEN_CELLS // (
            options.size + sum(part.size for part in ascent.first_guess.point)
        )
        self._closed_bound = np.inf
        self._care = 1.0
        self.relaxed: RelaxedBound | None = None
        """Of the node last split."""

    @property
    def bound(self) -> float:
        return min(self._open[0].bound if self._open else np.inf, self._closed_bound)

    @property
    def can_grow(self) -> bool:
        return 0 < len(self._open) < self._max_open

    @property
    def lowest(self) -> Node:
        return self._open[0]

    def close_lowest(self, bound: float) -> None:
        heapq.heappop(self._open)
        self._closed_bound = min(self._closed_bound, bound)

    def split_lowest(self, cutoff: float, gauge: Callable[[], float]) -> Iterator[float]:
        """Raises the lowest node's bound, yielding the tree's as it goes, and splits what is left of it."""
        node = heapq.heappop(self._open)
        others, inherited = self.bound, node.bound
        for relaxed in self._ascent.climb(node.at, node.options, self._schedule(), gauge):
            node.bound = max(node.bound, relaxed.bound)
            yield min(others, node.bound)
            if node.bound >= cutoff:
                break
        self.relaxed = relaxed
        self._care = min(
            max(self._care * (MORE_CARE if relaxed.bound < inherited else LESS_CARE), 1), MOST_CARE
        )
        floors = np.maximum(relaxed.floors, node.bound)
        options = floors < cutoff
        self._closed_bound = min(self._closed_bound, floors[~options].min(initial=np.inf))
        if options.any(axis=1).all():
            for half in _halves(options, relaxed.choice):
                part = fitting(self._instance, half)
                if part.any(axis=1).all():
                    heapq.heappush(
                        self._open, Node(np.where(part, floors, np.inf).min(axis=1).max(), part, relaxed.at)
                    )

    def _schedule(self) -> StepSchedule:
        if self.relaxed is None:
            return ROOT
        first, last = BRANCH.rate
        rate, rest = (first / self._care**0.5, last / self._care), BRANCH.rest * self._care**0.5
        return replace(BRANCH, stages=round(BRANCH.stages * self._care**0.5), rate=rate, rest=rest)


def _halves(options: Flags, choice: Floats) -> list[Flags]:
    """Splits the runs of the line that is least sure of them."""
    runs = np.arange(options.shape[1])
    weight = options * (choice + 1e-9)
    weight /= weight.sum(axis=1, keepdims=True)
    mean = weight @ runs
    line = (weight * np.abs(runs - mean[:, None])).sum(axis=1).argmax()
    if options[line].sum() == 1:
        return [options]
    fewer, more = options.copy(), options.copy()
    cut = np.clip(int(mean[line] * (0.5 if weight[line, 0] > 0.1 else 1)), *(runs[options[line]][[0, -2]]))
    fewer[line, cut + 1 :] = more[line, : cut + 1] = False
    return [fewer, more]


def fitting(instance: Instance, options: Flags) -> Flags:
    """The options that the limits leave, when every other line runs its fewest, or for service its most."""
    lines, runs, fewest = np.arange(instance.lines), np.arange(options.shape[1]), options.argmax(axis=1)
    use, packets = instance.kerb_use, instance.packets(lines, fewest)
    spare_runs = np.where(use, (instance.call_limit - fewest @ use) // np.maximum(use, 1), len(runs)).min(
        axis=1
    )
    fits_fleet = instance.packets(lines[:, None], runs) <= (packets + instance.fleet - packets.sum())[:, None]
    most = np.where((fewest > 0) | (np.count_nonzero(fewest) < instance.max_lines), fewest + spare_runs, 0)
    options = (
        options & fits_fleet & (runs <= most[:, None]) & (np.count_nonzero(fewest) <= instance.max_lines)
    )
    most = (options * runs).max(axis=1)
    spare_calls = most @ use - instance.least_calls
    needed = most - np.where(use, spare_calls // np.maximum(use, 1), len(runs)).min(axis=1)
    return np.asarray(options & (runs >= needed[:, None]) & (spare_calls >= 0).all())
