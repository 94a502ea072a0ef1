"""Riders in an outage work out their best way from the lines that they believe to be running.

Those who have been told of the plan know which lines are in use, and with how many buses. The others see as
many buses, and take them all for the usual all-stops shuttle.
"""

import math
from collections.abc import Mapping

import numpy as np

from busbridge.simulation.engine.queues import RideOffer
from busbridge.simulation.engine.tables import Floats, quickest
from busbridge.simulation.outage.tables import TIE_MIN, OutageTables

BOARDING_MIN = 3
"""What a rider adds for each boarding, besides half a headway."""


class RiderChoices:
    """These are each rider's best way, in tables by station and then by goal."""

    def __init__(self, tables: OutageTables, buses_by_line: Mapping[tuple[int, ...], int]) -> None:
        self._tables = tables
        self._offers: dict[tuple[int, ...], list[RideOffer]] = {}
        self._best_min = self._best_with(buses_by_line)
        if len(tables.destination) > len(tables.ids):
            self._best_min = np.hstack([self._best_min, self._best_with(self._supposed(buses_by_line))])
        self.best_min: list[list[float]] = self._best_min.tolist()
        without_bus = np.minimum(quickest(tables.sure_link_min), tables.give_up_min)
        patience = (without_bus - tables.drive_min - BOARDING_MIN).clip(0)
        self.without_bus_min: list[list[float]] = without_bus[:, tables.destination].tolist()
        """By the best way that is never full."""
        self.patience_min: list[list[float]] = patience[:, tables.destination].tolist()
        self.first_link: list[list[int]] = []
        self.lost_by_going_min: list[list[float]] = []
        """Against the usual train journey. Infinite unless the best way begins with `first_link`."""
        for links, best, train in zip(tables.link_min, self._best_min, tables.train_min, strict=True):
            by_link = links[:, None] + self._best_min
            self.first_link.append(by_link.argmin(axis=0).tolist())
            is_best = by_link.min(axis=0) <= best + TIE_MIN
            self.lost_by_going_min.append(np.where(is_best, best - train, math.inf).tolist())

    def offers(self, stops: tuple[int, ...]) -> list[RideOffer]:
        """Of a bus that stands at the first of these stops and will call at the others."""
        if stops not in self._offers:
            from_here, from_there = self._best_min[stops[0]], self._best_min[list(stops[1:])]
            nearer = from_there < from_here - TIE_MIN
            in_all = np.where(nearer, self._riding_min(stops)[:, None] + from_there, math.inf)
            offs, slower = in_all.argmin(axis=0).tolist(), (in_all.min(axis=0) - from_here).tolist()
            self._offers[stops] = [
                RideOffer(goal, stops[1 + offs[goal]], goal, max(slower[goal], 0))
                for goal in range(len(from_here))
                if slower[goal] < math.inf
            ]
        return self._offers[stops]

    def _supposed(self, buses_by_line: Mapping[tuple[int, ...], float]) -> dict[tuple[int, ...], float]:
        """The lines that riders who have not been told take to be running, with their buses."""
        buses = sum(buses_by_line.values())
        usual = [self._tables.numbers(line.stops) for line in self._tables.problem.lines if line.standard]
        return {line: buses / len(usual) for line in usual} if buses else {}

    def _best_with(self, buses_by_line: Mapping[tuple[int, ...], float]) -> Floats:
        """The least minutes between each pair of stations, if these lines run."""
        steps = self._tables.link_min.copy()
        for line, buses in buses_by_line.items():
            headway_min = (self._riding_min(line)[-1] + self._riding_min(line[::-1])[-1]) / buses
            for stops in (way[first:] for way in (line, line[::-1]) for first in range(len(line) - 1)):
                by_bus = BOARDING_MIN + headway_min / 2 + self._riding_min(stops)
                steps[stops[0], stops[1:]] = np.minimum(steps[stops[0], stops[1:]], by_bus)
        best: Floats = np.minimum(quickest(steps), self._tables.give_up_min)
        return best

    def _riding_min(self, stops: tuple[int, ...]) -> Floats:
        """From leaving the first stop to reaching each of the others."""
        drives = self._tables.drive_min[stops[:-1], stops[1:]]
        minutes: Floats = (drives + np.array([0, *(self._tables.call_min[s] for s in stops[1:-1])])).cumsum()
        return minutes
