"""This module defines what the search gives orders to: a bus, or a packet of them, wherever it is."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from busbridge.solver.problem.outage import Outage

Direction = Literal["outbound", "inbound"]


@dataclass(frozen=True)
class Order:
    """An order gives a unit one line, and a pattern of trips that repeats."""

    line_id: str
    direction: Direction
    first_stop: str
    outbound_from: str | None
    inbound_from: str | None
    """Where each later trip that way begins. None: it runs back empty."""
    call_min: float = 0
    trips: int | None = None
    """It goes home after so many. None: it keeps going."""


@dataclass(frozen=True)
class Unit:
    """A unit is a bus or a packet of buses, as the search sees it: by its times to the stations."""

    capacity: float
    reach_min: Mapping[str, float]
    """By station: from its call to its being there."""
    depot: str = ""
    """Its depot. An instruction to buses that are at home goes to one depot."""
    told: bool = False
    """Its driver has `was`, or may have. Keeping that needs no instruction; changing it needs one."""
    on_road: bool = False
    at_work: bool = False
    """It has made its first departure."""
    was: Order | None = None
    """What is left of the order that it has."""
    move_cost: float = 0
    """For changing that."""
    harm_per_min: float = 0
    """What others lose for each minute that it is away from them, in the units of the costs."""
    home_min: float | None = None
    """The drive back. None: the shortest of `reach_min`."""
    on_route: bool = False
    """It is working a regular route, from which it could be borrowed."""
    slack_min: float = 0
    """How long its call can wait without making it later, as when it is ending a trip."""
    start_by_min: float = math.inf
    """The latest that it may pull in for its first trip."""
    early_drive_min: Mapping[str, float] = field(default_factory=dict)
    """By station: the part of its drive there that is over before the outage begins."""

    def within(self, line_ids: Collection[str]) -> "Unit":
        """Without an order that it cannot keep: one for a line that is not among these, or one too late."""
        was = self.was
        if was and (
            was.line_id not in line_ids or was.call_min + self.reach_min[was.first_stop] > self.start_by_min
        ):
            return replace(self, was=None, told=False)
        return self


def units_of(outage: Outage, most: int) -> list[tuple[str, int, Unit]]:
    """Each bus of an outage file, with its depot and its number there. At most so many from each."""
    return [
        (depot.id, number, Unit(depot.capacity, depot.reach_min, depot.id))
        for depot in outage.depots
        for number in range(1, min(depot.buses, most) + 1)
    ]
