"""Buses going round their line, and the dispatcher who spaces them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from random import Random

import simpy

from busbridge.simulation.chance import drive
from busbridge.simulation.kerb import Kerb, Process
from busbridge.simulation.riders import Rider, Riders
from busbridge.simulation.scenario import Conditions, Start
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import LineService


@dataclass(frozen=True)
class World:
    """What all the buses of one replication share."""

    problem: Problem
    conditions: Conditions
    clock: simpy.Environment
    kerbs: Mapping[str, Kerb]
    riders: Riders
    random: Random


@dataclass
class Bus:
    """Or a packet, which moves and takes a berth as one."""

    call: int
    capacity: int
    aboard: dict[str, list[Rider]] = field(default_factory=dict)
    """By where they get off."""

    @property
    def room(self) -> int:
        return self.capacity - sum(map(len, self.aboard.values()))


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
        self._places_coming = [0] * len(self.stops)
        self._queues = [
            [world.riders.queue(line.id, stop, end) for end in self._before_turning(call)]
            for call, stop in enumerate(self.stops)
        ]

    def circulate(self, start: Start) -> Process:
        world, bus = self._world, Bus(start.call, math.floor(start.capacity))
        yield world.clock.timeout(start.at_min - world.clock.now)
        yield from self._join(bus)
        while True:
            here = self.stops[bus.call]
            bus.call = (bus.call + 1) % len(self.stops)
            mean_min = world.problem.drive_min[here][self.stops[bus.call]]
            yield world.clock.timeout(drive(world.random, mean_min, world.conditions.road_cv))
            if bus.call == 0:
                self._set_down(bus)
                yield world.clock.timeout(self._dispatchers[0].hold_min(world.clock.now))
            yield from self._call(bus)

    def _join(self, bus: Bus) -> Process:
        """A bus from the depot waits its turn, unless there is already a full load for it."""
        if self._waiting(bus) < self._places_coming[bus.call] + bus.capacity:
            yield self._world.clock.timeout(self._dispatchers[bus.call].hold_min(self._world.clock.now))
        self._places_coming[bus.call] += bus.capacity
        yield from self._call(bus)
        self._places_coming[bus.call] -= bus.capacity

    def _call(self, bus: Bus) -> Process:
        return self._world.kerbs[self.stops[bus.call]].call(lambda: self._open(bus), lambda: self._close(bus))

    def _before_turning(self, call: int) -> list[str]:
        far_end = len(self.stops) // 2
        return (
            self.stops[call + 1 : far_end + 1] if call < far_end else [*self.stops[call + 1 :], self.stops[0]]
        )

    def _waiting(self, bus: Bus) -> int:
        return self._world.riders.waiting(self._queues[bus.call], self._world.clock.now)

    def _set_down(self, bus: Bus) -> None:
        stop = self.stops[bus.call]
        self._world.riders.alight(bus.aboard.pop(stop, ()), stop, self._world.clock.now)

    def _open(self, bus: Bus) -> float:
        self._set_down(bus)
        boarding_min = self._world.conditions.boarding_s / 60
        return boarding_min * min(self._waiting(bus), bus.room) if boarding_min else 0

    def _close(self, bus: Bus) -> None:
        now_min = self._world.clock.now
        for end, rider in self._world.riders.board(self._queues[bus.call], bus.room, now_min):
            bus.aboard.setdefault(end, []).append(rider)
        self.departures_min[bus.call].append(now_min)
