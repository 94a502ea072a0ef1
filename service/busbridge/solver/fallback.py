"""The plans that are made in the caller's own process, so that there is one whatever befalls the workers."""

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
from busbridge.solver.workers.tasks import Brief, Task

GRACE_S = 0.1
"""How far past the budget a large problem's riders are still routed."""


@dataclass
class Fallback:
    standard: Design
    best: Design
    """The start, if that is better."""
    fault: str | None = None


def find_fallback(brief: Brief, enough_at: float, cancelled: Callable[[], bool]) -> Fallback:
    instance, deadline = brief.instance, brief.deadline + (0 if brief.punctual else GRACE_S)
    idle = without_buses(instance)
    fallback = Fallback(standard=idle, best=idle)
    try:
        with suppress(SpentError):
            for design in standard_designs(
                Router(instance, StoppingRule(stopped=cancelled)), enough_at, deadline, brief.hasty
            ):
                fallback.standard = fallback.best = design
        with suppress(SpentError):
            for design in _start_designs(brief, fallback.standard, deadline, cancelled):
                fallback.best = design if design.cost < fallback.standard.cost else fallback.standard
    except BackEndError as error:
        fallback.fault = str(error)
    return fallback


def _start_designs(
    brief: Brief, standard: Design, deadline: float, cancelled: Callable[[], bool]
) -> Iterator[Design]:
    if brief.start.any():
        router = Router(brief.instance, StoppingRule(stopped=cancelled))
        for design in router.rounds(
            np.arange(brief.instance.lines), brief.start, standard.flow, standard.cost
        ):
            yield design
            router.allowance.deadline = deadline if brief.hasty else math.inf


def stand_in(brief: Brief, relieved: Callable[[], bool]) -> Iterator[Finding]:
    """Searches while the workers are starting, or when there is no time for them. A fault just ends it."""
    with suppress(SpentError, BackEndError):
        yield from Task(brief, stopped=relieved, news=lambda: None).search_briefly()
