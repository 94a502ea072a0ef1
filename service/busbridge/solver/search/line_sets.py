"""Sets of lines are searched best first."""

import heapq
from collections import deque
from collections.abc import Callable, Iterator
from itertools import count, islice

import numpy as np

from busbridge.solver.encoded.arrays import Flags, Floats, Ints, totals
from busbridge.solver.encoded.limits import admitted
from busbridge.solver.riders.flow import Design, Flow
from busbridge.solver.riders.routing import Router
from busbridge.solver.search.frequencies import CLOSE, FractionalDesign, roundings, sketch
from busbridge.solver.search.openings import Openings

WEARINESS = 0.0004
"""Each neighbour tried makes a set look dearer by this share, so that the search moves on."""
SKETCH_ERROR = 5e-4
"""A sketch may overstate its lines' cost by this share."""
CAREFUL_ROUNDINGS = 12
STALLED = 4
"""Sets tried in vain before the best design is polished."""
FIRST_OPENINGS = 2
"""Tried before any line is closed."""
STATIONS_PER_BOLD_LINE = 9
"""Large problems need many lines and have slow programmes, so they first try opening several at once."""
MAX_WAITING = 100
SPRINT_OPENINGS, SPRINT_ROUNDS = 3, 2

Move = tuple[Ints, Floats, Flow]
"""Lines, runs to begin with, and a flow to warm the first programme."""


