"""Trips, and what each would gain from one leg if it had a value at every station."""

from dataclasses import dataclass

import numpy as np

from busbridge.solver.encoded.arrays import Floats, Ints
from busbridge.solver.encoded.instance import Instance

MAX_CALL_TRIPS = 2_500_000
"""The work of one step of the bound is about the calls times the trips."""


@dataclass(frozen=True)
class Gains:
    """Pairs of a call and a trip that would gain by boarding there."""

    call: Ints
    trip: Ints
    gain_min: Floats
    left_min: Floats
    """The value at the best place to get off, plus the clock on arrival there."""


class Trips:
    """A trip is an origin with a destination. Values are by station and trip: the minutes still to go."""

    def __init__(self, instance: Instance) -> None:
        self._calls = calls = instance.calls
        self.goal, self.supply = _grouped(instance.demand, most=MAX_CALL_TRIPS // len(calls.line))
        self.riders = self.supply.sum(axis=0)
        self.each = np.arange(len(self.riders))
        forwards, _ = calls.in_step(np.flatnonzero(instance.max_runs))
        self._backwards = [step + calls.ahead[step] - calls.behind[step] for step in forwards]
        hops = instance.hops(np.flatnonzero(instance.max_runs))
        self._hop_min = np.where(hops, instance.off_bus_min, np.inf).astype(np.float32)
        self._straight_min = instance.off_bus_min[:, self.goal]

    def on_bus(self, value: Floats, depart_min: Floats, reach_min: Floats, least_min: Floats) -> Gains:
        """Gains above each call's `least_min`, on a clock that counts the price of places as time."""
        calls, found = self._calls, []
        best = np.full((len(self._backwards[0]), len(self.each)), np.inf, np.float32)
        for step in self._backwards:
            left = best[: len(step)]
            np.minimum(left, value[calls.next_stop[step]] + reach_min[step, None], out=left)
            gain = value[calls.stop[step]] - left
            cell = np.flatnonzero(gain > (least_min - depart_min)[step, None].astype(np.float32))
            row = cell // len(self.each)
            call = step[row]
            found.append(
                (call, cell - row * len(self.each), gain.take(cell) + depart_min[call], left.take(cell))
            )
        return Gains(*(np.concatenate(part) for part in zip(*found, strict=True)))

    def last_calls(self, value: Floats, reach_min: Floats, gains: Gains, chosen: Ints) -> Ints:
        """The last call aboard of the rides that earn these gains."""
        last, trip, left_min = gains.call[chosen], gains.trip[chosen], gains.left_min[chosen]
        riding = np.arange(len(chosen))
        while len(riding):
            here = last[riding]
            riding = riding[
                value[self._calls.next_stop[here], trip[riding]] + reach_min[here] > left_min[riding]
            ]
            last[riding] += 1
        return last

    def off_bus(self, value: Floats) -> tuple[Ints, Ints, Ints, Floats]:
        """Start, end, trip and gain of the best leg off the bus, from each station where one gains."""
        left_min = self._straight_min.copy()
        for hop_min, from_here in zip(self._hop_min, left_min, strict=True):
            np.minimum(from_here, (value + hop_min[:, None]).min(axis=0), out=from_here)
        start, trip = np.nonzero(value > left_min)
        end = (value.T[trip] + self._hop_min[start]).argmin(axis=1)
        straight = left_min[start, trip] == self._straight_min[start, trip]
        return start, np.where(straight, self.goal[trip], end), trip, (value - left_min)[start, trip]


def _grouped(demand: Floats, most: int) -> tuple[Ints, Floats]:
    """Each trip's destination, and its riders by station. Small trips to one destination merge if need be."""
    goal, origin = np.nonzero(demand.T)
    riders, trip = demand[origin, goal], np.arange(len(goal))
    if len(goal) > most:
        bulk = np.sqrt(riders)
        part = (np.cumsum(bulk) - bulk / 2) * most // bulk.sum()
        trip = np.unique(part * len(demand) + goal, return_inverse=True)[1]
    supply, goals = np.zeros((len(demand), trip.max() + 1)), np.zeros(trip.max() + 1, int)
    supply[origin, trip], goals[trip] = riders, goal
    return goals, supply
