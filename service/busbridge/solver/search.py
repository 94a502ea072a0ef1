"""A best-first search over sets of lines."""

import heapq
from collections.abc import Iterator
from itertools import count

import numpy as np

from busbridge.solver.arrays import Flags, Floats, Ints
from busbridge.solver.flow import Design, Flow
from busbridge.solver.frequencies import Sketch, roundings, sketch
from busbridge.solver.openings import Openings
from busbridge.solver.routing import Router

WEARINESS = 0.001
"""Each neighbour tried makes a set look dearer by this share, so that the search moves on."""
HORIZON = 0.01
"""A set that cannot come within this share of the best is not settled fully."""
SETTLED_SLACK = 5e-4
MAX_WAITING = 200

Move = tuple[Ints, Floats, Flow]


class Search:
    def __init__(self, router: Router, allowed: Flags, best: Design, seed: int) -> None:
        self.best = best
        self._router = router
        self._openings = Openings(router.instance, allowed)
        self._random = np.random.default_rng(seed)
        self._tried: set[bytes] = set()
        self._settled: dict[bytes, float] = {}
        self._lowest = np.inf
        self._waiting: list[tuple[float, int, Iterator[Move]]] = []
        self._order = count()

    def start_from(self, lines: Ints, runs: Floats) -> Iterator[Design]:
        """Adds a starting point, and yields any better designs on those lines."""
        yield from self._weigh(self._sketch((lines, runs, self.best.flow), np.inf))

    def improve(self, patience: float = np.inf) -> Iterator[Design]:
        """Yields ever better designs, until `patience` sets in a row have brought none."""
        failures = 0
        while self._waiting and failures < patience:
            rank, _, moves = heapq.heappop(self._waiting)
            move = next((move for move in moves if move[0].tobytes() not in self._tried), None)
            if move is None:
                continue
            heapq.heappush(self._waiting, (rank + WEARINESS * self._lowest, next(self._order), moves))
            failures += 1
            for design in self._weigh(self._sketch(move, self._lowest * (1 + HORIZON))):
                failures = 0
                yield design

    def _sketch(self, move: Move, worth: float) -> Sketch:
        self._tried.add(move[0].tobytes())
        return sketch(self._router, *move, worth)

    def _weigh(self, found: Sketch) -> Iterator[Design]:
        key = found.lines.tobytes()
        if found.cost >= self._settled.get(key, np.inf) * (1 - WEARINESS):
            return
        self._tried.add(key)
        self._settled[key] = found.cost
        self._lowest = min(self._lowest, found.cost)
        heapq.heappush(self._waiting, (found.cost, next(self._order), self._moves(found)))
        if len(self._waiting) > 2 * MAX_WAITING:
            self._waiting = heapq.nsmallest(MAX_WAITING, self._waiting)
        if found.cost < self.best.cost * (1 + SETTLED_SLACK):
            for self.best in roundings(self._router, found, self.best.cost, self._random):
                yield self.best

    def _moves(self, origin: Sketch) -> Iterator[Move]:
        """In turn: open a line; close one; close one and open the line that then looks best."""
        streams = [self._opening(origin.lines, origin.runs, origin.flow)]
        yield from (move for _, move in zip(range(2), streams[0], strict=False))
        for closed in self._random.permutation(len(origin.lines)):
            streams.append(self._closing(origin, closed))
        while streams:
            stream = streams.pop(0)
            move = next(stream, None)
            if move:
                streams.append(stream)
                yield move

    def _opening(self, lines: Ints, runs: Floats, like: Flow) -> Iterator[Move]:
        ranked, trial_runs, _ = self._openings.ranked(like)
        for line, trial in zip(ranked, trial_runs, strict=True):
            at = np.searchsorted(lines, line)
            yield np.insert(lines, at, line), np.insert(runs, at, trial), like

    def _closing(self, origin: Sketch, closed: int) -> Iterator[Move]:
        lines, runs = np.delete(origin.lines, closed), np.delete(origin.runs, closed)
        yield lines, runs, origin.flow
        without = self._router.adjust(lines, runs, origin.flow)
        yield from self._opening(lines, runs, without)
