"""This module holds the one budget that all the solves of a round of planning share."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from busbridge.dispatch.search.chains import SearchBudget
from busbridge.settings.planning import SolverSettings
from busbridge.solver.anytime import get_ready, solve
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Result

_SCENARIOS_PER_WORK = 20
"""Scenarios evaluated by each thread of the search for orders, for each unit of a work limit."""


class Cancelled(Exception):
    """The plan is no longer wanted."""


class Budget:
    """This is a round's time. It is given out in fractions: of the work limit if set, else of the seconds."""

    def __init__(
        self, settings: SolverSettings, cancel: threading.Event | None = None, *, for_orders: bool = True
    ) -> None:
        self._settings = settings
        self._cancel = cancel
        get_ready(for_orders=for_orders)  # Compiling and loading are no part of the budget.
        self._began = time.monotonic()
        self._given = 0.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        spent = self._given if self._settings.work_limit else self.seconds / self._settings.budget_s
        return max(1 - spent, 0)

    def share_of(self, seconds: float, at_most: float, *, by_clock: bool = False) -> float:
        """`by_clock` is for time that is merely kept back, of which a work limit needs none."""
        return (
            0 if by_clock and self._settings.work_limit else min(seconds / self._settings.budget_s, at_most)
        )

    def seconds_for(self, share: float) -> float:
        return math.inf if self._settings.work_limit else share * self._settings.budget_s

    def allows(self, share: float, seconds: float) -> bool:
        return self.seconds_for(share) >= seconds

    @contextmanager
    def spending(self, share: float) -> Iterator[SearchBudget]:
        """On a search for orders."""
        share, work = max(min(share, self.left), 1e-9), self._settings.work_limit
        self._given += share
        scenarios = share * work * _SCENARIOS_PER_WORK if work else math.inf
        cancelled = (self._cancel or threading.Event()).is_set
        yield SearchBudget(self.seconds_for(share), scenarios, self._settings.seed, cancelled)
        if cancelled():
            raise Cancelled

    def solve(
        self,
        problem: Problem,
        share: float,
        *,
        start: Mapping[str, int] | None = None,
        prove: bool = False,
        punctual: bool = False,
        on_improvement: Callable[[Result], None] | None = None,
    ) -> Result:
        share, work = max(min(share, self.left), 1e-9), self._settings.work_limit
        self._given += share
        result = solve(
            problem,
            budget_s=share * self._settings.budget_s,
            seed=self._settings.seed,
            work_limit=max(round(share * work), 1) if work else None,
            cancel=self._cancel,
            on_improvement=on_improvement,
            start=start,
            prove=prove,
            punctual=punctual,
        )
        if self._cancel and self._cancel.is_set():
            raise Cancelled
        return result
