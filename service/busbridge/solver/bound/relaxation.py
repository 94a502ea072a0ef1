"""A lower bound over all lines and all frequencies, by Lagrangian relaxation.

Each trip (an origin with a destination) is given a value at every station, and places on buses, crowds, kerbs
and the fleet are given prices. Each line then picks its runs alone, and carries any trip that pays, but at
each call no more riders than the trip has. What that costs is a bound, whatever the values and prices are.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from busbridge.solver.bound.trips import Gains, Trips
from busbridge.solver.encoded.arrays import Flags, Floats, Ints, totals
from busbridge.solver.encoded.instance import Instance, through_riders

MAX_CELLS = 12_000
"""Pairs of a call and a number of runs that are priced. Beyond it, runs are given the wait of a few more."""
FEWEST_LEVELS = 12


class Multipliers(NamedTuple):
    """In passenger minutes, and none below zero."""

    value: Floats
    """By station and trip."""
    place: Floats
    crowd: Floats
    kerb: Floats
    packet: Floats
    least: Floats
    """By station, for the whole of its least service."""
    line: Floats


@dataclass(frozen=True)
class Relaxed:
    bound: float
    regret: Floats
    """By line and runs: no plan in which the line makes these runs costs less than the bound plus this."""
    choice: Floats
    """By line and runs: the softened choice, which adds up to one for each line."""
    slope: Multipliers
    """Of the bound with softened choices; for values, in shares of the trip."""


class _Takers:
    """Those who would board at each call, for each of several prices."""

    def __init__(self, gains: Gains, riders: Floats, price_min: Floats) -> None:
        span = float(gains.gain_min.max(initial=0)) + 1
        key = gains.call * span + gains.gain_min
        self._order = np.argsort(key)
        base = np.arange(len(price_min))[:, None] * span
        self._first = np.searchsorted(key[self._order], base + np.minimum(price_min, span - 0.5))
        self._end = np.cumsum(np.bincount(gains.call, minlength=len(price_min)))[:, None]
        riders = riders[gains.trip]
        self.boarders = self._sum(riders)
        self.profit = self._sum(riders * gains.gain_min) - self.boarders * price_min

    def _sum(self, amounts: Floats) -> Floats:
        running = np.append(0, np.cumsum(amounts[self._order]))
        return np.asarray(running[self._end] - running[self._first])

    def shares(self, weight: Floats) -> tuple[Ints, Floats]:
        """The gains that are taken, and how far, if each price holds with this weight."""
        change = np.append(weight, -weight.sum(axis=1))
        share = np.cumsum(totals(np.append(self._first, self._end), change, len(self._order) + 1))[:-1]
        taken = share > 1e-4
        return self._order[taken], share[taken]


class Relaxation:
    """Needs some demand, and a line that can run."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self.trips = instance, Trips(instance)
        lines, most = np.arange(instance.lines)[:, None], instance.max_runs[:, None]
        self._runs = np.arange(most.max() + 1)
        self._packets = instance.packets(lines, self._runs)
        self._line_cost = instance.line_cost(lines, self._runs, self._packets)
        calls = self._runs[:, None] * instance.kerb_use[:, None, :]
        self._served = np.minimum(calls, instance.least_calls) / np.maximum(instance.least_calls, 1)
        levels = min(most.max(), max(FEWEST_LEVELS, MAX_CELLS // len(instance.calls.line)))
        self._level = np.clip(
            np.ceil(self._runs * levels / np.maximum(most, 1) - 1e-9) - 1, 0, levels - 1
        ).astype(int)
        level_runs = np.maximum(most * np.arange(1, levels + 1) // levels, 1)
        self._wait_min = instance.lone_wait_min / level_runs[instance.calls.line]

    def evaluate(self, at: Multipliers, options: Flags, softness: float) -> Relaxed:
        """Over these options, by line and runs. One with a regret of `softness` is e times less favoured."""
        instance, calls, trips = self._instance, self._instance.calls, self.trips
        value = at.value.astype(np.float32)
        aboard = np.cumsum(at.place)
        aboard -= (aboard - at.place)[calls.first[calls.line]]
        reach_min = (calls.reach_min + aboard).astype(np.float32)
        wait_min = self._wait_min * (1 + at.crowd[calls.stop, None])
        price_min, corner = instance.curve.boarding_price(wait_min, at.place[:, None])
        gains = trips.on_bus(value, calls.depart_min + aboard, reach_min, price_min[:, -1])
        takers = _Takers(gains, trips.riders, price_min)
        cost = np.where(options, self._choice_costs(at, takers.profit), np.inf)
        regret = cost - cost.min(axis=1, keepdims=True)
        choice = np.exp(-regret / softness)
        choice /= choice.sum(axis=1, keepdims=True)
        weight = self._by_level(choice)[calls.line]
        taken, share = takers.shares(weight)
        board, last, trip = (
            gains.call[taken],
            trips.last_calls(value, reach_min, gains, taken),
            gains.trip[taken],
        )
        start, end, off_trip, off_gain = trips.off_bus(value)
        imbalance = self._imbalance(
            np.append(calls.stop[board], start),
            np.append(calls.next_stop[last], end),
            np.append(trip, off_trip),
            np.append(share, np.ones(len(start))),
        )
        through = through_riders(board, last, share * trips.riders[trip], len(calls.line))
        room = weight * takers.boarders / instance.curve.load[corner]
        waiting_min = (room * instance.curve.waits[corner] * self._wait_min).sum(axis=1)
        runs = choice @ self._runs
        slope = Multipliers(
            value=imbalance,
            place=through + room.sum(axis=1) - instance.capacity * runs[calls.line],
            crowd=totals(calls.stop, waiting_min, instance.stations) - instance.crowd_limit_min,
            kerb=runs @ instance.kerb_use - instance.call_limit,
            packet=np.array([(choice * self._packets).sum() - instance.fleet]),
            least=(instance.least_calls > 0) - np.tensordot(choice, self._served),
            line=np.array([choice[:, 1:].sum() - instance.max_lines]),
        )
        fares = (trips.supply * value).sum() - trips.riders[off_trip] @ off_gain
        rent = (
            at.kerb @ instance.call_limit
            + at.packet[0] * instance.fleet
            + at.crowd @ instance.crowd_limit_min
            + at.line[0] * instance.max_lines
            - at.least @ (instance.least_calls > 0)
        )
        return Relaxed(
            float(instance.idle_cost + fares + cost.min(axis=1).sum() - rent), regret, choice, slope
        )

    def _choice_costs(self, at: Multipliers, profit: Floats) -> Floats:
        """By line and runs."""
        instance, first = self._instance, self._instance.calls.first[:-1]
        earned = np.take_along_axis(np.add.reduceat(profit, first), self._level, axis=1)
        earned += self._served @ at.least - at.line
        earned[:, 0] = 0
        per_run = instance.kerb_use @ at.kerb - instance.capacity * np.add.reduceat(at.place, first)
        return np.asarray(
            self._line_cost + per_run[:, None] * self._runs + at.packet * self._packets - earned
        )

    def _by_level(self, choice: Floats) -> Floats:
        lines, levels = len(choice), self._wait_min.shape[1]
        cell = np.arange(lines)[:, None] * levels + self._level[:, 1:]
        return totals(cell.ravel(), choice[:, 1:].ravel(), lines * levels).reshape(lines, levels)

    def _imbalance(self, start: Ints, end: Ints, trip: Ints, share: Floats) -> Floats:
        """By station and trip: the share that arrives or sets out there, less the share that leaves."""
        trips = self.trips
        shape = (self._instance.stations, len(trips.each))
        arriving, leaving = (totals(at * shape[1] + trip, share, shape[0] * shape[1]) for at in (end, start))
        imbalance = (arriving - leaving).reshape(shape) + trips.supply / trips.riders
        imbalance[trips.goal, trips.each] = 0
        return np.asarray(imbalance)
