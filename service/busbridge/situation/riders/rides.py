"""Journeys on one train, and what they take where several routes serve the same two stations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from busbridge.railway.network.area import Area, Flags, Floats, Positions
from busbridge.railway.network.model import Pattern
from busbridge.settings.situation import RailSettings
from busbridge.situation.rail.damage import Damage

NOWHERE = -1


@dataclass(frozen=True)
class Breaks:
    """By the pair of stations, a row for each origin."""

    share: Floats
    """Of riders, those whose usual way is closed."""
    leave: Positions
    """Where that way first fails them."""
    rejoin: Positions
    """Where it last takes them on again."""


@dataclass(frozen=True)
class RunningRides:
    """The rides that can still be made. The arrays after `per_hour` have an entry for each."""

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
    """Every pair of calls of every pattern that runs, sorted by pair of stations and then by time."""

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
        per_hour = np.bincount(self._pair[self._taken], self._per_hour[self._taken], self.usual_min.size)
        self._usual_per_hour = np.maximum(per_hour, 1e-9)

    def breaks(self, damage: Mapping[Pattern, Damage]) -> Breaks:
        """Where several trains of a pair of stations are broken, the gap is that of the commonest."""
        leave, rejoin = self._gaps(damage)
        broken = np.flatnonzero((leave != NOWHERE) & (rejoin != NOWHERE))
        size, shape = self.usual_min.size, self.usual_min.shape
        lost = np.bincount(self._pair[broken], self._per_hour[broken], size)
        by_frequency = broken[np.argsort(-self._per_hour[broken], kind="stable")]
        pairs, first = np.unique(self._pair[by_frequency], return_index=True)
        gap = np.full((2, size), NOWHERE)
        gap[:, pairs] = leave[by_frequency[first]], rejoin[by_frequency[first]]
        return Breaks((lost / self._usual_per_hour).reshape(shape), *gap.reshape(2, *shape))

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
        inside = (at[board] != NOWHERE) & (at[alight] != NOWHERE) & (at[board] != at[alight])
        board, alight, offsets = board[inside], alight[inside], np.array(pattern.offsets_min)
        pair = at[board] * len(self._area) + at[alight]
        return pair, np.full(len(pair), number), board, alight, offsets[alight] - offsets[board]

    def _best(self, running: Flags) -> tuple[Floats, Flags]:
        """Riders take the first train of the quickest few, as many as make the journey shortest.

        Returns each leg's minutes, and which rides are among those few.
        """
        rides = np.flatnonzero(running)
        pair, per_hour, minutes = self._pair[rides], self._per_hour[rides], self._minutes[rides]
        first = np.searchsorted(pair, pair)

        def so_far(values: Floats) -> Floats:
            total = np.cumsum(values)
            return np.asarray(total - (total - values)[first])

        frequency = so_far(per_hour)
        wait = np.minimum(30 / frequency, self._settings.max_wait_min)
        best = np.full(len(self._area) ** 2, np.inf)
        np.minimum.at(best, pair, wait + so_far(per_hour * minutes) / frequency)
        taken = np.zeros_like(running)
        taken[rides] = minutes <= best[pair]
        return (best + self._settings.change_min).reshape(self._area.km.shape), taken

    def _gaps(self, damage: Mapping[Pattern, Damage]) -> Positions:
        """Where each ride that riders usually take fails them, and where it takes them on again."""
        gaps = np.full((2, len(self._pair)), NOWHERE)
        position = self._area.position
        for broken, harm in self._broken(damage):
            rides = broken[self._taken[broken]]
            for ride, board, alight in zip(
                rides.tolist(), self._board[rides].tolist(), self._alight[rides].tolist(), strict=True
            ):
                if gap := harm.gap(board, alight):
                    gaps[0, ride], gaps[1, ride] = (
                        position.get(gap[0], NOWHERE),
                        position.get(gap[1], NOWHERE),
                    )
        return gaps

    def _broken(self, damage: Mapping[Pattern, Damage]) -> Iterator[tuple[Positions, Damage]]:
        """For each damaged pattern, the rides that can no longer be made."""
        for number, pattern in enumerate(self._patterns):
            if harm := damage.get(pattern):
                rides = np.flatnonzero(self._pattern == number)
                board, alight = self._board[rides], self._alight[rides]
                cuts_before, skipped = np.cumsum([False, *map(bool, harm.cuts)]), np.array(harm.skipped)
                yield (
                    rides[(cuts_before[board] != cuts_before[alight]) | skipped[board] | skipped[alight]],
                    harm,
                )


@cache
def _call_pairs(calls: int) -> tuple[Positions, ...]:
    return np.triu_indices(calls, 1)
