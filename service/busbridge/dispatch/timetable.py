"""Orders played for the record: each bus's departures, and what happened on each day."""

from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.fleet.units import Direction
from busbridge.dispatch.play.day import played
from busbridge.dispatch.play.pieces import FROM, LINE, NONE, PLACE, TRIPS, WAY, Tally
from busbridge.dispatch.play.setting_up import table_for
from busbridge.dispatch.search.case import DIRECTIONS, Case, Orders
from busbridge.solver.native.arrays import Floats2

Start = tuple[int, str, Direction]
"""Of a trip: seconds from the outage's start, the stop, and the direction."""


@dataclass(frozen=True)
class Record:
    case: Case
    orders: Orders
    days: list[Tally]
    joined: list[Floats2]
    """For each day, `Queues.joined`."""
    departures: list[list[Start]]
    """For each unit. They are the first day's, so a bus keeps to them if the estimates are right."""

    def expected(self, by_day_and_minute: list[NDArray[np.float64]]) -> NDArray[np.float64]:
        """Over days and endings, of running totals that begin at minute 0."""
        world = self.case.world
        return np.asarray(
            np.einsum("d,m,dm...->...", world.day_chance, world.ending_chance, np.array(by_day_and_minute))
        )

    @cached_property
    def cost(self) -> float:
        return float(self.expected([day.cost for day in self.days]))

    @property
    def delay_min(self) -> float:
        return float(self.expected([day.delay_min for day in self.days]))

    @property
    def riders_leaving(self) -> float:
        by_minute = ((day.tired + day.turned_away).sum(axis=1) for day in self.days)
        return float(self.expected([np.append(0, each.cumsum()) for each in by_minute]))

    @property
    def units(self) -> int:
        return sum(map(bool, self.departures))


def record_of(case: Case, orders: Orders) -> Record:
    lines = len(np.unique(orders[:, LINE]))
    table, days, joined = table_for(case.world, case.buses, lines, in_detail=True), [], []
    for day in range(len(case.world.day_chance)):
        played(case.world, case.buses, orders, day, table)
        days.append(deepcopy(table.tally))
        joined.append(table.queues.joined.copy())
    road = table.road
    departures = [
        _departures(case, orders[unit].tolist(), road.timetable[unit, : road.listed[unit]].tolist())
        for unit in range(len(case.units))
    ]
    return Record(case, orders, days, joined, departures)


def _departures(case: Case, order: list[int], pull_ins_min: list[float]) -> list[Start]:
    """They reach past the last ending, unless the bus goes home before it."""
    if order[LINE] == NONE:
        return []
    world, way, place, starts = case.world, order[WAY], order[PLACE], list[Start]()
    ways, last_min, at_min = (
        world.stops[order[LINE], :, : world.length[order[LINE]]],
        len(world.remaining_min),
        0.0,
    )
    while len(starts) != order[TRIPS]:
        here, listed = ways[way, place], len(starts) < len(pull_ins_min)
        at_min = pull_ins_min[len(starts)] if listed else max(at_min, last_min)
        starts.append(
            (round((at_min + world.call_min[here]) * 60), case.problem.stations[here].id, DIRECTIONS[way])
        )
        if at_min >= last_min:
            break
        trip = ways[way, place:]
        way = way if order[FROM + 1 - way] == NONE else 1 - way
        place = order[FROM + way]
        if len(starts) >= len(pull_ins_min):
            at_min += world.call_min[trip].sum() + world.drive_min[0, trip[:-1], trip[1:]].sum()
            at_min += world.rest_min + world.drive_min[0, trip[-1], ways[way, place]]
    return starts
