"""An outage adds tables by goal to those of its problem.

A rider's `goal` is the number of the destination, plus the number of stations if the rider has not been told
of the plan. Riders with one goal think alike.
"""

import math

import numpy as np

from busbridge.simulation.engine.tables import Floats, ProblemTables
from busbridge.solver.problem.figures import Matrix
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Day, Outage

TIE_MIN = 1e-6
"""Ways that differ by less than this are as quick as each other."""
_SHORTEST_LINK_MIN = 0.01
"""Over links that took no time, a rider could go round in circles."""


class OutageTables(ProblemTables):
    """These are the tables of one day of an outage."""

    def __init__(self, problem: Problem, outage: Outage, day: Day) -> None:
        super().__init__(problem, day.demand, day.drive)
        self.outage = outage
        self.destination: list[int] = [*range(len(self.ids))] * (2 if outage.told_share < 1 else 1)
        """By goal."""
        self.train_min = self.table(outage.train_min)[:, self.destination]
        """By station, then goal."""
        self.link_min = self._links(self.ways.link_min())
        """Walks, and trains that still run."""
        self.sure_link_min = self._links(self.ways.link_min(sure=True))
        """Those that are never full."""
        self.call_min = [s.max_entry_wait_min + s.dwell_min + s.max_exit_wait_min for s in problem.stations]

    def goal(self, destination: str, told: bool) -> int:
        """Where the outage has all riders told, so are these."""
        return self.number[destination] + len(self.ids) * (not told and self.outage.told_share < 1)

    def _links(self, rows: Matrix) -> Floats:
        links = self.table(rows).clip(_SHORTEST_LINK_MIN)
        np.fill_diagonal(links, math.inf)
        return links
