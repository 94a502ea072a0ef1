"""Raises the relaxation's bound, by moving its multipliers up their slopes with Adam's step rule."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from busbridge.solver.bound.relaxation import Multipliers, Relaxation
from busbridge.solver.bound.trips import Trips
from busbridge.solver.encoded.arrays import Flags, Floats
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.stopping import StoppingRule
from busbridge.solver.riders.flow import Flow
from busbridge.solver.riders.prices import Prices, cheapest_journeys, shortest_min

MEMORY = 0.9
"""The weight of the past in the running means of the slopes and their squares."""
CHOICE_MEMORY = 0.95
FLAT = 0.1
"""Slopes much smaller than this make smaller steps."""
PRICE_GROWTH = 0.5
"""A price's step grows with the price, as it may have to rise a long way."""
FIRST_DELAY_SHARE = 0.3
"""Values that start too low rise smoothly; too high, and every line opens at once."""
ROUNDING = 1e-5
"""The share taken off a bound, to cover single-precision arithmetic."""


@dataclass(frozen=True)
class Schedule:
    """First and last values; between them they fall geometrically."""

    steps: int
    rate: tuple[float, float]
    softness: tuple[float, float]
    """As a share of the cost."""


@dataclass(frozen=True)
class Summit:
    bound: float
    regret: Floats
    choice: Floats
    """By line and runs: how often, of late, it was chosen."""
    at: Multipliers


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
    def __init__(self, instance: Instance, allowance: StoppingRule, flow: Flow) -> None:
        """`flow` is that of some plan with its runs free. Its delays set the scale of the steps."""
        self._allowance, self._relaxation, self._minutes = allowance, Relaxation(instance), flow.minutes
        calls, prices = instance.calls, flow.prices
        value, delay_min = _first_values(instance, self._relaxation.trips, flow)
        free = Prices.free(instance)
        self.first_guess = Multipliers(
            value,
            free.place,
            free.crowd,
            np.maximum(prices.kerb, 0),
            np.array([prices.packet]),
            free.kerb,
            np.zeros(1),
        )
        run_min = instance.capacity * delay_min
        self._strides = Multipliers(
            value=np.array(delay_min),
            place=0.6 * delay_min / np.diff(calls.first)[calls.line],
            crowd=np.array(0.3),
            kerb=np.array(run_min / 4),
            packet=np.array(run_min / 2),
            least=np.array(run_min),
            line=np.array(4 * run_min),
        )

    def climb(
        self, at: Multipliers, options: Flags, schedule: Schedule, gauge: Callable[[], float]
    ) -> Iterator[Summit]:
        """The highest point so far, after each step. The schedule is hurried to end with the gauge."""
        mean, square = ([np.zeros(part.shape) for part in at] for _ in range(2))
        bound, choice = -np.inf, np.zeros(options.shape)
        for step in range(schedule.steps):
            self._allowance.spend()
            progress = max(step / schedule.steps, gauge())
            softness = _between(schedule.softness, progress) * max(self._minutes, 1)
            relaxed = self._relaxation.evaluate(at, options, softness)
            choice = choice + max(1 - CHOICE_MEMORY, 1 / (step + 1)) * (relaxed.choice - choice)
            if step == 0 or relaxed.bound > bound:
                bound, regret, highest = relaxed.bound, relaxed.regret, at
            yield Summit(bound - ROUNDING * abs(bound), regret, choice, highest)
            if progress >= 1:
                return
            rate, filled, moved = _between(schedule.rate, progress), 1 - MEMORY ** (step + 1), []
            for index, (part, slope) in enumerate(zip(at, relaxed.slope, strict=True)):
                mean[index] += (1 - MEMORY) * (slope - mean[index])
                square[index] += (1 - MEMORY) * (slope**2 - square[index])
                stride = self._strides[index] + (0 if part is at.value else PRICE_GROWTH * part)
                direction = mean[index] / filled / (np.sqrt(square[index] / filled) + FLAT)
                moved.append(np.maximum(part + rate * stride * direction, 0))
            at = Multipliers(*moved)


def _first_values(instance: Instance, trips: Trips, flow: Flow) -> tuple[Floats, float]:
    """Driving time still to go, with a little of the trip's delay; and the mean delay of a rider."""
    calls, drive_min = instance.calls, instance.off_bus_min.copy()
    np.minimum.at(drive_min, (calls.stop, calls.next_stop), calls.reach_min - calls.depart_min)
    drive_min = shortest_min(drive_min)
    journey_min = cheapest_journeys(instance, flow.service, flow.runs + 1e-3, flow.prices).journey_min
    origins = trips.supply / trips.riders
    delay_min = (origins * (journey_min - drive_min)[:, trips.goal]).sum(axis=0)
    to_go_min, gone_min = drive_min[:, trips.goal], drive_min.T @ origins
    value = to_go_min * (1 + FIRST_DELAY_SHARE * delay_min / (to_go_min + gone_min + 1e-9))
    return value, max(float(np.average(delay_min, weights=trips.riders)), 0.1)


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** min(progress, 1))
