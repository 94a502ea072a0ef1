"""Raises the relaxation's bound, by moving its multipliers up their slopes with Adam's step rule."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from busbridge.solver.allowance import Allowance
from busbridge.solver.arrays import Flags, Floats
from busbridge.solver.flow import Flow
from busbridge.solver.instance import Instance
from busbridge.solver.prices import cheapest_journeys, shortest_min
from busbridge.solver.relaxation import Multipliers, Relaxation

MEMORY = 0.9
"""The weight of the past in the running means of the slopes and their squares."""
CHOICE_MEMORY = 0.95
FLAT = 0.1
"""Slopes much smaller than this make smaller steps."""
PRICE_GROWTH = 0.5
"""A price's step grows with the price, as it may have to rise a long way."""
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
    def __init__(self, instance: Instance, allowance: Allowance, flow: Flow) -> None:
        """`flow` is that of a good plan with its runs free, whose prices make the first guess."""
        self._allowance, self._relaxation, self._minutes = allowance, Relaxation(instance), flow.minutes
        calls, trips, prices = instance.calls, self._relaxation.trips, flow.prices
        drive_min = instance.off_bus_min.copy()
        np.minimum.at(drive_min, (calls.stop, calls.next_stop), calls.reach_min - calls.depart_min)
        drive_min = shortest_min(drive_min)
        delay_min = (
            cheapest_journeys(instance, flow.service, flow.runs + 1e-3, prices).journey_min - drive_min
        )
        origins = trips.supply / trips.riders
        to_go_min, gone_min = drive_min[:, trips.goal], drive_min.T @ origins
        trip_delay_min = (origins * delay_min[:, trips.goal]).sum(axis=0)
        run_price = instance.run_cost + (instance.packet_cost + prices.packet) * instance.packets_per_run
        line_calls = np.diff(calls.first)
        place = (run_price + instance.kerb_use @ prices.kerb) / instance.capacity / line_calls
        value = to_go_min * (1 + 0.8 * trip_delay_min / (to_go_min + gone_min + 1e-9))
        self.first_guess = Multipliers(
            value, place[calls.line] / 2, prices.crowd, prices.kerb, np.array([prices.packet])
        )
        unit_min = max(float(trip_delay_min @ trips.riders / trips.riders.sum()), 0.1)
        run_min = instance.capacity * unit_min
        self._strides = (unit_min, 0.6 * unit_min / line_calls[calls.line], 0.3, run_min / 4, run_min / 2)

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


def _between(ends: tuple[float, float], progress: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** min(progress, 1))
