"""Riders: the way each one takes, and the queues they stand in.

A rider is no process of the clock's. Walks and trains take a known time, so a rider is put straight into
the next queue, marked with the time of reaching it, and a bus sees only those who are there by then.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from random import Random
from typing import NamedTuple

from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Leg, Mode
from busbridge.solver.problem.way_table import WayTable


@dataclass(slots=True)
class Rider:
    destination: str
    counted: bool
    since_min: float = 0
    """When the rider boarded."""
    gave_up: bool = False
    next_leg: Leg | None = None
    """Chosen before boarding, to know where to get off."""


class Wait(NamedTuple):
    start_min: float
    end_min: float
    counted: bool
    left_behind: bool
    """At least one full bus went without this rider."""


@dataclass
class Queue:
    """Those who want one line, or any, from one station to another."""

    start: str
    end: str
    riders: list[tuple[float, int, Rider]] = field(default_factory=list)
    """A heap, by the time of joining."""
    last_full_bus_min: float = -math.inf

    def length(self, now_min: float) -> int:
        """Those who have joined are at the top of the heap, so only that part is walked."""
        joined = [0] if self.riders and self.riders[0][0] <= now_min else []
        for place in joined:
            below = range(2 * place + 1, min(2 * place + 3, len(self.riders)))
            joined.extend(child for child in below if self.riders[child][0] <= now_min)
        return len(joined)


@dataclass
class Tally:
    """Apart from `waits`, of counted riders only."""

    minutes: dict[Mode, float] = field(default_factory=lambda: defaultdict(float))
    waits: dict[str, list[Wait]] = field(default_factory=lambda: defaultdict(list))
    gave_up: dict[str, int] = field(default_factory=lambda: defaultdict(int))
    out_of_patience: int = 0
    set_out: int = 0
    arrived: int = 0


class Riders:
    def __init__(self, problem: Problem, legs: Iterable[Leg], first_bus: bool, random: Random) -> None:
        self.tally = Tally()
        ways = WayTable(problem)
        self._off_bus_min = {
            "walk": ways.minutes("walk"),
            "rail": ways.minutes("train"),
            "give_up": ways.minutes("give_up"),
        }
        self._stops = {line.id: line.stops for line in problem.lines}
        self._first_bus = first_bus
        self._random = random
        self._order = count()
        self._queues: dict[tuple[str | None, str, str], Queue] = {}
        self._legs: dict[tuple[str, str], list[Leg]] = defaultdict(list)
        self._shares: dict[tuple[str, str], list[float]] = defaultdict(list)
        for leg in legs:
            if leg.riders > 0:
                shares = self._shares[leg.start, leg.destination]
                shares.append(leg.riders + (shares[-1] if shares else 0))
                self._legs[leg.start, leg.destination].append(leg)

    def queue(self, line_id: str | None, start: str, end: str) -> Queue:
        key = (None if self._first_bus else line_id, start, end)
        if key not in self._queues:
            self._queues[key] = Queue(start, end)
        return self._queues[key]

    def set_out(self, origin: str, destination: str, at_min: float, counted: bool) -> None:
        self.tally.set_out += counted
        self._go_on(Rider(destination, counted), origin, at_min)

    def waiting(self, queues: Sequence[Queue], now_min: float) -> int:
        return sum(queue.length(now_min) for queue in queues)

    def board(self, queues: Sequence[Queue], room: int, now_min: float) -> list[tuple[str, Rider]]:
        """First come, first served, while there is room. Gives each boarder and where they get off."""
        boarders: list[tuple[str, Rider]] = []
        while ready := [queue for queue in queues if queue.riders and queue.riders[0][0] <= now_min]:
            queue = min(ready, key=lambda queue: queue.riders[0][0])
            joined_min, _, rider = queue.riders[0]
            give_up_at_min = joined_min + self._off_bus_min["give_up"][queue.start][rider.destination]
            if give_up_at_min < now_min:
                self._leave(queue, give_up_at_min)
                self.tally.out_of_patience += rider.counted
                self._go_off_bus(rider, "give_up", queue.start, rider.destination)
                self.tally.arrived += rider.counted
            elif len(boarders) < room:
                self._leave(queue, now_min)
                rider.since_min = now_min
                boarders.append((queue.end, rider))
            else:
                for passed in ready:
                    passed.last_full_bus_min = now_min
                break
        return boarders

    def alight(self, riders: Iterable[Rider], stop: str, now_min: float) -> None:
        for rider in riders:
            if rider.counted:
                self.tally.minutes["bus"] += now_min - rider.since_min
            self._go_on(rider, stop, now_min)

    def _leave(self, queue: Queue, at_min: float) -> None:
        joined_min, _, rider = heappop(queue.riders)
        left_behind = queue.last_full_bus_min >= joined_min
        self.tally.waits[queue.start].append(Wait(joined_min, at_min, rider.counted, left_behind))

    def _go_on(self, rider: Rider, here: str, at_min: float) -> None:
        """As far as the next bus queue, or the destination."""
        while here != rider.destination:
            leg, rider.next_leg = rider.next_leg or self._choose(here, rider.destination), None
            if leg.mode == "bus":
                queue = self.queue(leg.line_id, here, self._end_of_ride(rider, leg))
                heappush(queue.riders, (at_min, next(self._order), rider))
                return
            at_min += self._go_off_bus(rider, leg.mode, here, leg.end)
            here = leg.end
        self.tally.arrived += rider.counted

    def _end_of_ride(self, rider: Rider, leg: Leg) -> str:
        """The model may have riders get off and wait for the same line onward. People stay aboard."""
        while leg.end != rider.destination:
            onward = self._choose(leg.end, rider.destination)
            if onward.line_id != leg.line_id or self._outbound(onward) != self._outbound(leg):
                rider.next_leg = onward
                break
            leg = onward
        return leg.end

    def _outbound(self, leg: Leg) -> bool:
        stops = self._stops[str(leg.line_id)]
        return stops.index(leg.start) < stops.index(leg.end)

    def _choose(self, here: str, destination: str) -> Leg:
        legs = self._legs.get((here, destination))
        if not legs:  # a flow so small that the solver rounded it away
            return Leg(destination, here, destination, "give_up", None, 0)
        if len(legs) == 1:
            return legs[0]
        return self._random.choices(legs, cum_weights=self._shares[here, destination])[0]

    def _go_off_bus(self, rider: Rider, mode: Mode, start: str, end: str) -> float:
        minutes = self._off_bus_min[mode][start][end]
        if rider.counted:
            self.tally.minutes[mode] += minutes
            if mode == "give_up" and not rider.gave_up:
                rider.gave_up = True
                self.tally.gave_up[start] += 1
        return minutes
