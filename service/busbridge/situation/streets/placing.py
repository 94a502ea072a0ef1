"""This module chooses the kerbs on the map that make a round trip quickest, walks included."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from busbridge.messages.plan.routes.paths import bearing, degrees_apart
from busbridge.messages.plan.streets import PlanKerb
from busbridge.railway.network.area import Floats
from busbridge.situation.kerbs.options import KerbOption, KerbOptions
from busbridge.situation.kerbs.sides import Corridor, Side, Sides
from busbridge.situation.streets.osm.router import BusRouter, Closed, StreetPoint
from busbridge.situation.streets.osm.ways import StreetWay

_MOST_STOPS = 8
# Prices, in minutes of driving.
_PER_WALK_MIN = 0.6
"""Only some of the riders get on or off at a station. At the end of a line all do, so there it is doubled."""
_FACING_AWAY = 0.7
"""At the end of a line, a bus had better turn round before riders get on than after."""
_NO_BUS_STOP = 6
_TIGHT_TURN = 2
_NO_WAY = 200
_ROUNDS = 8

Routing = Callable[[StreetPoint, StreetPoint], StreetWay | None]


@dataclass(frozen=True)
class PlacedKerb:
    """This is a kerb, and where a bus stands at it."""

    kerb: PlanKerb | None
    point: StreetPoint | None
    """None: it is off the map, or on a closed street."""


class KerbPlacer:
    """The placer puts the possible kerbs of one problem's stations on the map, and chooses among them."""

    def __init__(
        self, options: KerbOptions, sides: Sides, router: BusRouter, closed: Closed, way: Routing
    ) -> None:
        self._options, self._sides, self._router, self._closed, self._way = (
            options,
            sides,
            router,
            closed,
            way,
        )
        self.placed = cache(self._place)
        self._any = cache(self._stops_and_streets)
        self.shut: set[PlanKerb] = set()
        """Those found to be on a closed street."""

    def choose(self) -> dict[Side, PlacedKerb]:
        """Where corridors share a side, the longest decides."""
        chosen: dict[Side, PlacedKerb] = {}
        for corridor in self._sides.corridors:
            chosen |= self._along(corridor, chosen)
        return chosen

    def _along(self, corridor: Corridor, chosen: dict[Side, PlacedKerb]) -> dict[Side, PlacedKerb]:
        """The table is quick but allows reversing, so each way chosen is then routed and repriced."""
        sides = self._sides.round_trip(corridor)
        choices = [[chosen[side]] if side in chosen else self._choices(side) for side in sides]
        ends, following = (corridor[0], corridor[-1]), [*choices[1:], choices[0]]
        own = [
            [self._price(each, side, side.station in ends) for each in here]
            for side, here in zip(sides, choices, strict=True)
        ]
        hops = [self._minutes(here, there) for here, there in zip(choices, following, strict=True)]
        for _ in range(_ROUNDS):
            picks, surprise = _cheapest_cycle(own, hops), 0.0
            for n, (a, b) in enumerate(zip(picks, [*picks[1:], picks[0]], strict=True)):
                if (start := choices[n][a].point) and (end := following[n][b].point):
                    way = self._way(start, end)
                    minutes = way.rated_min + _TIGHT_TURN * way.tight_turns if way else _NO_WAY
                    surprise, hops[n][a, b] = max(surprise, minutes - hops[n][a, b]), minutes
            if surprise < 0.5:
                break
        return {side: here[pick] for side, here, pick in zip(sides, choices, picks, strict=True)}

    def _choices(self, side: Side) -> list[PlacedKerb]:
        """A kerb that was given stands even if it is off the map, but not on a closed street."""
        for option in self._options.given(side):
            placed = self.placed(option)
            if option.kerb not in self.shut:
                return placed or [PlacedKerb(option.kerb, None)]
        if found := self._any(side.station):
            return found
        best = self._options.best(side)
        return [PlacedKerb(best.kerb if best and best.kerb not in self.shut else None, None)]

    def _stops_and_streets(self, station_id: str) -> list[PlacedKerb]:
        station = self._sides.stations[station_id]
        stops = [each for option in self._options.regular(station_id) for each in self.placed(option)]
        streets = [
            PlacedKerb(
                self._options.kerb(station_id, p, None, p.street or f"the street by {station.name}", "map"), p
            )
            for p in self._router.stopping_near(station)
            if self._is_open(p)
        ]
        return stops[:_MOST_STOPS] + streets[: max(_MOST_STOPS - len(stops), 0)]

    def _place(self, option: KerbOption) -> list[PlacedKerb]:
        points = self._router.stopping_at(option.kerb, option.heading)
        if not all(map(self._is_open, points)):
            self.shut.add(option.kerb)
            return []
        return [PlacedKerb(option.kerb, point) for point in points]

    def _is_open(self, point: StreetPoint) -> bool:
        return all(point.edge != closed.edge for closed in self._closed)

    def _minutes(self, here: Sequence[PlacedKerb], there: Sequence[PlacedKerb]) -> Floats:
        starts, ends = ([each.point for each in own if each.point] for own in (here, there))
        if not (starts and ends) or len(starts) == len(ends) == 1:
            return np.zeros((len(here), len(there)))
        return self._router.table(starts, ends, self._closed)[1].clip(max=_NO_WAY)

    def _price(self, choice: PlacedKerb, side: Side, is_end: bool) -> float:
        if not (choice.kerb and choice.point):
            return 0
        turn = degrees_apart(
            choice.point.heading or 0, bearing(choice.kerb, self._sides.stations[side.neighbour])
        )
        walk = (1 + is_end) * _PER_WALK_MIN * choice.kerb.walk_min
        return walk + _NO_BUS_STOP * (choice.kerb.source == "map") + _FACING_AWAY * is_end * turn / 180


def _cheapest_cycle(own: Sequence[Sequence[float]], hops: Sequence[Floats]) -> list[int]:
    """One choice at each call, by dynamic programming. `hops[n]` leads on from call n, and the last back."""
    totals = np.where(np.eye(len(own[0]), dtype=bool), 0, np.inf)  # By first choice, and by latest.
    came_from = []
    for prices, hop in zip(own, hops, strict=True):
        onward = (totals + prices)[:, :, None] + hop
        came_from.append(onward.argmin(axis=1))
        totals = onward.min(axis=1)
    picks = [first := int(totals.diagonal().argmin())]
    for before in reversed(came_from):
        picks.append(int(before[first, picks[-1]]))
    return picks[:0:-1]
