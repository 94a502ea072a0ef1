"""The best design and the highest bound of one solve."""

import time
from collections.abc import Iterable

from busbridge.solver.decoding import decode
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Result, Solution, Status
from busbridge.solver.riders.flow import Design
from busbridge.solver.workers.tasks import OPTIMAL_GAP, Finding

UNSETTLED = 1e-6
"""A design loses to its own settled form, even if that comes out a hair dearer."""


class Progress:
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
        seconds = time.monotonic() - self._began
        variables, constraints = self.best.flow.size
        return Result(
            best, self._standard, status, bound, seconds, variables, constraints, tuple(dict.fromkeys(notes))
        )

    def _best_solution(self) -> Solution:
        if self._decoded is not self.best:
            self._decoded = self.best
            solution = decode(self._problem, self._instance, self.best)
            self._solution = min(self._standard, solution, key=lambda it: it.cost.total)
        return self._solution


def _rank(design: Design) -> tuple[float, list[int], list[int]]:
    """Ties are broken, so that the order in which the tasks report does not matter."""
    return design.cost * (1 if design.settled else 1 + UNSETTLED), design.lines.tolist(), design.runs.tolist()
