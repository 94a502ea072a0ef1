"""Riders take places one by one on the trains that still run and on regular buses."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from busbridge.simulation.engine.tables import quickest
from busbridge.simulation.outage.tables import TIE_MIN, OutageTables
from busbridge.solver.problem.ways import SpareRoom


class PassingVehicles:
    """These vehicles pass one stretch a headway apart. Places that one leaves empty are lost."""

    def __init__(self, room: SpareRoom, head_start_min: float, phase: float) -> None:
        """`phase` is the share of a headway that has gone by at the start."""
        self.id, self._headway_min, self._phase = room.id, room.headway_min, phase
        self._each = room.free_per_min * room.headway_min
        self._until_min = math.inf if room.until_min is None else room.until_min
        self._number = 0
        self._free = int(self._each * (1 - phase) + room.free_per_min * head_start_min)

    def has_place(self, now_min: float) -> bool:
        """On the next one to come."""
        if (number := int(now_min / self._headway_min + self._phase)) > self._number:
            self._number, self._free = number, int((number + 1) * self._each) - int(number * self._each)
        return self._free > 0 and now_min < self._until_min

    def board(self) -> None:
        self._free -= 1


class LimitedWay(NamedTuple):
    """This is a way on which a rider needs a place."""

    minutes: float
    stretches: list[PassingVehicles]


class OtherPlaces:
    """These are the limited ways of one run, with the riders who have taken them."""

    def __init__(self, tables: OutageTables, random: np.random.Generator) -> None:
        table, head_start_min = tables.ways, tables.outage.head_start_min
        rooms = {
            room.id: PassingVehicles(room, head_start_min, random.random()) for room in table.rooms.values()
        }
        self.ways: dict[tuple[int, int], list[LimitedWay]] = defaultdict(list)
        """By station and destination, the quickest first."""
        self.links: dict[tuple[int, int], LimitedWay] = {}
        """Those that riders plan on."""
        self.placed = Counter[str]()
        """By room."""
        for way in sorted(table.limited, key=lambda way: way.minutes):
            pair = tables.number[way.start], tables.number[way.end]
            self.ways[pair].append(limited := LimitedWay(way.minutes, [rooms[room] for room in way.rooms]))
            if way.is_link and way.minutes < tables.sure_link_min[pair]:
                self.links.setdefault(pair, limited)
        if self.links:
            self._add_chains(tables)

    def take(self, way: LimitedWay, now_min: float) -> bool:
        """For one rider, if there is a place all the way."""
        if not all(vehicles.has_place(now_min) for vehicles in way.stretches):
            return False
        for vehicles in way.stretches:
            vehicles.board()
            self.placed[vehicles.id] += 1
        return True

    def _add_chains(self, tables: OutageTables) -> None:
        """Where several links in a row are quicker than any one way, a rider needs a place on each."""
        best_min = quickest(tables.link_min)
        next_stop = (tables.link_min[:, :, None] + best_min).argmin(axis=1).tolist()
        for start, end in np.argwhere(best_min < tables.link_min - TIE_MIN).tolist():
            here, stretches = start, list[PassingVehicles]()
            while here != end:
                link, here = self.links.get((here, next_stop[here][end])), next_stop[here][end]
                stretches += link.stretches if link else ()
            if stretches:
                self.ways[start, end].append(LimitedWay(best_min[start, end], [*dict.fromkeys(stretches)]))
                self.ways[start, end].sort(key=lambda way: way.minutes)
