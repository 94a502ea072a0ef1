"""This module measures one route's gaps between buses, and what a longer one costs its riders."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, islice, pairwise
from statistics import fmean

import numpy as np

from busbridge.railway.buses.runs import Run, share_aboard
from busbridge.railway.network.area import Floats

_Hop = tuple[int, int]
_HOUR_S = 3600
_OVERTAKEN = 4
"""So many buses either side are looked at, as their order may change along the way."""
_FULLEST = share_aboard(0.5)


@dataclass(frozen=True)
class RouteTraffic:
    """This holds the riders and the lateness of a route's runs, in a stretch of time."""

    riders: Mapping[Run, float]
    late_s: Mapping[Run, float]
    window_s: tuple[float, float]
    capacity: float


class _Rides:
    """From one stretch of a route to another: the rides for which the same runs will do."""

    def __init__(
        self,
        ends: tuple[Sequence[_Hop], Sequence[_Hop]],
        calls: Mapping[int, Mapping[_Hop, int]],
        runs: Sequence[Run],
        traffic: RouteTraffic,
    ) -> None:
        self._traffic, (origin, self._goal), self._calls = traffic, ends, calls
        self._boards = {pattern: [own[hop] for hop in origin] for pattern, own in calls.items()}
        # How many of its rides end at each hop of the second stretch.
        self._ending = [n + 1 if origin == self._goal else len(origin) for n in range(len(self._goal))]
        passing = {r: r.time_s(self._boards[r.trip.pattern][0]) + traffic.late_s.get(r, 0) for r in runs}
        self._runs = sorted(runs, key=passing.__getitem__)
        self._at_min = [passing[run] / 60 for run in self._runs]
        self._passing_s: dict[int, Floats] = {}
        self._number = {run: n for n, run in enumerate(self._runs)}
        self._ends_of_day = {
            run for order in (self._runs, self._runs[::-1]) for run in {r.day: r for r in order}.values()
        }
        start_s, end_s = traffic.window_s
        inside = [n for n, run in enumerate(self._runs) if start_s <= passing[run] <= end_s] or [
            0,
            len(runs) - 1,
        ]
        first, last = max(inside[0] - 1, 0), min(inside[-1] + 1, len(runs) - 1)
        usual = self._runs[first : last + 1]
        # The median, as a gap across the night says nothing of how fast riders come.
        gaps = np.diff(self._at_min[first : last + 1]) if last > first else np.ones(1)
        self._headway_min = max(float(gaps[gaps <= 4 * max(np.median(gaps), 5)].mean()), 0.1)
        rides = (sum(self._ending) / _pairs(len(calls[r.trip.pattern])) * traffic.riders[r] for r in usual)
        self._per_min = fmean(rides) / self._headway_min
        aboard = max(_FULLEST * fmean(traffic.riders[run] for run in usual), 1e-9)
        self._full_after_min = self._headway_min * traffic.capacity / aboard

    def rider_min(self, run: Run, from_call: int, gone: Container[Run]) -> float:
        n = self._number[run]
        before, after = (next(side, None) for side in self._either_side(n, gone))
        if before is None or after is None:
            return 0
        lost_min = self._joining(
            self._at_min[n] - self._at_min[before], self._at_min[after] - self._at_min[n]
        )
        if run.trip.starts_s:  # Its place among the others is nominal: it may seem to run with another.
            lost_min = max(lost_min, self._joining(self._headway_min, self._headway_min))
        calls = self._calls[run.trip.pattern]
        cut = sum(
            rides for hop, rides in zip(self._goal, self._ending, strict=True) if calls[hop] >= from_call
        )
        return lost_min * cut / sum(self._ending)

    def gap_min(self, run: Run, gone: Container[Run]) -> tuple[float, float]:
        """The longest at any stop without it, and the longer of those beside it there by the timetable."""
        n = self._number[run]
        near = [k for side in self._either_side(n, gone) for k in islice(side, _OVERTAKEN)]
        if not near or run in self._ends_of_day:
            return np.inf, 0
        offsets_s = np.array([self._passes_s(k) for k in near]) - self._passes_s(n)
        ahead_s = np.where(offsets_s <= 0, -offsets_s, np.inf).min(axis=0)
        gaps_s = ahead_s + np.where(offsets_s > 0, offsets_s, np.inf).min(axis=0)
        stop = int(gaps_s.argmax())
        usual_s = max(abs(self._passes_s(k)[stop] - self._passes_s(n)[stop]) for k in (n - 1, n + 1))
        return float(gaps_s[stop]) / 60, float(min(usual_s, gaps_s[stop])) / 60

    def _either_side(self, n: int, gone: Container[Run]) -> Iterator[Iterator[int]]:
        for side in (range(n - 1, -1, -1), range(n + 1, len(self._runs))):
            yield (k for k in side if self._runs[k] not in gone)

    def _joining(self, first_min: float, second_min: float) -> float:
        return self._waiting(first_min + second_min) - self._waiting(first_min) - self._waiting(second_min)

    def _waiting(self, gap_min: float) -> float:
        """Of those who come in a gap. Who finds the bus full waits a usual headway more."""
        left_behind = self._per_min * _FULLEST * max(gap_min - self._full_after_min, 0)
        return self._per_min * gap_min**2 / 2 + left_behind * self._headway_min

    def _passes_s(self, n: int) -> Floats:
        if n not in self._passing_s:
            run = self._runs[n]
            self._passing_s[n] = run.times_s[self._boards[run.trip.pattern]] + self._traffic.late_s.get(
                run, 0
            )
        return self._passing_s[n]


