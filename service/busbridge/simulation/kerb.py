"""A station as buses meet it: a queue, berths, and room to wait for a gap in the traffic."""

from collections.abc import Callable, Generator
from random import Random
from typing import NamedTuple

import simpy

from busbridge.simulation.chance import duration
from busbridge.solver.problem.model import Stop

Process = Generator[simpy.Event, object, None]


class Visit(NamedTuple):
    arrived_min: float
    berthed_min: float
    blocked_min: float
    """Spent in the berth after the doors closed, for want of room to pull out."""
    in_street: bool
    """The entry space was full, so the bus queued in the traffic."""


class Kerb:
    def __init__(self, clock: simpy.Environment, stop: Stop, dwell_cv: float, random: Random) -> None:
        self.visits: list[Visit] = []
        self._clock = clock
        self._stop = stop
        self._dwell_cv = dwell_cv
        self._random = random
        self._berths = simpy.Resource(clock, stop.berths)
        self._exit = simpy.Resource(clock, int(stop.exit_space)) if stop.exit_space >= 1 else None

    def call(self, open_doors: Callable[[], float], close_doors: Callable[[], None]) -> Process:
        """One bus, from arriving to rejoining the road. `open_doors` gives the minutes its riders need."""
        arrived_min = self._clock.now
        present = self._berths.count + len(self._berths.queue)
        in_street = present >= max(self._stop.berths, int(self._stop.entry_space))
        berth = self._berths.request()
        yield berth
        berthed_min = self._clock.now
        dwell_min = duration(self._random, self._stop.dwell_min, self._dwell_cv)
        yield self._clock.timeout(max(dwell_min, open_doors()))
        close_doors()
        closed_min = self._clock.now
        merge_min = duration(self._random, self._stop.max_exit_wait_min, cv=1)
        place = self._exit.request() if self._exit else None
        yield place or self._clock.timeout(merge_min)
        self._berths.release(berth)
        self.visits.append(Visit(arrived_min, berthed_min, self._clock.now - closed_min, in_street))
        if self._exit and place:
            yield self._clock.timeout(merge_min)
            self._exit.release(place)

    def other_buses(self, calls_per_min: float) -> Process:
        """Another incident's buses, which come at random and only take up room."""
        while True:
            yield self._clock.timeout(self._random.expovariate(calls_per_min))
            self._clock.process(self.call(lambda: 0, lambda: None))
