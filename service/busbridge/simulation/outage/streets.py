"""What the buses of one run share: the clock, the roads and the berths."""

from collections import defaultdict
from collections.abc import Callable
from random import Random

import simpy

from busbridge.simulation import chance
from busbridge.simulation.kerb import Process
from busbridge.simulation.scenario import Conditions
from busbridge.solver.problem.model import Problem, Stop

RIDER_CV = 1.0
"""Of the time that one rider takes at the door: some step on, and some look for their fare."""


class Berths:
    """One station's. A bus holds a berth from pulling in until it has pulled out."""

    def __init__(self, streets: "Streets", stop: Stop) -> None:
        self.calls = self.in_street = 0
        self.queued_min = self.blocked_min = 0.0
        self._streets, self._stop = streets, stop
        self._berths = simpy.Resource(streets.clock, stop.berths)

    @property
    def queueing(self) -> int:
        return len(self._berths.queue)

    def call(self, exchange: Callable[[], int], leave_min: float = 0, counted: bool = True) -> Process:
        """`exchange` lets riders off and on, and gives how many. Those who come during the call board too."""
        streets, stop = self._streets, self._stop
        clock, arrived_min = streets.clock, streets.clock.now
        in_street = self._berths.count + self.queueing >= max(stop.berths, int(stop.entry_space))
        berth = self._berths.request()
        if not berth.triggered:
            yield berth
        berthed_min = clock.now
        dwell_min = stop.max_entry_wait_min + chance.duration(
            streets.random, stop.dwell_min, streets.dwell_cv
        )
        merge_min = chance.duration(streets.random, stop.max_exit_wait_min, cv=1)
        doors_free_min = berthed_min + streets.door_min(exchange())
        close_min = max(berthed_min + dwell_min, leave_min - merge_min, doors_free_min)
        while close_min > clock.now + 1e-9:
            yield clock.timeout(close_min - clock.now)
            close_min = doors_free_min = doors_free_min + streets.door_min(exchange())
        yield clock.timeout(merge_min)
        self._berths.release(berth)
        if counted:
            self.calls += 1
            self.in_street += in_street
            self.queued_min += berthed_min - arrived_min
            self.blocked_min += merge_min

    def other_buses(self, calls_per_min: float) -> Process:
        """Another incident's, which come at random and only take up room."""
        while True:
            yield self._streets.clock.timeout(self._streets.random.expovariate(calls_per_min))
            self._streets.clock.process(self.call(lambda: 0, counted=False))


class Streets:
    def __init__(self, problem: Problem, conditions: Conditions, random: Random) -> None:
        self.clock, self.random, self.dwell_cv = simpy.Environment(), random, problem.dwell_cv
        self.slowness = 1.0
        self.berths = [Berths(self, stop) for stop in problem.stations]
        self.departures_min: dict[tuple[str, int, int], list[float]] = defaultdict(list)
        """By line, stop and next stop."""
        self._road_cv, self._rider_min = conditions.road_cv, conditions.boarding_s / 60
        for stop, berths in zip(problem.stations, self.berths, strict=True):
            if stop.calls_taken:
                self.clock.process(berths.other_buses(stop.calls_taken / problem.horizon_min))

    def drive_min(self, mean_min: float) -> float:
        return chance.drive(self.random, mean_min * self.slowness, self._road_cv)

    def door_min(self, riders: int) -> float:
        return chance.duration(self.random, riders * self._rider_min, RIDER_CV / riders**0.5) if riders else 0
