"""At a station a bus queues for a berth, stands while riders get off and on, and pulls out."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import simpy

from busbridge.simulation.engine.chance import duration
from busbridge.solver.problem.model import Stop

if TYPE_CHECKING:
    from busbridge.simulation.engine.streets import Streets

Process = Generator[simpy.Event, object, None]


@dataclass(frozen=True)
class CallRules:
    """These say what a call is made of. Each kind of plan is played by the rules that it was made for."""

    entry_wait: bool
    """Whether `max_entry_wait_min` is spent in the berth, besides any wait for one."""
    exit_space: bool
    """Whether a bus may leave its berth, and wait for a gap in the traffic in the `exit_space`."""
    board_at_end: bool
    """Whether waits end and the bus departs as its doors close, which only boarders can delay."""
    rider_cv: float
    """The variation of the time that one rider takes at the door."""
    count_others: bool
    """Whether another incident's buses are in the figures."""


class Kerb:
    """A kerb has one station's berths, and counts the calls that arrive in the streets' window."""

    def __init__(self, streets: "Streets", stop: Stop) -> None:
        self.calls = self.in_street = 0
        """The second are those that found the entry space full, and queued in the traffic."""
        self.queued_min = self.blocked_min = 0.0
        """Spent waiting for a berth, and in it after the doors closed."""
        self._streets, self._stop = streets, stop
        self._berths = simpy.Resource(streets.clock, stop.berths)
        places = int(stop.exit_space) if streets.rules.exit_space else 0
        self._exit = simpy.Resource(streets.clock, places) if places else None

    @property
    def queueing(self) -> int:
        return len(self._berths.queue)

    def call(self, exchange: Callable[[bool], int], leave_min: float, counted: bool = True) -> Process:
        """One bus, from arriving to rejoining the road, which it does no sooner than `leave_min`.

        `exchange` gives how many riders need time at the door. It is called with True as the doors open, and
        with False whenever they are about to close.
        """
        streets, stop = self._streets, self._stop
        clock, arrived_min = streets.clock, streets.clock.now
        in_street = self._berths.count + self.queueing >= max(stop.berths, int(stop.entry_space))
        berth = self._berths.request()
        if not berth.triggered:
            yield berth
        berthed_min = clock.now
        dwell_min = duration(streets.random, stop.dwell_min, streets.dwell_cv)
        dwell_min += stop.max_entry_wait_min * streets.rules.entry_wait
        merge_min = duration(streets.random, stop.max_exit_wait_min, cv=1)
        doors_free_min = berthed_min + streets.door_min(exchange(True))
        close_min = max(berthed_min + dwell_min, leave_min - merge_min, doors_free_min)
        while True:
            yield clock.timeout(close_min - clock.now)
            close_min = doors_free_min = doors_free_min + streets.door_min(exchange(False))
            if close_min <= clock.now + 1e-9:
                break
        closed_min, place = clock.now, self._exit.request() if self._exit else None
        yield place or clock.timeout(merge_min)
        self._berths.release(berth)
        if counted and streets.window.holds(arrived_min):
            self.calls += 1
            self.in_street += in_street
            self.queued_min += berthed_min - arrived_min
            self.blocked_min += clock.now - closed_min
        if self._exit and place:
            yield clock.timeout(merge_min)
            self._exit.release(place)

    def other_buses(self, calls_per_min: float) -> Process:
        """Another incident's, which come at random and only take up room."""
        streets = self._streets
        while True:
            yield streets.clock.timeout(streets.random.expovariate(calls_per_min))
            streets.clock.process(self.call(lambda _: 0, streets.clock.now, streets.rules.count_others))