class Search:
    """This is a search over sets of lines. Its methods yield each design that beats the best so far."""

    def __init__(self, router: Router, allowed: Flags, best: Design, seed: int, hasty: bool = False) -> None:
        """In haste, a large gain is reported before its routing has settled."""
        self.best, self._hasty = best, hasty or router.instance.large
        self._router, self._instance, self._allowed = router, router.instance, allowed
        self._openings = Openings(router.instance, allowed)
        self._random = np.random.default_rng(seed)
        self._bold_lines = max(router.instance.stations // STATIONS_PER_BOLD_LINE, 1)
        self._polished: Design | None = None
        self._tried: set[bytes] = set()
        self._sketched: dict[bytes, float] = {}
        self._lowest = np.inf
        self._waiting: list[tuple[float, int, Iterator[Move]]] = []
        self._order = count()

    @property
    def exhausted(self) -> bool:
        return not self._waiting

    def consider(self, lines: Ints, runs: Ints) -> Iterator[Design]:
        """Prices just these runs, if they keep to the limits."""
        if self._router.instance.allows(lines, runs):
            design = self._router.route(lines, runs, self.best.flow, worth=self.best.cost)
            if design.cost < self.best.cost:
                self.best = design
                yield design

    def adopt(self, design: Design) -> Iterator[Design]:
        """Takes up a design found elsewhere, if it is better."""
        if design.cost < self.best.cost:
            self.best = design
            yield from self.start_from(design.lines, design.flow.runs)

    def start_from(self, lines: Ints, runs: Floats) -> Iterator[Design]:
        """Tries these lines, unless that has been done, and lets the search go on from them.

        If they may not run together, it tries a set that may, and prefers those that run most.
        """
        wanted = totals(lines, runs, self._instance.lines)
        spare = np.flatnonzero(self._allowed)
        kept = admitted(
            self._instance, wanted, spare[np.argsort(~self._instance.standard[spare], kind="stable")]
        )
        if kept is not None and kept.tobytes() not in self._tried:
            yield from self._visit((kept, self._or_fewest(kept, wanted), self.best.flow))

    def sprint(self, lines: Ints, runs: Floats, gauge: Callable[[], float]) -> Iterator[Design]:
        """Opens the likeliest lines one by one, with rough frequencies, while that pays and time lasts."""
        like = self.best.flow
        found = sketch(
            self._router, lines, runs, like, rounds=1 if np.array_equal(lines, like.service.lines) else 2
        )
        for _ in range(SPRINT_OPENINGS):
            if gauge() >= 1 or len(found.lines) >= self._instance.max_lines:
                break
            move = next(self._opening(found.lines, found.runs, found.flow, self._bold_lines), None)
            if not move or (more := sketch(self._router, *move, rounds=SPRINT_ROUNDS)).cost >= found.cost:
                break
            found = more
        yield from self._round(found, tries=1)
        if self._instance.admits(found.lines):
            yield from self._visit((found.lines, found.runs, found.flow))

    def _or_fewest(self, lines: Ints, runs: Floats) -> Floats:
        """The lines' runs, which are given for every line; for those with none, the least service."""
        fewest = np.clip(self._instance.least_calls.max(), 1, self._instance.max_runs[lines])
        return np.where(runs[lines] > 0, runs[lines], fewest)

    def _step(self) -> Iterator[Design]:
        """Tries the next neighbour of the most promising set."""
        while self._waiting:
            rank, _, moves = heapq.heappop(self._waiting)
            move = next((move for move in moves if move[0].tobytes() not in self._tried), None)
            if move:
                heapq.heappush(self._waiting, (rank + WEARINESS * self._lowest, next(self._order), moves))
                yield from self._visit(move)
                return

    def improve(self, patience: int, gauge: Callable[[], float] = lambda: 0) -> Iterator[Design]:
        """Steps until `patience` sets in a row have brought nothing, or the gauge reads 1."""
        failures = 0
        while self._waiting and failures < patience and gauge() < 1:
            before = self.best
            yield from self._step()
            failures = failures + 1 if self.best is before else 0
            if failures == STALLED:
                yield from self.polish()

    def polish(self) -> Iterator[Design]:
        """Tries whole runs around the best design's, until they are the best around."""
        while self._polished is not self.best:
            self._polished = best = self.best
            yield from self._round(
                FractionalDesign(best.lines, best.flow.runs, best.flow, best.cost), CAREFUL_ROUNDINGS
            )

    def _visit(self, move: Move) -> Iterator[Design]:
        self._tried.add(move[0].tobytes())
        found = sketch(self._router, *move, rival=self._lowest if self._sketched else None)
        key = found.lines.tobytes()
        if found.cost >= self._sketched.get(key, np.inf) * (1 - SKETCH_ERROR):
            return
        self._tried.add(key)
        self._sketched[key] = found.cost
        self._lowest = min(self._lowest, found.cost)
        heapq.heappush(self._waiting, (found.cost, next(self._order), self._moves(found)))
        if len(self._waiting) > 2 * MAX_WAITING:
            self._waiting = heapq.nsmallest(MAX_WAITING, self._waiting)
        if found.cost < self.best.cost * (1 - CLOSE):
            yield from self._round(found, tries=1)
        elif found.cost < self.best.cost * (1 + SKETCH_ERROR):
            yield from self._round(found, CAREFUL_ROUNDINGS)

    def _round(self, near: FractionalDesign, tries: int) -> Iterator[Design]:
        for design in roundings(self._router, near, self.best.cost, tries, self._random, self._hasty):
            self.best = design
            yield design

    def _moves(self, origin: FractionalDesign) -> Iterator[Move]:
        """In turn: open a line; close one; close one and open the line that then looks best."""
        full = len(origin.lines) >= self._instance.max_lines
        opening = (
            self._displacing(origin)
            if full
            else self._opening(origin.lines, origin.runs, origin.flow, self._bold_lines)
        )
        yield from islice(opening, FIRST_OPENINGS)
        order = self._random.permutation(len(origin.lines))
        closings = (
            self._closing(origin, at) for at in order if not self._instance.required[origin.lines[at]]
        )
        streams = deque([opening, *closings])
        while streams:
            stream = streams.popleft()
            if move := next(stream, None):
                streams.append(stream)
                yield move

    def _opening(self, lines: Ints, runs: Floats, like: Flow, at_once: int = 1) -> Iterator[Move]:
        """Where a line leaves stops unserved, the best of those that serve them all opens with it."""
        instance = self._instance
        ranked, trial_runs = self._openings.ranked(like)
        at_once = min(at_once, instance.max_lines - len(lines))
        for picked in [
            list(range(len(ranked)))[:at_once],
            *([at] for at in range(at_once == 1, len(ranked))),
        ]:
            if (unserved := instance.unserved(np.append(lines, ranked[picked]))).any():
                picked += np.flatnonzero(instance.kerb_use[ranked][:, unserved].all(axis=1))[:1].tolist()
            more = np.append(lines, ranked[picked])
            if instance.admits(more):
                yield np.sort(more), np.append(runs, trial_runs[picked])[more.argsort()], like

    def _displacing(self, origin: FractionalDesign) -> Iterator[Move]:
        """With no room for another line: opens one all the same, and closes the one that then runs least."""
        for line, trial_runs in zip(*self._openings.ranked(origin.flow), strict=True):
            at = np.searchsorted(origin.lines, line)
            lines = np.insert(origin.lines, at, line)
            spared = [
                old for old in range(len(lines)) if old != at and self._instance.admits(np.delete(lines, old))
            ]
            if spared:
                flow = self._router.adjust(lines, np.insert(origin.runs, at, trial_runs), origin.flow)
                closed = spared[flow.runs[spared].argmin()]
                yield np.delete(lines, closed), np.delete(np.maximum(flow.runs, 1), closed), flow

    def _closing(self, origin: FractionalDesign, closed: int) -> Iterator[Move]:
        lines, runs = np.delete(origin.lines, closed), np.delete(origin.runs, closed)
        if self._instance.admits(lines):
            yield lines, runs, origin.flow
        yield from self._opening(lines, runs, self._router.adjust(lines, runs, origin.flow))
