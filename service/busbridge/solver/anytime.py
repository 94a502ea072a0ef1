"""Solves a problem within a budget."""

import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from busbridge.problem.model import Problem
from busbridge.problem.solution import Result
from busbridge.solver.allowance import Allowance, SpentError
from busbridge.solver.decoding import decode
from busbridge.solver.encoding import encode
from busbridge.solver.frequencies import trimmed
from busbridge.solver.routing import Router
from busbridge.solver.search import Search
from busbridge.solver.standard import standard_designs


def warm_up() -> None:
    """Gets ready for a first solve."""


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
    began = time.monotonic()
    instance = encode(problem)
    router = Router(instance)
    *_, standard = standard_designs(router)
    lines = np.arange(instance.lines)
    given = router.route(
        lines,
        trimmed(instance, lines, np.array([(start or {}).get(line.id, 0) for line in problem.lines], int)),
    )
    search = Search(router, np.ones(instance.lines, bool), min(standard, given, key=lambda d: d.cost), seed)
    router.allowance = Allowance(
        np.inf if work_limit else began + budget_s, work_limit or np.inf, cancel.is_set if cancel else None
    )
    with suppress(SpentError):
        list(search.start_from(search.best.lines, search.best.runs * 1.0))
        list(search.improve(60))
    result = Result(
        decode(problem, instance, search.best),
        decode(problem, instance, standard),
        "cancelled" if cancel and cancel.is_set() else "feasible",
        None,
        time.monotonic() - began,
        *search.best.flow.size,
    )
    if on_improvement:
        on_improvement(result)
    return result
