"""The simulator reads a problem's figures from tables in which stations are numbers."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from busbridge.solver.problem.figures import Matrix
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.way_table import WayTable

Floats = NDArray[np.float64]


class ProblemTables:
    """These are a problem's tables between stations, on a day with so many times its demand and drives."""

    def __init__(self, problem: Problem, demand: float = 1, drive: float = 1) -> None:
        self.problem = problem
        self.ids = [stop.id for stop in problem.stations]
        self.number = {stop: number for number, stop in enumerate(self.ids)}
        self.riders_per_min = self.table(problem.demand, 0) * demand / problem.horizon_min
        self.ways = WayTable(problem)
        self.give_up_min = self.table(self.ways.minutes("give_up"))
        given = self.table(problem.drive_min)
        self.drive_min = drive * np.where(np.isfinite(given), given, quickest(given))

    def numbers(self, stops: Sequence[str]) -> tuple[int, ...]:
        return tuple(self.number[stop] for stop in stops)

    def table(self, rows: Matrix, missing: float = math.inf) -> Floats:
        table = np.array([[rows.get(a, {}).get(b, missing) for b in self.ids] for a in self.ids], float)
        np.fill_diagonal(table, 0)
        return table


def quickest(steps_min: Floats) -> Floats:
    """Between each pair of stations, by any chain of these steps. Infinite where there is none."""
    minutes: Floats = shortest_path(csgraph_from_dense(steps_min, null_value=math.inf))
    return minutes