class Headways:
    """This works out the waiting that it adds to take runs out of one route.

    Branches and short turns are told apart: a bus is of use only if it calls at both ends of a ride. A run's
    loss only grows as others go. So losses that are worked out one after another, each without the runs
    before it, add up to no less than the true loss of any selection of them.
    """

    def __init__(self, patterns: Sequence[Sequence[int]], runs: Sequence[Run], traffic: RouteTraffic) -> None:
        self._runs, self._traffic = runs, traffic
        self._hops = {n: list(pairwise(patterns[n])) for n in sorted({run.trip.pattern for run in runs})}
        self._calls = {
            n: {hop: k for k, hop in reversed([*enumerate(hops)])} for n, hops in self._hops.items()
        }
        users: dict[_Hop, set[int]] = defaultdict(set)
        for n, hops in self._hops.items():
            for hop in hops:
                users[hop].add(n)
        self._rides: dict[int, list[_Rides]] = defaultdict(list)
        for origin, goal in dict.fromkeys(ends for n in self._hops for ends in self._stretches(n, users)):
            calls = {n: self._calls[n] for n in sorted(users[origin[0]] & users[goal[0]])}
            rides = _Rides((origin, goal), calls, [run for run in runs if run.trip.pattern in calls], traffic)
            for n in calls:
                self._rides[n].append(rides)

    def rider_min(self, run: Run, from_call: int, gone: Container[Run]) -> float:
        """The waiting that it adds to take this run out as well, from that call on."""
        return sum(rides.rider_min(run, from_call, gone) for rides in self._rides[run.trip.pattern])

    def gap_min(self, run: Run, gone: Container[Run]) -> tuple[float, float]:
        """The longest gap that this leaves, infinite for a day's first or last trip; and the usual one."""
        return max(rides.gap_min(run, gone) for rides in self._rides[run.trip.pattern])

    def follower(self, run: Run, call: int, gone: Container[Run]) -> tuple[Run, int, float] | None:
        """The next run to all its later stops, with its call here and the wait; None if it lacks room."""
        hops, late_s = self._hops[run.trip.pattern], self._traffic.late_s
        calls = {n: own[hops[call]] for n, own in self._calls.items() if own.keys() >= {*hops[call:]}}
        here_s = run.time_s(call) + late_s.get(run, 0)
        waits_s = {
            other: other.time_s(calls[other.trip.pattern]) + late_s.get(other, 0) - here_s
            for other in self._runs
            if other.leaves_s - _HOUR_S <= here_s <= other.ends_s + late_s.get(other, 0)
            and other.trip.pattern in calls
        }
        coming = (other for other, wait_s in waits_s.items() if wait_s > 0 and other not in gone)
        if (behind := min(coming, key=waits_s.__getitem__, default=None)) is None:
            return None
        there = calls[behind.trip.pattern]
        load = max(
            self.aboard(run, call + k) + self.aboard(behind, there + k) for k in range(len(hops) - call)
        )
        return (behind, there, waits_s[behind]) if load <= self._traffic.capacity else None

    def aboard(self, run: Run, call: int) -> float:
        done = call / len(self._hops[run.trip.pattern])
        return share_aboard(done) * self._traffic.riders[run]

    def _stretches(
        self, pattern: int, users: Mapping[_Hop, set[int]]
    ) -> Iterator[tuple[tuple[_Hop, ...], tuple[_Hop, ...]]]:
        parts = [tuple(hops) for _, hops in groupby(dict.fromkeys(self._hops[pattern]), users.__getitem__)]
        return ((origin, goal) for n, origin in enumerate(parts) for goal in parts[n:])


def _pairs(hops: int) -> int:
    return hops * (hops + 1) // 2
