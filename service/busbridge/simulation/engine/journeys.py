"""Every rider is followed from setting out to the end of the journey.

Riders are no processes of the clock's. Whenever a bus or a reading needs them, all that they did since is
worked through in order of time.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from heapq import heappop

import numpy as np

from busbridge.simulation.engine.arrivals import RiderArrivals
from busbridge.simulation.engine.queues import RideOffer, StationQueue
from busbridge.simulation.engine.tables import ProblemTables


class RiderJourneys(ABC):
    """These are the riders of one run. A subclass says how they choose their way.

    All that is known of a rider is a number, the goal, which stands for the destination and whatever else
    the subclass needs.
    """

    def __init__(self, tables: ProblemTables, arrivals: RiderArrivals, counted: list[bool]) -> None:
        self.queues = [
            StationQueue(n, s.max_waiting_passengers) for n, s in enumerate(tables.problem.stations)
        ]
        self.set_out = arrivals.queued
        self.riding_min = 0.0
        """The sum of the times at which counted riders got off buses, less those at which they got on."""
        self._arrivals, self._counted = arrivals, counted
        """The second is by goal: whether such riders are in the figures."""
        self._at_min: list[float] = [*arrivals.at_min.tolist(), math.inf]
        self._origin: list[int] = arrivals.origin.tolist()
        self._goal: list[int] = arrivals.goal.tolist()
        self._on_links = [(math.inf, 0, 0)]
        """A heap of when and where each comes off a walk or a train, with the goal."""
        self._finished_min = 0.0
        """The sum of the times at which counted riders' journeys ended, but for those who left a queue."""

    @abstractmethod
    def _reach(self, at_min: float, here: int, goal: int, count: int = 1) -> None:
        """So many riders come to a station, and finish, join its queue or go on without a bus."""

    @abstractmethod
    def _offers(self, line_id: str, stops: tuple[int, ...]) -> Sequence[RideOffer]:
        """Of a bus that stands at the first of these stops and will call at the others."""

    def catch_up(self, now_min: float) -> None:
        times, on_links, reach, rider = self._at_min, self._on_links, self._reach, self.set_out
        while True:
            if on_links[0][0] < times[rider]:
                if on_links[0][0] > now_min:
                    break
                reach(*heappop(on_links))
            elif times[rider] <= now_min:
                reach(times[rider], self._origin[rider], self._goal[rider])
                rider += 1
            else:
                break
        self.set_out = rider

    def waiting(self, line_id: str, stops: tuple[int, ...], now_min: float) -> int:
        """How many would board this bus, if it had room."""
        self.catch_up(now_min)
        return sum(count for _, count in self.queues[stops[0]].willing(self._offers(line_id, stops), now_min))

    def board(
        self, line_id: str, stops: tuple[int, ...], places: int, now_min: float
    ) -> list[tuple[RideOffer, int]]:
        queue = self.queues[stops[0]]
        if len(stops) == 1 or not queue.crowd:
            return []
        taken = queue.board(self._offers(line_id, stops), places, now_min)
        self.riding_min -= now_min * sum(count for offer, count in taken if self._counted[offer.goal])
        return taken

    def alight(self, here: int, goal: int, count: int, now_min: float) -> None:
        self.riding_min += now_min * count * self._counted[goal]
        self._reach(now_min, here, goal, count)

    def finished_min(self) -> float:
        """The sum of the times at which counted riders finished, less those at which they set out."""
        finish_min = self._finished_min + sum(queue.counts.leavers_finish_min for queue in self.queues)
        at_min, goals = self._arrivals.at_min[: self.set_out], self._arrivals.goal[: self.set_out]
        return float(finish_min - at_min.clip(0) @ np.array(self._counted)[goals])
