"""Solves a problem within a budget: the all-stops plan at once, then ever better plans and a bound."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from busbridge.problem.model import Problem
from busbridge.problem.solution import Result
from busbridge.solver.arrays import Ints
from busbridge.solver.crew import Crew
from busbridge.solver.encoding import encode
from busbridge.solver.floor import Floor, find_floor, stand_in
from busbridge.solver.frequencies import trimmed
from busbridge.solver.instance import Instance
from busbridge.solver.limits import check_size
from busbridge.solver.pool import POOL
from busbridge.solver.progress import Progress
from busbridge.solver.tasks import Brief, Finding

WRAP_UP_S = 0.03
"""Kept back from the budget, to stop the workers and write out the plan."""
STANDARD_SHARE = 0.25
"""Of the budget: the most that is spent on bettering the standard plan."""
STANDARD_LEAST_S = 0.2
"""Spent on it all the same, if need be, by a solve that is to be final."""


def warm_up() -> None:
    """Starts the worker processes, without waiting for them, so that a first solve need not."""
    with suppress(OSError):
        POOL.fill(2)


def solve(
    problem: Problem,
    *,
    budget_s: float = 10.0,
    seed: int = 0,
    work_limit: int | None = None,
    cancel: threading.Event | None = None,
    on_improvement: Callable[[Result], None] | None = None,
    start: Mapping[str, int] | None = None,
    prove: bool = True,
) -> Result:
    """The best plan found, never dearer than the best on standard lines or than `start`.

    `work_limit` replaces the budget, and with the seed makes the result repeat. `start` gives runs by line
    id, which are cut back if they break a limit. With `prove` off there is no bound, and the search ends when
    it stalls. `on_improvement` is called in this thread. A problem that is too large raises InputError.
    """
    began = time.monotonic()
    check_size(problem)
    instance, cancelled, crew = encode(problem), (cancel or threading.Event()).is_set, Crew(prove)
    deadline = math.inf if work_limit else began + budget_s - min(WRAP_UP_S, budget_s / 10)
    standard_s = math.inf if work_limit else max(STANDARD_SHARE * budget_s, STANDARD_LEAST_S if prove else 0)
    brief = Brief(
        instance, _start_runs(problem, instance, start or {}), seed, deadline, work_limit or math.inf
    )
    try:
        floor = _begin(brief, crew, began + standard_s, cancelled)
        progress = Progress(problem, instance, floor.standard, began)
        progress.note([floor.best])
        if prove and floor.best.settled and not _has_choice(instance):
            progress.note([floor.best.cost])
        for _ in _improvements(brief, crew, progress, cancelled):
            if on_improvement and not cancelled():
                on_improvement(progress.result(crew.notes))
    finally:
        crew.dismiss()
    return progress.result(crew.notes, cancelled())


def _start_runs(problem: Problem, instance: Instance, start: Mapping[str, int]) -> Ints:
    runs = np.array([start.get(line.id, 0) for line in problem.lines], int)
    return trimmed(instance, np.arange(instance.lines), runs)


def _has_choice(instance: Instance) -> bool:
    return bool(instance.max_runs.any() and (instance.demand.any() or instance.idle_cost))


def _begin(brief: Brief, crew: Crew, enough_at: float, cancelled: Callable[[], bool]) -> Floor:
    """The workers set off at once, but on a large problem they do better to start from the floor."""
    wanted, large = _has_choice(brief.instance), brief.instance.large
    if wanted and large:
        warm_up()
    elif wanted:
        crew.start(brief)
    floor = find_floor(brief, enough_at, cancelled)
    if floor.fault:
        crew.notes.append(
            f"A solver back end failed ({floor.fault}); the all-stops plan may not be the best."
        )
    if wanted and large:
        crew.start(replace(brief, known=floor.best))
    return floor


def _improvements(
    brief: Brief, crew: Crew, progress: Progress, cancelled: Callable[[], bool]
) -> Iterator[None]:
    """Yields at the outset and at each better design.

    Under a work limit the tasks neither hear of each other nor stop early, as timing would then count.
    """
    timed = math.isinf(brief.work)

    def over() -> bool:
        return (
            cancelled() or not crew.busy or time.monotonic() >= brief.deadline or (timed and progress.proven)
        )

    def batches() -> Iterator[list[Finding]]:
        if timed and crew.starting and not brief.instance.large:
            yield from ([finding] for finding in stand_in(brief, lambda: over() or not crew.starting))
        while not over():
            yield crew.findings(brief.deadline)
        yield crew.dismiss()

    for improved in chain([True], map(progress.note, batches())):
        if improved:
            if timed:
                crew.tell(progress.best)
            yield
