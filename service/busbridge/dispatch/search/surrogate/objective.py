"""What a design is worth by the surrogate model."""

import numpy as np

from busbridge.dispatch.evaluation.steady_room import never_full
from busbridge.dispatch.search.annealing import Threshold, Value
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import LineDesign
from busbridge.dispatch.search.surrogate.arrays import DesignArrays, StepArrays
from busbridge.dispatch.search.surrogate.scenario import estimate_scenario
from busbridge.dispatch.search.surrogate.setup import flow_workspace

_WORK = 0.1
"""Of a scenario evaluated in full."""
_ENOUGH_CALLS = 0.95
"""Of the least service. Instructions can make up the rest by where their buses begin."""


class SurrogateObjective:
    """Prices designs that keep to the limits. Each thread needs its own."""

    idle_work = _WORK

    def __init__(self, problem: DispatchProblem, steps: StepArrays) -> None:
        self._problem, outage, rows = problem, never_full(problem.arrays), problem.rules.max_lines
        self._design = DesignArrays(*np.zeros((3, rows), np.int64))
        self._work = flow_workspace(outage, rows)
        self._estimate = estimate_scenario.bind(outage, steps, self._design, problem.calls_by_min, self._work)
        self._chances: list[float] = outage.scenario_chance.tolist()
        self.first_chance, self.evaluations = self._chances[0], 0.0

    def value(self, state: LineDesign, threshold: Threshold | None = None) -> Value | None:
        problem, design, work = self._problem, self._design, self._work
        design.buses.fill(0)
        for row, share in enumerate(sorted(state, key=lambda it: len(problem.lines.stops[it.line][0]))):
            design.line[row], design.buses[row], design.empty_way[row] = share
        work.scenario[0] = 0
        first, others = self.first_chance * self._estimate(), 0.0
        self.evaluations += _WORK
        least = problem.least_calls * _ENOUGH_CALLS
        missing = sum(least - calls for calls in work.calls[problem.lines.needy].tolist() if calls < least)
        if threshold and threshold.hopeless(
            first + missing * threshold.per_missing_call, first, self.first_chance
        ):
            return None
        for work.scenario[0], chance in enumerate(self._chances[1:], 1):
            others += chance * self._estimate()
            self.evaluations += _WORK
        return Value(first + others, missing, first, others)
