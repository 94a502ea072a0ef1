"""Solves a problem within a budget: the all-stops plan at once, then ever better plans and a bound."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from busbridge.solver.encoded.arrays import Ints
from busbridge.solver.encoded.encoding import encode
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.encoded.limits import least_service, repaired
from busbridge.solver.fallback import Fallback, find_fallback, stand_in
from busbridge.solver.native.kernel import IMPORTED, compile_missing, on_standard_error, prepare
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.size import check_size
from busbridge.solver.problem.solution import Result
from busbridge.solver.progress import Progress
from busbridge.solver.workers.processes import POOL
from busbridge.solver.workers.proof import Finding
from busbridge.solver.workers.supervisor import Supervisor
from busbridge.solver.workers.tasks import SolveRequest

WRAP_UP_S = 0.03
"""Kept back from the budget, to stop the workers and write out the plan."""
STANDARD_SHARE = 0.25
"""Of the budget: the most that is spent on bettering the standard plan."""
STANDARD_LEAST_S = 0.2
"""Spent on it all the same, if need be, by a solve that is to be final."""
ALONE_S = 0.06
"""A punctual solve with less time than this is over before workers could help."""


def warm_up() -> None:
    """Starts the worker processes, without waiting for them, so that a first solve need not."""
    POOL.fill()


def get_ready(
    *,
    for_orders: bool = True,
    tell: Callable[[str], None] = on_standard_error,
    stopped: Callable[[], bool] = lambda: False,
) -> None:
    """Compiles and loads the kernels, here and in the workers. Call it before a budget starts.

    Only the first call takes any time. The workers run the kernels of the bound, so this process needs numba
    only `for_orders`, whose search it runs itself. It raises CompileError, or returns early if `stopped`.
    """
    if first := not POOL.started:
        compile_missing(IMPORTED, tell, stopped)
        warm_up()
    if for_orders:
        prepare(IMPORTED, tell, stopped)
    if first:
        POOL.await_start(stopped)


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
    punctual: bool = False,
) -> Result:
    """The best plan found, never dearer than the best on standard lines or than `start`.

    `work_limit` replaces the budget, and with the seed makes the result repeat. `start` gives runs by line
    id, which are cut back if they break a limit. With `prove` off there is no bound, and the search ends when
    it stalls. `on_improvement` is called in this thread. A problem that is too large raises InputError.

    A `punctual` solve puts its budget first. It always makes one routing of the standard lines and one of
    the start; their best frequencies and routes are worked out only as time allows.
    """
    check_size(problem)
    cancelled = (cancel or threading.Event()).is_set
    get_ready(for_orders=False, stopped=cancelled)
    began = time.monotonic()
    instance, supervisor = encode(problem), Supervisor(prove)
    deadline = math.inf if work_limit else began + budget_s - min(WRAP_UP_S, budget_s / 10)
    punctual = punctual and not work_limit
    alone, least_s = punctual and budget_s < ALONE_S, STANDARD_LEAST_S if prove and not punctual else 0
    standard_s = math.inf if work_limit else max(STANDARD_SHARE * budget_s, least_s)
    request = SolveRequest(
        instance,
        _start_runs(problem, instance, start or {}),
        seed,
        deadline,
        work_limit or math.inf,
        punctual=punctual,
    )
    try:
        fallback = _begin(request, supervisor, began + standard_s, cancelled, alone)
        progress = Progress(problem, instance, fallback.standard, began)
        progress.note([fallback.best])
        if prove and fallback.best.settled and not _has_choice(instance):
            progress.note([fallback.best.cost])
        for _ in _improvements(request, supervisor, progress, cancelled, alone):
            if on_improvement and not cancelled():
                on_improvement(progress.result(supervisor.notes))
    finally:
        supervisor.dismiss()
    return progress.result(supervisor.notes, cancelled())


def _start_runs(problem: Problem, instance: Instance, start: Mapping[str, int]) -> Ints:
    runs = np.array([start.get(line.id, 0) for line in problem.lines], int)
    runs = repaired(instance, runs) if (runs > 0).any() else np.zeros_like(runs)
    if instance.refusal_cost and not runs.any():
        return least_service(instance, np.ones(instance.lines, bool))
    return runs


def _has_choice(instance: Instance) -> bool:
    return bool(
        instance.max_runs.any() and (instance.demand.any() or instance.idle_cost or instance.refusal_cost)
    )


def _begin(
    request: SolveRequest,
    supervisor: Supervisor,
    enough_at: float,
    cancelled: Callable[[], bool],
    alone: bool,
) -> Fallback:
    """The workers set off at once, but on a large problem they do better to start from the fallback."""
    wanted, large = _has_choice(request.instance) and not alone, request.instance.large
    if wanted and large:
        warm_up()
    elif wanted:
        supervisor.start(request)
    fallback = find_fallback(request, enough_at, cancelled)
    if fallback.fault:
        supervisor.notes.append(
            f"A solver back end failed ({fallback.fault}); the all-stops plan may not be the best."
        )
    if wanted and large:
        supervisor.start(replace(request, known=fallback.best))
    return fallback


def _improvements(
    request: SolveRequest,
    supervisor: Supervisor,
    progress: Progress,
    cancelled: Callable[[], bool],
    alone: bool,
) -> Iterator[None]:
    """Yields at the outset and at each better design.

    Under a work limit the tasks neither hear of each other nor stop early, as timing would then count.
    """
    timed = math.isinf(request.work)

    def spent() -> bool:
        return cancelled() or time.monotonic() >= request.deadline or (timed and progress.proven)

    def over() -> bool:
        return spent() or not supervisor.busy

    def batches() -> Iterator[list[Finding]]:
        if alone:
            yield from ([finding] for finding in stand_in(replace(request, known=progress.best), spent))
        elif timed and supervisor.starting and not request.instance.large:
            yield from ([finding] for finding in stand_in(request, lambda: over() or not supervisor.starting))
        while not over():
            yield supervisor.findings(request.deadline)
        yield supervisor.dismiss()

    for improved in chain([True], map(progress.note, batches())):
        if improved:
            if timed:
                supervisor.tell(progress.best)
            yield
