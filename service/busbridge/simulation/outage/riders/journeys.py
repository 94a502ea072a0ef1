"""Every rider, from setting out to the end of the journey.

Riders are no processes of the clock's. Whenever a bus or a reading needs them, all that they did since is
worked through in order of time.
"""

import math
from collections.abc import Sequence
from heapq import heappop, heappush

from busbridge.simulation.outage.ground import Ground
from busbridge.simulation.outage.riders.arrivals import Arrivals
from busbridge.simulation.outage.riders.queues import Queue
from busbridge.simulation.outage.riders.reckoning import Lift, Reckoning
from busbridge.solver.problem.outage import Ending


class Riders:
    def __init__(self, ground: Ground, arrivals: Arrivals) -> None:
        self._ground, self._arrivals = ground, arrivals
        self._reckoning = Reckoning(ground, {})
        self.queues = [
            Queue(here, stop.max_waiting_passengers, self._reckoning)
            for here, stop in enumerate(ground.problem.stations)
        ]
        self.set_out = arrivals.queued
        self._at_min: list[float] = [*arrivals.at_min.tolist(), math.inf]
        self._origin: list[int] = arrivals.origin.tolist()
        self._goal: list[int] = arrivals.goal.tolist()
        for rider in range(arrivals.queued):
            self.queues[self._origin[rider]].put(self._goal[rider], self._at_min[rider])
        self._link_min: list[list[float]] = ground.link_min.tolist()
        self._on_links = [(math.inf, 0, 0)]
        """A heap of when and where each comes off a walk or a train, with the goal."""
        self._finished_min = 0.0
        """The sum of the times at which journeys ended."""
        self.expect_trains(ground.outage.endings)

    def expect_trains(self, endings: Sequence[Ending], from_min: float = 0) -> None:
        """Riders believe in these endings, whose minutes count from `from_min`."""
        minutes = range(self._ground.outage.last_min + 1)
        self._trains_expected_min = [
            from_min + _mean_ending(endings, minute - from_min) for minute in minutes
        ]

    def reckon(self, reckoning: Reckoning) -> None:
        self._reckoning = reckoning
        for queue in self.queues:
            queue.reckon(reckoning)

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

    def alight(self, here: int, goal: int, count: int, now_min: float) -> None:
        if here == self._ground.destination[goal]:
            self._finished_min += count * now_min
        else:
            for _ in range(count):
                self._reach(now_min, here, goal)

    def board(self, stops: tuple[int, ...], places: int, now_min: float) -> list[tuple[Lift, int]]:
        queue = self.queues[stops[0]]
        return queue.board(self._reckoning.lifts(stops), places, now_min) if queue.crowd else []

    def minutes_if_trains_return(self, now_min: float) -> float:
        """The journeys of all who have set out, short of the times at which those on buses finish."""
        train_min = self._ground.train_min
        finish_min = self._finished_min + sum(queue.leavers_finish_min for queue in self.queues)
        finish_min += sum(at + train_min[here, goal] for at, here, goal in self._on_links if at < math.inf)
        for queue in self.queues:
            finish_min += (now_min + train_min[queue.here]) @ [len(joined) for joined in queue.joined_min]
        return float(finish_min - self._arrivals.at_min[: self.set_out].clip(0).sum())

    def usual_minutes(self) -> float:
        """The same journeys, had trains been running."""
        origins, goals = self._arrivals.origin[: self.set_out], self._arrivals.goal[: self.set_out]
        return float(self._ground.train_min[origins, goals].sum())

    def _reach(self, at_min: float, here: int, goal: int) -> None:
        reckoning = self._reckoning
        if reckoning.lost_by_going_min[here][goal] < self._trains_expected_min[int(at_min)] - at_min:
            there = reckoning.first_link[here][goal]
            if there == self._ground.destination[goal]:
                self._finished_min += at_min + self._link_min[here][there]
            else:
                heappush(self._on_links, (at_min + self._link_min[here][there], there, goal))
        else:
            self.queues[here].join(goal, at_min)


def _mean_ending(endings: Sequence[Ending], minute: float) -> float:
    """When trains may be expected, if they are not back by this minute."""
    later = [ending for ending in endings if ending.after_min > minute and ending.probability]
    if not later:
        return minute
    return sum(e.after_min * e.probability for e in later) / sum(e.probability for e in later)
