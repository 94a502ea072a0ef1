"""A bus drives, calls at stations and carries riders. Where it goes next is for its user to say."""

import math
from collections import defaultdict
from functools import partial

import simpy

from busbridge.simulation.engine.journeys import RiderJourneys
from busbridge.simulation.engine.kerb import Process
from busbridge.simulation.engine.streets import Streets


class SimulatedBus:
    """This is a bus, or a packet of buses that moves and takes a berth as one."""

    def __init__(self, streets: Streets, riders: RiderJourneys, places: float) -> None:
        self.places, self._load = math.floor(places), 0
        self._streets, self._riders, self._clock = streets, riders, streets.clock
        self._start: int | None = None
        self._end: int | None = None
        """The stations of its latest drive. None is its depot."""
        self._left_min = self._due_min = 0.0
        self._aboard: dict[int, list[tuple[int, int]]] = defaultdict(list)
        """Goals and counts, by where they get off."""

    def drive(self, end: int, mean_min: float) -> simpy.Event:
        minutes = self._streets.drive_min(mean_min)
        self._start, self._end = self._end, end
        self._left_min, self._due_min = self._clock.now, self._clock.now + minutes
        return self._clock.timeout(minutes)

    def call(self, line_id: str, stops: tuple[int, ...], leave_min: float = -math.inf) -> Process:
        """At the first of these stops, where it takes on riders for the others."""
        yield from self._streets.kerbs[stops[0]].call(partial(self._exchange, line_id, stops), leave_min)
        if not self._streets.rules.board_at_end:
            self._streets.note_departure(line_id, stops)

    def set_down(self, here: int) -> int:
        """Gives how many got off."""
        self._riders.catch_up(self._clock.now)
        off = 0
        for goal, count in self._aboard.pop(here, ()):
            self._riders.alight(here, goal, count, self._clock.now)
            off += count
        self._load -= off
        return off

    def _exchange(self, line_id: str, stops: tuple[int, ...], opening: bool) -> int:
        off = self.set_down(stops[0])
        if not self._streets.rules.board_at_end:
            return off + self._take_on(line_id, stops)
        if opening:
            return min(self._riders.waiting(line_id, stops, self._clock.now), self.places - self._load)
        self._take_on(line_id, stops)
        self._streets.note_departure(line_id, stops)
        return 0

    def _take_on(self, line_id: str, stops: tuple[int, ...]) -> int:
        on = 0
        for offer, count in self._riders.board(line_id, stops, self.places - self._load, self._clock.now):
            self._aboard[offer.off_at].append((offer.goal, count))
            on += count
        self._load += on
        return on
