"""This module joins legs into the journeys that are worth offering between two stations."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from busbridge.messages.advice.model import AdviceStep
from busbridge.planning.advising.legs import AdviceLeg

_PER_LEG_MIN = 0.05
"""So that of two ways that take the same, the one with fewer legs is found."""


class Journey:
    """A journey is legs that follow one another."""

    __slots__ = ("cost_min", "legs", "rooms")

    def __init__(self, *legs: AdviceLeg) -> None:
        self.legs, self.cost_min, self.rooms = legs, 0.0, set[str]()
        for leg in legs:
            self.cost_min += leg.felt_min + leg.queue_min
            self.rooms.update(leg.rooms)

    @property
    def steps(self) -> tuple[AdviceStep, ...]:
        return tuple([leg.step for leg in self.legs])

    @property
    def minutes(self) -> float:
        return sum([leg.minutes for leg in self.legs])


class JourneyFinder:
    """The finder knows the journeys that some legs allow. A regular bus is only taken for the whole way."""

    def __init__(self, stations: Sequence[str], legs: Iterable[AdviceLeg]) -> None:
        self._direct: dict[tuple[str, str], list[AdviceLeg]] = defaultdict(list)
        links = []
        for leg in legs:
            self._direct[leg.step.from_station, leg.end].append(leg)
            if leg.step.kind != "regular_bus":
                links.append(leg)
        never_full = [leg for leg in links if not leg.rooms]
        self._quickest = [_QuickestLegs(stations, links)]
        if len(never_full) < len(links):
            self._quickest.append(_QuickestLegs(stations, never_full))

    def offered(self, start: str, end: str) -> list[Journey]:
        """The quickest, the quickest that is never full, and each that needs no change."""
        found = [Journey(*legs) for each in self._quickest if (legs := each.between(start, end))]
        return found + [Journey(leg) for leg in self._direct.get((start, end), ())]

    def following(self, steps: Sequence[AdviceStep], end: str) -> Journey | None:
        """The journey that these steps make to `end`, if they still do. A bus stop may have moved."""
        legs = []
        for step in reversed(steps):
            for leg in self._direct.get((step.from_station, end), ()):
                if (own := leg.step).kind == step.kind and (own.line, own.towards) == (
                    step.line,
                    step.towards,
                ):
                    legs.append(leg)
                    break
            else:
                return None
            end = step.from_station
        return Journey(*reversed(legs)) if legs else None


def whole_walks(stations: Sequence[str], walks: Sequence[AdviceLeg]) -> Iterator[AdviceLeg]:
    """One for each two stations that these walks join: a walk past another station is still one walk."""
    quickest = _QuickestLegs(stations, walks)
    for start in stations:
        for end in stations:
            if len(legs := quickest.between(start, end)) > 1:
                felt_min, minutes = sum([leg.felt_min for leg in legs]), sum([leg.minutes for leg in legs])
                unchecked = any(leg.walk_unchecked for leg in legs)
                yield AdviceLeg(legs[0].step, end, felt_min, minutes, walk_unchecked=unchecked)
            else:
                yield from legs


class _QuickestLegs:
    """This has the quickest journey between every two stations, by Floyd and Warshall's method."""

    def __init__(self, stations: Sequence[str], legs: Iterable[AdviceLeg]) -> None:
        self._number = number = {station: n for n, station in enumerate(stations)}
        self._legs: dict[tuple[int, int], AdviceLeg] = {}
        rows = [[np.inf] * len(number) for _ in number]
        for leg in legs:
            start, end = number[leg.step.from_station], number[leg.end]
            if (cost_min := leg.felt_min + leg.queue_min) <= rows[start][end]:
                self._legs[start, end], rows[start][end] = leg, cost_min
        minutes = np.array(rows) + _PER_LEG_MIN
        before = np.where(minutes < np.inf, np.arange(len(number))[:, None], -1)
        np.fill_diagonal(minutes, 0)
        for via in range(len(number)):
            by_via_min = minutes[:, via, None] + minutes[via]
            before = np.where(by_via_min < minutes, before[via], before)
            np.minimum(minutes, by_via_min, out=minutes)
        self._before: list[list[int]] = before.tolist()

    def between(self, start: str, end: str) -> list[AdviceLeg]:
        before, there, legs = self._before[self._number[start]], self._number[end], []
        while before[there] >= 0:
            legs.append(self._legs[before[there], there])
            there = before[there]
        return legs[::-1]
