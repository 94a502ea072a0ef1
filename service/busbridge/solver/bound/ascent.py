"""Raises the relaxation's bound, by moving its multipliers up their slopes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from busbridge.solver.bound.layout import CROWD, KERB, LEAST, LINES, PACKETS, TOTALS, Stage, StepState
from busbridge.solver.bound.relaxation import Multipliers, Relaxation, anchors_of
from busbridge.solver.bound.steps import take_steps
from busbridge.solver.encoded.arrays import Flags, Floats
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.stopping import StoppingRule
from busbridge.solver.riders.flow import Flow
from busbridge.solver.riders.prices import cheapest_journeys, shortest_min

STEPS = 20
"""In a stage, which is a unit of work."""
CHOICE_MEMORY = 0.6
CHECK_EVERY = 10
"""Stages between bounds. A bound needs every line worked out at every anchor, which costs half a stage."""
FIRST_DELAY_SHARE = 0.15
"""Values that start too low rise smoothly; too high, and every line opens at once."""
FIRST_SQUARE = 0.1
FEW_CALLS, SHARPEST = 700, 0.1
"""With more calls than this, choices are made sharper: the faint ones of many lines add up to a bias."""


@dataclass(frozen=True)
class StepSchedule:
    """This sets the steps of one ascent. Each pair falls geometrically from its first value to its last."""

    stages: int
    rate: tuple[float, float]
    softness: tuple[float, float]
    """As a share of the cost."""
    fresh: float
    rest: float
    """As a share of the cost, at the last softness. `Stage` says what these two are."""


@dataclass(frozen=True)
class RelaxedBound:
    """This is what the relaxation has shown after a stage of the ascent."""

    floors: Floats
    """By line and runs: no plan in which the line makes these runs costs less."""
    choice: Floats
    """By line and runs: how often, of late, it was chosen."""
    at: Multipliers

    @property
    def bound(self) -> float:
        return float(self.floors.min(axis=1).max())


def free_flow_bound(instance: Instance) -> float:
    """Every line runs as often as it can, at no cost, and no bus or kerb is ever full."""
    calls = instance.calls
    board, last = calls.rides(calls.of_lines(np.flatnonzero(instance.max_runs)))
    wait_min = instance.lone_wait_min / instance.max_runs[calls.line[board]]
    step_min = instance.off_bus_min.copy()
    ride_min = wait_min + calls.reach_min[last] - calls.depart_min[board]
    np.minimum.at(step_min, (calls.stop[board], calls.next_stop[last]), ride_min)
    return float((instance.demand * shortest_min(step_min)).sum())


class Ascent:
    """An ascent raises the bound by subgradient steps."""

    def __init__(self, instance: Instance, stopping: StoppingRule, flow: Flow) -> None:
        """`flow` is that of some plan with its runs free. Its delays set the scale of the steps."""
        self._stopping, self._relaxation = stopping, Relaxation(instance)
        self._scale = max(flow.minutes, 1) * float(np.clip(FEW_CALLS / len(instance.calls.line), SHARPEST, 1))
        first = self._relaxation.zeros()
        first.value[:], self._delay_min = _first_values(instance, self._relaxation, flow)
        first.price[KERB], first.price[TOTALS, PACKETS] = np.maximum(flow.prices.kerb, 0), flow.prices.packet
        self.first_guess = Multipliers(first, anchors_of(instance.options()))
        run_min = instance.capacity * self._delay_min
        self._place_stride = self._delay_min / np.diff(instance.calls.first)
        self._price_stride = stride = np.zeros_like(first.price)
        stride[CROWD], stride[KERB], stride[LEAST] = 0.3, run_min / 4, run_min
        stride[TOTALS, [PACKETS, LINES]] = 0.4 * run_min, 10 * run_min

    def climb(
        self, start: Multipliers, options: Flags, schedule: StepSchedule, gauge: Callable[[], float]
    ) -> Iterator[RelaxedBound]:
        """What is known after each stage. The schedule is hurried to end with the gauge."""
        relaxation = self._relaxation
        at, choices = relaxation.narrowed(start, options)
        average, checked = relaxation.narrowed(start, options)
        slope, mean, square = (relaxation.zeros() for _ in range(3))
        for part in square:
            part += FIRST_SQUARE
        pace = StepState(
            slope, mean, square, average, self._delay_min, self._place_stride, self._price_stride
        )
        floors, choice = np.where(options, -np.inf, np.inf), np.zeros(options.shape)
        for stage in range(schedule.stages):
            self._stopping.spend()
            progress = max(stage / max(schedule.stages - 1, 1), gauge())
            softness = _between(schedule.softness, progress) * self._scale
            rate, rest = _between(schedule.rate, progress), schedule.rest * softness / schedule.softness[1]
            choices.chosen[:] = 0
            steps = Stage(stage * STEPS, (stage + 1) * STEPS, rate, schedule.fresh, softness, rest)
            take_steps(relaxation.model, at, choices, relaxation.work, pace, steps)
            choices.chosen[:, 0] = np.maximum(STEPS - choices.chosen.sum(axis=1), 0)
            choice = choice + max(1 - CHOICE_MEMORY, 1 / (stage + 1)) * (choices.chosen / STEPS - choice)
            if progress >= 1 or (stage + 1) % CHECK_EVERY == 0 or stage + 1 == schedule.stages:
                floors = np.maximum(floors, relaxation.floors(average, checked))
            yield RelaxedBound(floors, choice, Multipliers(average, choices.anchors))
            if progress >= 1:
                return


def _first_values(instance: Instance, relaxation: Relaxation, flow: Flow) -> tuple[Floats, float]:
    """Driving time still to go, with a little of the trip's delay; and the mean delay of a rider."""
    calls, drive_min, goal = instance.calls, instance.off_bus_min.copy(), relaxation.goal
    np.minimum.at(drive_min, (calls.stop, calls.next_stop), calls.reach_min - calls.depart_min)
    drive_min, origins = shortest_min(drive_min), relaxation.model.origins
    journey_min = cheapest_journeys(instance, flow.service, flow.runs + 1e-3, flow.prices).journey_min
    delay_min = (origins * (journey_min - drive_min)[:, goal]).sum(axis=0)
    to_go_min, gone_min = drive_min[:, goal], drive_min.T @ origins
    value = to_go_min * (1 + FIRST_DELAY_SHARE * delay_min / (to_go_min + gone_min + 1e-9))
    return value, max(float(np.average(delay_min, weights=relaxation.model.riders)), 0.1)


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** min(progress, 1))
