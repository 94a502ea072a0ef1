"""In an outage, riders choose between buses, walks, trains that still run, regular buses and giving up."""

import math
from collections.abc import Sequence
from heapq import heapify, heappop, heappush

from busbridge.simulation.engine.arrivals import RiderArrivals
from busbridge.simulation.engine.journeys import RiderJourneys
from busbridge.simulation.engine.queues import RideOffer
from busbridge.simulation.outage.choices import BOARDING_MIN, RiderChoices
from busbridge.simulation.outage.places import LimitedWay, OtherPlaces
from busbridge.simulation.outage.tables import TIE_MIN, OutageTables
from busbridge.solver.problem.outage import Ending

_LOOKING_MIN = 1.0
"""How often those who wait look for a place on a train or a regular bus."""


class ChoosingRiders(RiderJourneys):
    """These riders choose for themselves at each station. All are counted, and a queue's groups are goals."""

    def __init__(self, tables: OutageTables, arrivals: RiderArrivals, places: OtherPlaces) -> None:
        super().__init__(tables, arrivals, [True] * len(tables.destination))
        self._tables, self.places = tables, places
        self._looked_min = 0.0 if places.ways else math.inf
        self._train_min: list[list[float]] = tables.train_min.tolist()
        self._link_min: list[list[float]] = tables.link_min.tolist()
        self.choices = choices = RiderChoices(tables, {})
        """They change with the orders, though patience does not."""
        for queue in self.queues:
            for goal in range(len(tables.destination)):
                queue.add_group(
                    choices.patience_min[queue.here][goal], choices.without_bus_min[queue.here][goal]
                )
        for rider in range(arrivals.queued):
            self.queues[self._origin[rider]].put(self._goal[rider], self._at_min[rider])
        self.expect_trains(tables.outage.endings)

    def expect_trains(self, endings: Sequence[Ending], from_min: float = 0) -> None:
        """Riders believe in these endings, whose minutes count from `from_min`."""
        minutes = range(self._tables.outage.last_min + 1)
        self._trains_expected_min = [
            from_min + _mean_ending(endings, minute - from_min) for minute in minutes
        ]

    def catch_up(self, now_min: float) -> None:
        while self._looked_min + _LOOKING_MIN <= now_min:
            self._looked_min += _LOOKING_MIN
            super().catch_up(self._looked_min)
            self._look_for_places(self._looked_min)
        super().catch_up(now_min)

    def minutes_if_trains_return(self, now_min: float) -> float:
        """The journeys of all who have set out, short of the times at which those on buses finish."""
        train_min = self._tables.train_min
        finish_min = self.finished_min()
        finish_min += sum(at + train_min[here, goal] for at, here, goal in self._on_links if at < math.inf)
        for queue in self.queues:
            finish_min += (now_min + train_min[queue.here]) @ [len(joined) for joined in queue.joined_min]
        return float(finish_min)

    def usual_minutes(self) -> float:
        """The same journeys, had trains been running."""
        origins, goals = self._arrivals.origin[: self.set_out], self._arrivals.goal[: self.set_out]
        return float(self._tables.train_min[origins, goals].sum())

    def _offers(self, line_id: str, stops: tuple[int, ...]) -> list[RideOffer]:
        return self.choices.offers(stops)

    def _reach(self, at_min: float, here: int, goal: int, count: int = 1) -> None:
        if here == self._tables.destination[goal]:
            self._finished_min += count * at_min
        else:
            for _ in range(count):
                self._choose(at_min, here, goal)

    def _choose(self, at_min: float, here: int, goal: int) -> None:
        choices, places, end = self.choices, self.places, self._tables.destination[goal]
        trains_in_min, ways = self._trains_in_min(at_min), places.ways.get((here, end), ())
        for way in ways:
            better = way.minutes < choices.best_min[here][goal] - TIE_MIN
            if better and self._beats_waiting(way, here, goal, at_min) and places.take(way, at_min):
                self._finished_min += at_min + way.minutes
                return
        if choices.lost_by_going_min[here][goal] < trains_in_min:
            there = choices.first_link[here][goal]
            if (link := places.links.get((here, there))) is None or places.take(link, at_min):
                if there == end:
                    self._finished_min += at_min + self._link_min[here][there]
                else:
                    heappush(self._on_links, (at_min + self._link_min[here][there], there, goal))
                return
        if (queue := self.queues[here]).has_room(at_min):
            queue.put(goal, at_min)
            return
        sure_min = choices.without_bus_min[here][goal]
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
        choices, end = self.choices, self._tables.destination[goal]
        for way in self.places.ways.get((here, end), ()):
            if way.minutes >= choices.without_bus_min[here][goal]:
                break
            planned = way.minutes <= choices.best_min[here][goal] + TIE_MIN
            at_once = planned and self._beats_waiting(way, here, goal, now_min)
            tired = waited_min >= way.minutes - self._tables.drive_min[here, end] - BOARDING_MIN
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
