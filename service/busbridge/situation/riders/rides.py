"""This module lists the journeys on one train, and times them where several routes serve two stations.

A pair of stations is numbered `start * stations + end`, by their positions in the area.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from busbridge.railway.network.area import Area, Flags, Floats, Positions
from busbridge.railway.network.model import Pattern
from busbridge.settings.situation import RailSettings
from busbridge.situation.rail.damage import NOWHERE, Damage


class BrokenPairs(NamedTuple):
    """These are the pairs of stations whose riders' usual way is closed, in order of their numbers."""

    pair: Positions
    share: Floats
    """Of the pair's riders, those whose way is closed."""
    leave: Positions
    """Where that way first fails them."""
    rejoin: Positions
    """Where it last takes them on again."""


@dataclass(frozen=True)
class RunningRides:
    """These are the rides that can still be made. The arrays after `per_hour` have an entry for each."""

    minutes: Floats
    """As `Rides.usual_min`."""
    patterns: list[Pattern]
    per_hour: Floats
    """The trains of each pattern."""
    pair: Positions
    pattern: Positions
    board: Positions
    alight: Positions
    """These two are calls of the pattern."""
    taken: Flags
    """Whether it is quick enough for riders to take it if it comes first."""


class Rides:
    """A ride joins two calls of a pattern that runs. They are sorted by pair of stations and then by time."""

    def __init__(self, area: Area, trains_per_hour: Mapping[Pattern, float], settings: RailSettings) -> None:
        self._area = area
        self._settings = settings
        self._patterns = list(trains_per_hour)
        per_pattern = [self._of(k, pattern) for k, pattern in enumerate(self._patterns)]
        pair, pattern, board, alight, minutes = map(np.concatenate, zip(*per_pattern, strict=True))
        order = np.lexsort((minutes, pair))
        self._pair, self._pattern, self._minutes = pair[order], pattern[order], minutes[order]
        self._board, self._alight = board[order], alight[order]
        self._trains_per_hour = np.array(list(trains_per_hour.values()))
        self._per_hour = self._trains_per_hour[self._pattern]
        self.usual_min, self._taken = self._best(np.ones(len(pair), dtype=bool))
        """Changing, waiting and riding, by the pair of stations. Infinite where no train goes."""
        self._usual_per_hour = np.bincount(self._pair[self._taken], self._per_hour[self._taken])

    def breaks(self, damage: Mapping[Pattern, Damage]) -> BrokenPairs:
        """Where several trains of a pair of stations are broken, the gap is that of the commonest."""
        leave, rejoin = np.full((2, len(self._pair)), NOWHERE)
        for rides, harm in self._broken(damage):
            leave[rides], rejoin[rides] = harm.gaps(self._board[rides], self._alight[rides], self._area)
        broken = np.flatnonzero(self._taken & (leave != NOWHERE) & (rejoin != NOWHERE))
        broken = broken[np.argsort(-self._per_hour[broken], kind="stable")]
        pairs, first, of_pair = np.unique(self._pair[broken], return_index=True, return_inverse=True)
        share = np.bincount(of_pair, self._per_hour[broken]) / self._usual_per_hour[pairs].clip(1e-9)
        return BrokenPairs(pairs, share, leave[broken[first]], rejoin[broken[first]])

    def surviving(self, damage: Mapping[Pattern, Damage]) -> RunningRides:
        running = np.ones(len(self._pair), dtype=bool)
        for rides, _ in self._broken(damage):
            running[rides] = False
        minutes, taken = self._best(running)
        pair, pattern, board, alight = (
            each[running] for each in (self._pair, self._pattern, self._board, self._alight)
        )
        return RunningRides(
            minutes, self._patterns, self._trains_per_hour, pair, pattern, board, alight, taken[running]
        )

    def _of(self, number: int, pattern: Pattern) -> tuple[np.ndarray, ...]:
        at = np.array([self._area.position.get(station, NOWHERE) for station in pattern.stations])
        board, alight = _call_pairs(len(at))
        start, end = at[board], at[alight]
        inside = (start != NOWHERE) & (end != NOWHERE) & (start != end)
        board, alight, offsets = board[inside], alight[inside], np.array(pattern.offsets_min)
        pair = (start * len(self._area) + end)[inside]
        return pair, np.full(len(pair), number), board, alight, offsets[alight] - offsets[board]

    def _best(self, running: Flags) -> tuple[Floats, Flags]:
        """Riders take the first train of the quickest few, as many as make the journey shortest.

        Returns each pair's minutes, and which rides are among those few.
        """
        rides = np.flatnonzero(running)
        pair, per_hour, minutes = self._pair[rides], self._per_hour[rides], self._minutes[rides]
        first = np.maximum.accumulate(np.arange(len(pair)) * (np.diff(pair, prepend=NOWHERE) > 0))

        def so_far(values: Floats) -> Floats:
            total = np.cumsum(values)
            return np.asarray(total - (total - values)[first])

        frequency = so_far(per_hour)
        wait = np.minimum(30 / frequency, self._settings.max_wait_min)
        best = np.full(len(self._area) ** 2, np.inf)
        np.minimum.at(best, pair, wait + so_far(per_hour * minutes) / frequency)
        taken = np.zeros_like(running)
        taken[rides] = minutes <= best[pair]
        best += self._settings.change_min
        return best.reshape(self._area.km.shape), taken

    def _broken(self, damage: Mapping[Pattern, Damage]) -> Iterator[tuple[Positions, Damage]]:
        """For each damaged pattern, the rides that can no longer be made."""
        for number, pattern in enumerate(self._patterns):
            if harm := damage.get(pattern):
                rides = np.flatnonzero(self._pattern == number)
                yield rides[harm.breaks(self._board[rides], self._alight[rides])], harm


@cache
def _call_pairs(calls: int) -> tuple[Positions, ...]:
    return np.triu_indices(calls, 1)
