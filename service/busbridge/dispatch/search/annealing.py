"""Simulated annealing, over any kind of state, within a budget of time or of work."""

import math
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from random import Random
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

from busbridge.dispatch.search.params import PARAMS, Schedule

State = TypeVar("State", bound=Hashable)
_State = TypeVar("_State", bound=Hashable, contravariant=True)

_REMEMBERED = 20_000


@dataclass(frozen=True)
class SearchBudget:
    """Seconds; or else scenarios evaluated by each thread, so that the result repeats."""

    seconds: float = math.inf
    evaluations: float = math.inf
    seed: int = 0
    cancelled: Callable[[], bool] = bool

    def __mul__(self, share: float) -> "SearchBudget":
        share = max(share, 1e-9)
        return replace(self, seconds=self.seconds * share, evaluations=self.evaluations * share)


class Value(NamedTuple):
    """What a state is worth."""

    cost: float
    """With its penalties."""
    missing_calls: float = 0
    """Of the least service. A chain may pass through a state that misses some, but does not end there."""
    first_scenario: float = 0
    other_scenarios: float = 0
    """These two are parts of the cost, weighted by their chances."""
    checkpoints: tuple[float, ...] = ()
    """What the first scenario had cost on the way."""


@dataclass
class Threshold:
    """What a neighbour must beat."""

    current: Value
    cost: float
    """The most that it may cost, missing calls included."""
    per_missing_call: float
    usual_error: float
    """Of guessing the other scenarios from the first, after this kind of move."""

    def hopeless(self, so_far: float, first_scenario: float, first_chance: float) -> bool:
        """Whether the other scenarios are likely to cost more than there is to spare."""
        guess = self.guess(first_scenario, first_chance)
        return so_far + guess - PARAMS.rejection.caution * self.usual_error > self.cost

    def guess(self, first_scenario: float, first_chance: float) -> float:
        others = PARAMS.rejection.likeness * (1 - first_chance) / max(first_chance, 0.05)
        return self.current.other_scenarios + (first_scenario - self.current.first_scenario) * others


class Objective(Protocol[_State]):
    """Prices states. Each thread needs its own."""

    evaluations: float
    first_chance: float
    idle_work: float
    """What a step that needs no evaluation counts as. Drawing moves takes time too."""

    def value(self, state: _State, threshold: Threshold | None = None) -> Value | None:
        """None if it breaks a limit, or is given up as unlikely to beat the threshold."""


class Chain(Generic[State]):
    """One run of annealing. It can be stopped, and taken up again further along its schedule."""

    def __init__(
        self, start: State, value: Value, move: Callable[[State], tuple[str, State]], seed: int
    ) -> None:
        """`move` gives a neighbour, after the name of the kind of move."""
        self.current, self.value, self._move, self._random = start, value, move, Random(seed)
        self.best, self.best_value = start, value
        self.seen: dict[State, Value | None] = {start: value}
        self._errors: dict[str, float] = {}

    @property
    def rank(self) -> tuple[float, float]:
        return self.best_value.missing_calls, self.best_value.cost

    def move_to(self, state: State, value: Value) -> None:
        self._note(state, value)
        self.current, self.value = state, value

    def run(
        self,
        objective: Objective[State],
        scale: float,
        schedule: Schedule,
        budget: SearchBudget,
        part: tuple[float, float] = (0, 1),
    ) -> Self:
        """Goes through that part of the schedule. `scale` is the cost with no buses."""
        began, before, idle = time.monotonic(), objective.evaluations, 0.0
        while not budget.cancelled():
            done = max(
                (time.monotonic() - began) / max(budget.seconds, 1e-9),
                (objective.evaluations - before + idle) / budget.evaluations,
            )
            if done >= 1:
                break
            unit = max(min(self.best_value.cost, scale), 0.1 * scale) / 1000
            progress = part[0] + done * (part[1] - part[0])
            temperature, per_call = (
                unit * first * (last / first) ** progress
                for first, last in (schedule.temperature, schedule.per_missing_call)
            )
            evaluations = objective.evaluations
            self._step(objective, temperature, per_call, unit)
            idle += objective.idle_work * (objective.evaluations == evaluations)
        return self

    def _step(self, objective: Objective[State], temperature: float, per_call: float, unit: float) -> None:
        kind, trial = self._move(self.current)
        most = self.value.cost + self.value.missing_calls * per_call
        most -= temperature * math.log(1 - self._random.random())
        if trial in self.seen:
            value = self.seen[trial]
        else:
            threshold = Threshold(self.value, most, per_call, self._errors.get(kind, 2 * unit))
            if len(self.seen) >= _REMEMBERED:
                self.seen.clear()
            value = self.seen[trial] = objective.value(trial, threshold)
            if value:
                error = value.other_scenarios - threshold.guess(value.first_scenario, objective.first_chance)
                self._errors[kind] = 0.9 * threshold.usual_error + 0.1 * abs(error)
        if value:
            self._note(trial, value)
            if value.cost + value.missing_calls * per_call <= most:
                self.current, self.value = trial, value

    def _note(self, state: State, value: Value) -> None:
        if (value.missing_calls, value.cost) < self.rank:
            self.best, self.best_value = state, value
