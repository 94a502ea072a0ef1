"""Solves a problem within a budget: the all-stops plan at once, then ever better plans and a bound."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from busbridge.problem.model import Problem
from busbridge.problem.solution import Result
from busbridge.solver.allowance import Allowance, SpentError
from busbridge.solver.arrays import Ints
from busbridge.solver.backends import BackEndError
from busbridge.solver.crew import Crew
from busbridge.solver.encoding import encode
from busbridge.solver.flow import Design
from busbridge.solver.frequencies import trimmed
from busbridge.solver.instance import Instance
from busbridge.solver.limits import check_size
from busbridge.solver.pool import POOL
from busbridge.solver.progress import Progress
from busbridge.solver.routing import Router, without_buses
from busbridge.solver.standard import is_large, standard_designs
from busbridge.solver.tasks import Brief

WRAP_UP_S = 0.03
"""Kept back from the budget, to stop the workers and write out the plan."""
GRACE_S = 0.05
"""How far past the budget a large problem's riders are still routed."""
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
    instance, cancel, crew = encode(problem), cancel or threading.Event(), Crew()
    deadline = math.inf if work_limit else began + budget_s - min(WRAP_UP_S, budget_s / 10)
    brief = Brief(
        instance, _start_runs(problem, instance, start or {}), seed, deadline, work_limit or math.inf
    )
    standard_s = math.inf if work_limit else max(STANDARD_SHARE * budget_s, STANDARD_LEAST_S if prove else 0)
    has_choice = instance.max_runs.any() and (instance.demand.any() or instance.idle_cost > 0)
    try:
        if has_choice and time.monotonic() < deadline:
            crew.start("search" if prove else "search_briefly", brief)
            if prove:
                crew.start("prove", replace(brief, seed=seed + 1))
        standard, given = _floor(brief, began + standard_s, cancel, crew.notes)
        progress = Progress(problem, instance, standard, began)
        progress.note(given)
        if prove and not (has_choice or crew.notes or cancel.is_set()):
            progress.note([standard.cost])
        _follow(brief, crew, progress, cancel, on_improvement)
    finally:
        last_findings = crew.dismiss()
    if progress.note(last_findings) and on_improvement and not cancel.is_set():
        on_improvement(progress.result(crew.notes))
    return progress.result(crew.notes, cancelled=cancel.is_set())


def _start_runs(problem: Problem, instance: Instance, start: Mapping[str, int]) -> Ints:
    runs = np.array([start.get(line.id, 0) for line in problem.lines], int)
    return trimmed(instance, np.arange(instance.lines), runs)


def _floor(
    brief: Brief, enough_at: float, cancel: threading.Event, notes: list[str]
) -> tuple[Design, list[Design]]:
    """The standard design, and the start if there is one. Both are priced here, and need no worker."""
    instance, standard, given = brief.instance, without_buses(brief.instance), []
    deadline = brief.deadline + GRACE_S
    try:
        with suppress(SpentError):
            for design in standard_designs(
                Router(instance, Allowance(stopped=cancel.is_set)), enough_at, deadline
            ):
                standard = design
        with suppress(SpentError):
            if brief.start.any():
                router = Router(instance, Allowance(stopped=cancel.is_set))
                for design in router.rounds(
                    np.arange(instance.lines), brief.start, standard.flow, standard.cost
                ):
                    given = [design]
                    router.allowance.deadline = deadline if is_large(instance) else math.inf
    except BackEndError as error:
        notes.append(f"A solver back end failed ({error}); the all-stops plan may not be the best there is.")
    return standard, given


def _follow(
    brief: Brief,
    crew: Crew,
    progress: Progress,
    cancel: threading.Event,
    report: Callable[[Result], None] | None,
) -> None:
    """Under a work limit the tasks neither hear of each other nor stop early, as timing would then count."""
    timed, improved = math.isinf(brief.work), True
    while not cancel.is_set():
        if improved and timed:
            crew.tell(progress.best)
        if improved and report:
            report(progress.result(crew.notes))
        if not crew.busy or time.monotonic() >= brief.deadline or (timed and progress.proven):
            return
        improved = progress.note(crew.findings(brief.deadline))
