"""The buses of one run share a clock, the roads and the kerbs."""

import math
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from random import Random

import simpy

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.engine import chance
from busbridge.simulation.engine.kerb import CallRules, Kerb
from busbridge.solver.problem.model import Problem


@dataclass(frozen=True)
class CountingWindow:
    """This is the time in which things are counted."""

    start_min: float = 0
    end_min: float = math.inf

    def holds(self, at_min: float) -> bool:
        return self.start_min <= at_min < self.end_min


class Streets:
    """The streets keep the time, draw each drive, and note when buses leave each stop."""

    def __init__(
        self,
        problem: Problem,
        conditions: Conditions,
        rules: CallRules,
        window: CountingWindow,
        random: Random,
        start_min: float = 0,
    ) -> None:
        self.clock, self.random = simpy.Environment(start_min), random
        self.rules, self.window, self.dwell_cv = rules, window, problem.dwell_cv
        self.slowness = 1.0
        self.kerbs = [Kerb(self, stop) for stop in problem.stations]
        self.departures_min: dict[tuple[str, int, int], list[float]] = defaultdict(list)
        """Those in the window, by line, stop and next stop."""
        self._problem, self._road_cv, self._rider_min = (
            problem,
            conditions.road_cv,
            conditions.boarding_s / 60,
        )

    def admit_other_buses(self, stations: Container[str]) -> None:
        """Another incident's buses begin to make their calls at these stations."""
        for stop, kerb in zip(self._problem.stations, self.kerbs, strict=True):
            if stop.calls_taken and stop.id in stations:
                self.clock.process(kerb.other_buses(stop.calls_taken / self._problem.horizon_min))

    def note_departure(self, line_id: str, stops: tuple[int, ...]) -> None:
        """Now, from the first of these stops for the others, if there are any."""
        if len(stops) > 1 and self.window.holds(self.clock.now):
            self.departures_min[line_id, stops[0], stops[1]].append(self.clock.now)

    def drive_min(self, mean_min: float) -> float:
        return chance.drive(self.random, mean_min * self.slowness, self._road_cv)

    def door_min(self, riders: int) -> float:
        if not riders:
            return 0
        return chance.duration(self.random, riders * self._rider_min, self.rules.rider_cv / riders**0.5)
