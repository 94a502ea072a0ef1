"""Joins legs into the journeys that are worth offering between two stations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import floyd_warshall

from busbridge.messages.advice.model import AdviceStep
from busbridge.planning.advising.legs import Leg

_PER_LEG_MIN = 0.05
"""So that of two ways that take the same, the one with fewer legs is found."""


@dataclass(frozen=True)
class Journey:
    """Legs that follow one another."""

    legs: tuple[Leg, ...]

    @cached_property
    def steps(self) -> tuple[AdviceStep, ...]:
        return tuple(leg.step for leg in self.legs)

    @cached_property
    def felt_min(self) -> float:
        return sum(leg.felt_min for leg in self.legs)

    @cached_property
    def cost_min(self) -> float:
        return sum(leg.cost_min for leg in self.legs)

    @property
    def minutes(self) -> float:
        return sum(leg.minutes for leg in self.legs)

    @property
    def walk_unchecked(self) -> bool:
        return any(leg.walk_unchecked for leg in self.legs)

    @property
    def rooms(self) -> set[str]:
        return {room for leg in self.legs for room in leg.rooms}


class JourneyFinder:
    """Knows the journeys that some legs allow. A regular bus is only ever taken for the whole way."""

    def __init__(self, stations: Sequence[str], legs: Iterable[Leg]) -> None:
        legs = list(legs)
        walks = _Quickest(stations, [leg for leg in legs if leg.step.kind == "walk"])
        legs = [*(leg for leg in legs if leg.step.kind != "walk"), *_whole_walks(walks, stations)]
        self._direct: dict[tuple[str, str], list[Leg]] = defaultdict(list)
        for leg in legs:
            self._direct[leg.step.from_station, leg.end].append(leg)
        links = [leg for leg in legs if leg.step.kind != "regular_bus"]
        self._quickest = _Quickest(stations, links), _Quickest(stations, [x for x in links if not x.rooms])

    def offered(self, start: str, end: str) -> Iterator[Journey]:
        """The quickest, the quickest that is never full, and each that needs no change."""
        yield from filter(None, (each.between(start, end) for each in self._quickest))
        yield from (Journey((leg,)) for leg in self._direct.get((start, end), ()))

    def following(self, steps: Sequence[AdviceStep], end: str) -> Journey | None:
        """The journey that these steps make to `end`, if they still do. A bus stop may have moved."""
        legs = []
        for step, there in zip(steps, [*(step.from_station for step in steps[1:]), end], strict=False):
            own = self._direct.get((step.from_station, there), ())
            same = (
                x
                for x in own
                if (x.step.kind, x.step.line, x.step.towards) == (step.kind, step.line, step.towards)
            )
            if (leg := next(same, None)) is None:
                return None
            legs.append(leg)
        return Journey(tuple(legs)) if legs else None


class _Quickest:
    """The quickest journey between every two stations."""

    def __init__(self, stations: Sequence[str], legs: Sequence[Leg]) -> None:
        self._number = {station: n for n, station in enumerate(stations)}
        self._legs = {
            (self._number[leg.step.from_station], self._number[leg.end]): leg
            for leg in sorted(legs, key=lambda leg: -leg.cost_min)
        }
        minutes = np.zeros((len(stations), len(stations)))
        for pair, leg in self._legs.items():
            minutes[pair] = leg.cost_min + _PER_LEG_MIN
        self._before = floyd_warshall(minutes, return_predecessors=True)[1].tolist()

    def between(self, start: str, end: str) -> Journey | None:
        before, there, legs = self._before[self._number[start]], self._number[end], []
        while before[there] >= 0:
            legs.append(self._legs[before[there], there])
            there = before[there]
        return Journey(tuple(reversed(legs))) if legs else None


def _whole_walks(walks: _Quickest, stations: Sequence[str]) -> Iterator[Leg]:
    """A walk past another station is still one walk."""
    for journey in filter(None, (walks.between(start, end) for start in stations for end in stations)):
        yield replace(
            journey.legs[0],
            end=journey.legs[-1].end,
            felt_min=journey.felt_min,
            minutes=journey.minutes,
            walk_unchecked=journey.walk_unchecked,
        )
