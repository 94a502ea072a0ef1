"""A solve keeps the best design and the highest bound that have been reported to it."""

import time
from collections.abc import Iterable

import numpy as np

from busbridge.solver.decoding import decode
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.encoded.limits import least_service
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Result, Solution, Status
from busbridge.solver.riders.flow import Design
from busbridge.solver.workers.proof import OPTIMAL_GAP, Finding

UNSETTLED = 1e-6
"""A design loses to its own settled form, even if that comes out a hair dearer."""


class Progress:
    """This holds the best design and the highest bound of one solve, and makes a result of them."""

    def __init__(self, problem: Problem, instance: Instance, standard: Design, began: float) -> None:
        self._problem, self._instance, self._began = problem, instance, began
        self.best = self._decoded = standard
        self._standard = self._solution = decode(problem, instance, standard)
        self._bound: float | None = None

    @property
    def proven(self) -> bool:
        return self._bound is not None and self._bound >= self.best.cost * (1 - OPTIMAL_GAP)

    def note(self, findings: Iterable[Finding]) -> bool:
        """Whether there is a better design among them."""
        before = self.best
        for finding in findings:
            if isinstance(finding, Design):
                self.best = min(self.best, finding, key=_rank)
            else:
                self._bound = max(self._bound or 0.0, float(finding))
        return self.best is not before

    def result(self, notes: Iterable[str], cancelled: bool = False) -> Result:
        best = self._best_solution()
        status: Status = "cancelled" if cancelled else "optimal" if self.proven else "feasible"
        money = self._instance.minute_cost if self._problem.costs.per_passenger_min else 0
        bound = None if self._bound is None else min(self._bound * money, best.cost.total)
        if not (self.best.settled or cancelled):
            notes = [*notes, "The riders' routes were not worked out in full, so the cost may be overstated."]
        if not (best.lines or cancelled):
            notes = [*notes, *self._unmet_limits()]
        seconds = time.monotonic() - self._began
        variables, constraints = self.best.flow.size
        return Result(
            best, self._standard, status, bound, seconds, variables, constraints, tuple(dict.fromkeys(notes))
        )

    def _best_solution(self) -> Solution:
        if self._decoded is not self.best:
            self._decoded = self.best
            solution = decode(self._problem, self._instance, self.best)
            if self._instance.refusal_cost and not self._standard.lines:
                self._solution = solution
            else:
                self._solution = min(self._standard, solution, key=lambda it: it.cost.total)
        return self._solution

    def _unmet_limits(self) -> list[str]:
        """Why no buses run, if the reason may be the limits and not the cost."""
        problem, instance = self._problem, self._instance
        if not instance.demands_service or least_service(instance, np.ones(instance.lines, bool)).any():
            return [] if instance.max_lines or not problem.lines else ["No buses run, as no line may."]
        asked = [
            f"runs {problem.lines[line].name or problem.lines[line].id}"
            for line in np.flatnonzero(instance.required)
        ]
        if instance.least_calls.any():
            asked.append(f"gives every stop {problem.least_calls} or more calls")
        lines = "" if problem.max_lines is None else f", the limit on lines ({problem.max_lines})"
        return [
            f"No buses run: no plan was found that {' and '.join(asked)} "
            f"within the fleet ({problem.packets}){lines} and the room at the kerbs."
        ]


def _rank(design: Design) -> tuple[float, list[int], list[int]]:
    """Ties are broken, so that the order in which the tasks report does not matter."""
    return design.cost * (1 if design.settled else 1 + UNSETTLED), design.lines.tolist(), design.runs.tolist()
