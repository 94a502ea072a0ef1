"""Where lines are played, riders pick their legs by lot, in the shares of the model's routing."""

from collections import defaultdict
from collections.abc import Iterable
from heapq import heappush
from itertools import accumulate
from random import Random
from typing import NamedTuple

import numpy as np

from busbridge.simulation.engine.arrivals import RiderArrivals, check_riders, one_by_one
from busbridge.simulation.engine.journeys import RiderJourneys
from busbridge.simulation.engine.queues import RideOffer
from busbridge.simulation.engine.streets import CountingWindow
from busbridge.simulation.engine.tables import ProblemTables
from busbridge.solver.problem.solution import Mode, RiderLeg

RUN_ON_MIN = 60
"""Riders keep coming after the window, so that the last ones counted do not find empty buses."""


class _Step(NamedTuple):
    """A leg, with its end as a number."""

    mode: Mode
    end: int
    way: tuple[str, bool] | None = None
    """By bus: the line, and whether it is outbound."""


class _Goal(NamedTuple):
    destination: int
    counted: bool
    gave_up: bool = False
    next_step: _Step | None = None
    """Chosen before boarding, to know where to get off."""


def draw_arrivals(
    tables: ProblemTables, window: CountingWindow, random: np.random.Generator
) -> RiderArrivals:
    """A Poisson stream for each pair of stations. A goal is a destination, in a second range if counted."""
    until_min = window.end_min + RUN_ON_MIN
    check_riders(tables, tables.riders_per_min.sum() * until_min)
    columns = one_by_one(tables, [(0, until_min, random.poisson(tables.riders_per_min * until_min))], random)
    columns[2] += len(tables.ids) * ((window.start_min <= columns[0]) & (columns[0] < window.end_min))
    return RiderArrivals.in_order(columns)


class RoutedRiders(RiderJourneys):
    """These riders wait for the line of their leg, or with `first_bus` for any to the same stop."""

    def __init__(
        self,
        tables: ProblemTables,
        arrivals: RiderArrivals,
        legs: Iterable[RiderLeg],
        first_bus: bool,
        random: Random,
    ) -> None:
        self._goals = [_Goal(end, counted) for counted in (False, True) for end in range(len(tables.ids))]
        super().__init__(tables, arrivals, [goal.counted for goal in self._goals])
        self._numbers = {goal: number for number, goal in enumerate(self._goals)}
        self._first_bus, self._random = first_bus, random
        self._unfinished = int((arrivals.goal >= len(tables.ids)).sum())
        self._off_bus_min: dict[Mode, list[list[float]]] = {
            "walk": tables.table(tables.ways.minutes("walk")).tolist(),
            "rail": tables.table(tables.ways.minutes("train")).tolist(),
            "give_up": tables.give_up_min.tolist(),
        }
        self._rides: dict[tuple[str | None, int, int], dict[int, RideOffer]] = defaultdict(dict)
        """By line (None for any), start and end; then by goal."""
        stops = {line.id: line.stops for line in tables.problem.lines}
        riders: dict[tuple[int, ...], dict[_Step, float]] = defaultdict(lambda: defaultdict(float))
        for leg in (leg for leg in legs if leg.riders > 0):
            line = leg.line_id
            way = (line, stops[line].index(leg.start) < stops[line].index(leg.end)) if line else None
            step = _Step(leg.mode, tables.number[leg.end], way)
            riders[tables.numbers((leg.start, leg.destination))][step] += leg.riders
        self._steps = {pair: ([*each], [*accumulate(each.values())]) for pair, each in riders.items()}
        """By station and destination: the steps, and the running total of their riders."""

    @property
    def travelling(self) -> int:
        """The counted riders who have yet to finish."""
        return self._unfinished - sum(queue.counts.tired for queue in self.queues)

    def _offers(self, line_id: str, stops: tuple[int, ...]) -> list[RideOffer]:
        line = None if self._first_bus else line_id
        return [offer for end in stops[1:] for offer in self._rides[line, stops[0], end].values()]

    def _reach(self, at_min: float, here: int, goal: int, count: int = 1) -> None:
        destination, counted, gave_up, chosen = self._goals[goal]
        if here == destination:
            self._finished_min += at_min * count * counted
            self._unfinished -= count * counted
            return
        for _ in range(count):
            step = chosen or self._choose(here, destination)
            if step.way:
                end, onward = self._end_of_ride(step, destination)
                self._join(at_min, here, step.way[0], end, _Goal(destination, counted, gave_up, onward))
                continue
            gives_up = step.mode == "give_up"
            self.queues[here].counts.turned_away += counted and gives_up and not gave_up
            there_min = at_min + self._off_bus_min[step.mode][here][step.end]
            then = self._number(_Goal(destination, counted, gave_up or gives_up))
            if step.end == destination:
                self._reach(there_min, destination, then)
            else:
                heappush(self._on_links, (there_min, step.end, then))

    def _join(self, at_min: float, here: int, line_id: str, end: int, then: _Goal) -> None:
        """A rider waits for as long as giving up would take, and then gives up."""
        queue, goal = self.queues[here], self._number(then)
        offers = self._rides[None if self._first_bus else line_id, here, end]
        if goal not in offers:
            give_up_min = self._off_bus_min["give_up"][here][then.destination]
            offers[goal] = RideOffer(queue.add_group(give_up_min, give_up_min, then.counted), end, goal)
        queue.put(offers[goal].group, at_min)
        queue.clear_tired(at_min)  # This notes the peak.

    def _end_of_ride(self, step: _Step, destination: int) -> tuple[int, _Step | None]:
        """The model may have riders get off and wait for the same line onward. People stay aboard."""
        while step.end != destination:
            onward = self._choose(step.end, destination)
            if onward.way != step.way:
                return step.end, onward
            step = onward
        return destination, None

    def _choose(self, here: int, destination: int) -> _Step:
        if (here, destination) not in self._steps:  # A flow so small that the solver rounded it away.
            return _Step("give_up", destination)
        steps, totals = self._steps[here, destination]
        return steps[0] if len(steps) == 1 else self._random.choices(steps, cum_weights=totals)[0]

    def _number(self, goal: _Goal) -> int:
        if goal not in self._numbers:
            self._numbers[goal] = len(self._goals)
            self._goals.append(goal)
            self._counted.append(goal.counted)
        return self._numbers[goal]
