"""The problem's tables on one day, with stations by number.

A rider's `goal` is the number of the destination, plus the number of stations if the rider has not been told
of the plan. Riders with one goal think alike.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from busbridge.simulation.measures import Floats
from busbridge.solver.problem.figures import Matrix
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Day, Outage
from busbridge.solver.problem.way_table import WayTable

_SHORTEST_LINK_MIN = 0.01
"""Over links that took no time, a rider could go round in circles."""


class Ground:
    def __init__(self, problem: Problem, outage: Outage, day: Day) -> None:
        self.problem, self.outage = problem, outage
        self.ids = [stop.id for stop in problem.stations]
        self.number = {stop: number for number, stop in enumerate(self.ids)}
        self.riders_per_min = self._table(problem.demand, 0) * day.demand / problem.horizon_min
        self.destination: list[int] = [*range(len(self.ids))] * (2 if outage.told_share < 1 else 1)
        """By goal."""
        self.train_min = self._table(outage.train_min)[:, self.destination]
        """By station, then goal."""
        self.ways = WayTable(problem)
        self.give_up_min = self._table(self.ways.minutes("give_up"))
        self.link_min = self._links(self.ways.link_min())
        """Walks, and trains that still run."""
        self.sure_link_min = self._links(self.ways.link_min(sure=True))
        """Those that are never full."""
        given = self._table(problem.drive_min)
        self.drive_min = day.drive * np.where(np.isfinite(given), given, quickest(given))
        self.call_min = [s.max_entry_wait_min + s.dwell_min + s.max_exit_wait_min for s in problem.stations]

    def numbers(self, stops: Sequence[str]) -> tuple[int, ...]:
        return tuple(self.number[stop] for stop in stops)

    def goal(self, destination: str, told: bool) -> int:
        """Where the outage has all riders told, so are these."""
        return self.number[destination] + len(self.ids) * (not told and self.outage.told_share < 1)

    def _links(self, rows: Matrix) -> Floats:
        links = self._table(rows).clip(_SHORTEST_LINK_MIN)
        np.fill_diagonal(links, math.inf)
        return links

    def _table(self, rows: Matrix, missing: float = math.inf) -> Floats:
        table = np.array([[rows.get(a, {}).get(b, missing) for b in self.ids] for a in self.ids], float)
        np.fill_diagonal(table, 0)
        return table


def quickest(steps_min: Floats) -> Floats:
    """Between each pair of stations, by any chain of these steps. Infinite where there is none."""
    minutes: Floats = shortest_path(csgraph_from_dense(steps_min, null_value=math.inf))
    return minutes
