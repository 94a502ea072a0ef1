"""Two jobs run side by side: `search` with `prove`, or `search_briefly` with `search_from_bound`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from busbridge.solver.bound.ascent import Ascent, StepSchedule, free_flow_bound
from busbridge.solver.bound.branching import Tree, fitting
from busbridge.solver.bound.diving import dive, favoured
from busbridge.solver.encoded.arrays import Flags, Floats, Ints
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.stopping import StoppingRule
from busbridge.solver.riders.flow import Design, Flow
from busbridge.solver.riders.routing import Router, without_buses
from busbridge.solver.search.frequencies import sketch
from busbridge.solver.search.line_sets import Search
from busbridge.solver.search.milp import milp_size, solve_from
from busbridge.solver.search.standard import standard_start
from busbridge.solver.workers.proof import Finding, Proof, cutoff

PATIENCE = 25
"""Sets of lines tried in vain that count as a stall."""
STALLS_BEFORE_MILP = 30
NEAR_RUNS = 2
"""How far the MILP may move the runs of a plan on which the search has stalled."""
NEAR_MILP_SIZE = 12_000
"""On larger models than this, HiGHS gets nowhere in the second or so that it can be given."""
FIRST_SEARCH_SHARE = 0.1
"""Of the budget, for the proof to find a plan to measure itself against."""
ROUGH_BOUND = StepSchedule(stages=12, rate=(0.07, 0.015), softness=(1.5e-3, 3e-4), fresh=0.1, rest=1e-3)
ROUGH_BOUND_SHARE = 0.4
SPRINT_SHARE = 0.4
DIVE_PATIENCE = 6
BRIEF_DIVES = 3
BOUND_STEP = 2e-5
"""A bound is reported when it has risen by this share."""


@dataclass(frozen=True)
class SolveRequest:
    """This is all that a task is told of a solve."""

    instance: Instance
    start: Ints
    """Runs by line that keep to the limits."""
    seed: int
    deadline: float
    work: float
    known: Design | None = None
    """The better of the standard plan and the start, if they have been priced already."""
    punctual: bool = False
    """Whether the deadline comes before the standard plan and the start."""

    @property
    def hasty(self) -> bool:
        return self.punctual or self.instance.large


class SolverTask:
    """A task has the jobs that a worker can run, each as a method that yields what it finds."""

    def __init__(
        self, request: SolveRequest, stopped: Callable[[], bool], news: Callable[[], Design | None]
    ) -> None:
        """`news` gives the other task's latest design, if there is one."""
        self._request, self._instance, self._news = request, request.instance, news
        self._stopping = StoppingRule(request.deadline, request.work, stopped)
        self._router = Router(request.instance, self._stopping)
        self._search = Search(
            self._router,
            np.ones(request.instance.lines, bool),
            request.known or without_buses(request.instance),
            request.seed,
            request.hasty,
        )

    def search_briefly(self) -> Iterator[Finding]:
        yield from self._begin()
        yield from self._search.improve(PATIENCE)

    def search_from_bound(self) -> Iterator[Finding]:
        """A brief search from the lines that a rough relaxation favours, which sees past local optima."""
        if self._can_relax:
            flow = sketch(self._router, *standard_start(self._instance), None, rounds=2).flow
            for suggestion in islice(self._suggestions(flow), 1 + BRIEF_DIVES):
                yield from self._search.start_from(*suggestion)
                yield from self._search.improve(patience=1)
        else:
            yield from self._begin()
        yield from self._search.improve(PATIENCE)

    def search(self) -> Iterator[Finding]:
        """Whenever it stalls, the relaxation suggests somewhere else to look."""
        search, stalls = self._search, 0
        yield from self._begin()
        yield from search.improve(PATIENCE, gauge=self._behind)
        suggestions = self._suggestions(self._free_flow())
        while True:
            before = search.best
            yield from self._catch_up()
            if self._can_relax:
                yield from search.start_from(*next(suggestions))
            yield from search.improve(DIVE_PATIENCE, gauge=self._behind)
            stalls = stalls + 1 if search.best is before else 0
            if stalls == STALLS_BEFORE_MILP:
                yield from self._improve_by_milp()
            if search.exhausted:
                return

    def prove(self) -> Iterator[Finding]:
        instance, search = self._instance, self._search
        reported = free_flow_bound(instance)
        yield reported
        if not instance.demand.any():
            return
        if not instance.large:
            yield from self._begin()
            yield from search.improve(patience=2, gauge=self._stopping.gauge(FIRST_SEARCH_SHARE))
        tree = Tree(instance, Ascent(instance, self._stopping, self._free_flow()), reported)
        for finding in self._branch(tree):
            if isinstance(finding, Design):
                yield finding
            elif finding > reported * (1 + BOUND_STEP) or finding >= cutoff(search.best):
                reported = finding
                yield min(finding, search.best.cost)

    def _branch(self, tree: Tree) -> Iterator[Finding]:
        proof = Proof(self._instance, tree, self._search, self._stopping)
        yield tree.bound
        while not proof.over:
            yield from proof.step()
            yield from self._catch_up()

    @property
    def _can_relax(self) -> bool:
        instance = self._instance
        return bool(instance.demand.any() and fitting(instance, instance.options()).any(axis=1).all())

    def _free_flow(self) -> Flow:
        """The best design's, with the runs free, so that kerbs and packets have prices."""
        best = self._search.best
        return self._router.adjust(best.lines, best.flow.runs, best.flow)

    def _suggestions(self, flow: Flow) -> Iterator[tuple[Ints, Floats]]:
        """The lines that a rough relaxation favours, and then those of one dive after another."""
        instance, random = self._instance, np.random.default_rng(self._request.seed)
        ascent, options = Ascent(instance, self._stopping, flow), fitting(instance, instance.options())
        *_, relaxed = ascent.climb(
            ascent.first_guess, options, ROUGH_BOUND, self._stopping.gauge(ROUGH_BOUND_SHARE)
        )
        yield favoured(relaxed.choice)
        while True:
            yield dive(instance, ascent, relaxed, cutoff(self._search.best), random)

    def _begin(self) -> Iterator[Design]:
        """Gives the search its first sets: the start, and the standard lines."""
        if known := self._request.known:
            yield from self._sprint(known.lines, known.flow.runs)
            yield from self._search.start_from(known.lines, known.flow.runs)
            return
        given = np.flatnonzero(self._request.start)
        if len(given):
            yield from self._search.consider(given, self._request.start[given])
            yield from self._search.start_from(given, self._request.start[given].astype(float))
        lines, runs = standard_start(self._instance)
        yield from self._sprint(lines, runs)
        yield from self._search.start_from(lines, runs)

    def _sprint(self, lines: Ints, runs: Floats) -> Iterator[Design]:
        if self._request.punctual and len(lines):
            yield from self._search.sprint(lines, runs, self._stopping.gauge(SPRINT_SHARE))

    def _improve_by_milp(self) -> Iterator[Design]:
        best = self._search.best
        options = _near(self._instance, best)
        if len(best.lines) and milp_size(self._instance, options) <= NEAR_MILP_SIZE:
            lines, runs, _ = solve_from(self._instance, options, best, self._stopping)
            yield from self._search.consider(lines, runs)

    def _behind(self) -> bool:
        news = self._news()
        return news is not None and news.cost < self._search.best.cost

    def _catch_up(self) -> Iterator[Design]:
        if news := self._news():
            yield from self._search.adopt(news)


def _near(instance: Instance, design: Design) -> Flags:
    """Options that keep the design's lines, and move each one's runs a little."""
    options, runs = instance.options(), np.zeros((instance.lines, 1), int)
    runs[design.lines, 0] = design.runs
    return np.asarray(options & (np.abs(np.arange(options.shape[1]) - runs) <= np.where(runs, NEAR_RUNS, 0)))
