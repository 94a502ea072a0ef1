"""Every rider, from setting out to the end of the journey.

Riders are no processes of the clock's. Whenever a bus or a reading needs them, all that they did since is
worked through in order of time.
"""

import math
from collections.abc import Sequence
from heapq import heapify, heappop, heappush

from busbridge.simulation.outage.ground import Ground
from busbridge.simulation.outage.riders.arrivals import Arrivals
from busbridge.simulation.outage.riders.places import LimitedWay, OtherPlaces
from busbridge.simulation.outage.riders.queues import Queue
from busbridge.simulation.outage.riders.reckoning import BOARDING_MIN, Lift, Reckoning
from busbridge.solver.problem.outage import Ending

_LOOKING_MIN = 1.0
"""How often those who wait look for a place on a train or a regular bus."""
_TIE_MIN = 1e-6


class Riders:
    def __init__(self, ground: Ground, arrivals: Arrivals, places: OtherPlaces) -> None:
        self._ground, self._arrivals, self.places = ground, arrivals, places
        self._looked_min = 0.0 if places.ways else math.inf
        self._train_min: list[list[float]] = ground.train_min.tolist()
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
        while self._looked_min + _LOOKING_MIN <= now_min:
            self._looked_min += _LOOKING_MIN
            self._move_to(self._looked_min)
            self._look_for_places(self._looked_min)
        self._move_to(now_min)

    def _move_to(self, now_min: float) -> None:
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
        reckoning, places, end = self._reckoning, self.places, self._ground.destination[goal]
        trains_in_min, ways = self._trains_in_min(at_min), places.ways.get((here, end), ())
        for way in ways:
            better = way.minutes < reckoning.best_min[here][goal] - _TIE_MIN
            if better and self._beats_waiting(way, here, goal, at_min) and places.take(way, at_min):
                self._finished_min += at_min + way.minutes
                return
        if reckoning.lost_by_going_min[here][goal] < trains_in_min:
            there = reckoning.first_link[here][goal]
            if (link := places.links.get((here, there))) is None or places.take(link, at_min):
                if there == end:
                    self._finished_min += at_min + self._link_min[here][there]
                else:
                    heappush(self._on_links, (at_min + self._link_min[here][there], there, goal))
                return
        if (queue := self.queues[here]).has_room(at_min):
            queue.put(goal, at_min)
            return
        sure_min = reckoning.without_bus_min[here][goal]
        found = (way.minutes for way in ways if way.minutes < sure_min and places.take(way, at_min))
        queue.turn_away(at_min + next(found, sure_min))

    def _look_for_places(self, now_min: float) -> None:
        """First come, first served, over all stations."""
        for queue in self.queues:
            queue.clear_tired(now_min)
        fronts = [(j[0], q.here, goal) for q in self.queues for goal, j in enumerate(q.joined_min) if j]
        heapify(fronts)
        while fronts:
            since_min, here, goal = heappop(fronts)
            if self._finds_place(here, goal, now_min - since_min, now_min):
                for next_min in self.queues[here].joined_min[goal][:1]:
                    heappush(fronts, (next_min, here, goal))

    def _finds_place(self, here: int, goal: int, waited_min: float, now_min: float) -> bool:
        """A rider takes a way if it is as good as any, or once no bus could have saved the time waited."""
        reckoning, end = self._reckoning, self._ground.destination[goal]
        for way in self.places.ways.get((here, end), ()):
            if way.minutes >= reckoning.without_bus_min[here][goal]:
                break
            planned = way.minutes <= reckoning.best_min[here][goal] + _TIE_MIN
            at_once = planned and self._beats_waiting(way, here, goal, now_min)
            tired = waited_min >= way.minutes - self._ground.drive_min[here, end] - BOARDING_MIN
            if (at_once or tired) and self.places.take(way, now_min):
                self.queues[here].let_go(goal, now_min, way.minutes, tired=not at_once)
                return True
        return False

    def _beats_waiting(self, way: LimitedWay, here: int, goal: int, now_min: float) -> bool:
        return way.minutes - self._train_min[here][goal] < self._trains_in_min(now_min)

    def _trains_in_min(self, now_min: float) -> float:
        return self._trains_expected_min[int(now_min)] - now_min


def _mean_ending(endings: Sequence[Ending], minute: float) -> float:
    """When trains may be expected, if they are not back by this minute."""
    later = [ending for ending in endings if ending.after_min > minute and ending.probability]
    if not later:
        return minute
    return sum(e.after_min * e.probability for e in later) / sum(e.probability for e in later)
