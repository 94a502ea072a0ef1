"""One budget, shared by all the solves that a round of planning takes."""

import threading
import time
from collections.abc import Callable, Mapping

from busbridge.settings.planning import SolverSettings
from busbridge.solver.anytime import solve
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Result

_LEAST_S = 0.2
_LEAST_WORK = 60


class Cancelled(Exception):
    """The plan is no longer wanted."""


class Budget:
    """Shares are fractions of the budget: of its work limit if it has one, else of its seconds."""

    def __init__(self, settings: SolverSettings, cancel: threading.Event | None = None) -> None:
        self._settings = settings
        self._cancel = cancel
        self._began = time.monotonic()
        self._given = 0.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    @property
    def left(self) -> float:
        spent = self._given if self._settings.work_limit else self.seconds / self._settings.budget_s
        return max(1 - spent, 0)

    @property
    def least_useful(self) -> float:
        """A solve with less than this share can be far enough from the optimum to mislead."""
        work = self._settings.work_limit
        return _LEAST_WORK / work if work else _LEAST_S / self._settings.budget_s

    def share_of(self, seconds: float, at_most: float) -> float:
        return min(seconds / self._settings.budget_s, at_most)

    def solve(
        self,
        problem: Problem,
        share: float,
        *,
        start: Mapping[str, int] | None = None,
        prove: bool = False,
        on_improvement: Callable[[Result], None] | None = None,
    ) -> Result:
        share, work = min(share, self.left), self._settings.work_limit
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
        )
        if self._cancel and self._cancel.is_set():
            raise Cancelled
        return result
