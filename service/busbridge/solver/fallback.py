"""These plans are made in the caller's own process, so that there is one whatever befalls the workers."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from busbridge.solver.programmes.backends import BackEndError
from busbridge.solver.programmes.stopping import SpentError, StoppingRule
from busbridge.solver.riders.flow import Design
from busbridge.solver.riders.routing import Router, without_buses
from busbridge.solver.search.standard import standard_designs
from busbridge.solver.workers.proof import Finding
from busbridge.solver.workers.tasks import SolveRequest, SolverTask

GRACE_S = 0.1
"""How far past the budget a large problem's riders are still routed."""


@dataclass
class Fallback:
    """These are the designs that a solve has before any worker reports."""

    standard: Design
    best: Design
    """The start, if that is better."""
    fault: str | None = None


def find_fallback(request: SolveRequest, enough_at: float, cancelled: Callable[[], bool]) -> Fallback:
    instance, deadline = request.instance, request.deadline + (0 if request.punctual else GRACE_S)
    idle = without_buses(instance)
    fallback = Fallback(standard=idle, best=idle)
    try:
        with suppress(SpentError):
            for design in standard_designs(
                Router(instance, StoppingRule(stopped=cancelled)), enough_at, deadline, request.hasty
            ):
                fallback.standard = fallback.best = design
        with suppress(SpentError):
            for design in _start_designs(request, fallback.standard, deadline, cancelled):
                fallback.best = design if design.cost < fallback.standard.cost else fallback.standard
    except BackEndError as error:
        fallback.fault = str(error)
    return fallback


def _start_designs(
    request: SolveRequest, standard: Design, deadline: float, cancelled: Callable[[], bool]
) -> Iterator[Design]:
    if request.start.any():
        router = Router(request.instance, StoppingRule(stopped=cancelled))
        for design in router.rounds(
            np.arange(request.instance.lines), request.start, standard.flow, standard.cost
        ):
            yield design
            router.stopping.deadline = deadline if request.hasty else math.inf


def stand_in(request: SolveRequest, relieved: Callable[[], bool]) -> Iterator[Finding]:
    """Searches while the workers are starting, or when there is no time for them. A fault just ends it."""
    with suppress(SpentError, BackEndError):
        yield from SolverTask(request, stopped=relieved, news=lambda: None).search_briefly()
