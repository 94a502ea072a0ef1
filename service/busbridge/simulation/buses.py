"""Buses going round their line, and the dispatcher who spaces them."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from random import Random

import simpy

from busbridge.problem.model import Problem
from busbridge.problem.solution import LineService
from busbridge.simulation.chance import drive
from busbridge.simulation.kerb import Kerb, Process
from busbridge.simulation.riders import Rider, Riders
from busbridge.simulation.scenario import Conditions, Start


@dataclass(frozen=True)
class World:
    """What all the buses of one replication share."""

    problem: Problem
    conditions: Conditions
    clock: simpy.Environment
    kerbs: Mapping[str, Kerb]
    riders: Riders
    random: Random


class Dispatcher:
    """Sends buses off a headway apart. A late bus goes at once; a trip over a headway late is lost."""

    def __init__(self, headway_min: float) -> None:
        self._headway_min = headway_min
        self._due_min: float | None = None

    def hold_min(self, now_min: float) -> float:
        due_min = now_min if self._due_min is None else max(self._due_min, now_min - self._headway_min)
        self._due_min = due_min + self._headway_min
        return max(0, due_min - now_min)


class Route:
    """One line. Its buses lay over at the first stop, away from the kerb, until they are due out."""

    def __init__(self, world: World, line: LineService) -> None:
        self.stops = [call.stop for call in line.calls]
        self.departures_min: list[list[float]] = [[] for _ in self.stops]
        """By call."""
        self._world = world
        self._dispatchers = [Dispatcher(world.problem.horizon_min / line.runs) for _ in self.stops]
        self._queues = [
            [world.riders.queue(line.id, stop, end) for end in self._before_turning(call)]
            for call, stop in enumerate(self.stops)
        ]

    def circulate(self, start: Start) -> Process:
        clock, call = self._world.clock, start.call
        aboard: dict[str, list[Rider]] = defaultdict(list)
        yield clock.timeout(start.at_min - clock.now)
        yield clock.timeout(self._dispatchers[call].hold_min(clock.now))
        while True:
            here = self.stops[call]
            bus = (call, aboard, math.floor(start.capacity))
            yield from self._world.kerbs[here].call(partial(self._open, *bus), partial(self._close, *bus))
            call = (call + 1) % len(self.stops)
            mean_min = self._world.problem.drive_min[here][self.stops[call]]
            yield clock.timeout(drive(self._world.random, mean_min, self._world.conditions.road_cv))
            if call == 0:
                self._set_down(call, aboard)
                yield clock.timeout(self._dispatchers[0].hold_min(clock.now))

    def _before_turning(self, call: int) -> list[str]:
        far_end = len(self.stops) // 2
        return (
            self.stops[call + 1 : far_end + 1] if call < far_end else [*self.stops[call + 1 :], self.stops[0]]
        )

    def _set_down(self, call: int, aboard: dict[str, list[Rider]]) -> None:
        stop = self.stops[call]
        self._world.riders.alight(aboard.pop(stop, ()), stop, self._world.clock.now)

    def _open(self, call: int, aboard: dict[str, list[Rider]], capacity: int) -> float:
        self._set_down(call, aboard)
        boarding_min = self._world.conditions.boarding_s / 60
        if not boarding_min:
            return 0
        waiting = self._world.riders.waiting(self._queues[call], self._world.clock.now)
        return boarding_min * min(waiting, _room(aboard, capacity))

    def _close(self, call: int, aboard: dict[str, list[Rider]], capacity: int) -> None:
        now_min = self._world.clock.now
        for end, rider in self._world.riders.board(self._queues[call], _room(aboard, capacity), now_min):
            aboard[end].append(rider)
        self.departures_min[call].append(now_min)


def _room(aboard: Mapping[str, list[Rider]], capacity: int) -> int:
    return capacity - sum(map(len, aboard.values()))
