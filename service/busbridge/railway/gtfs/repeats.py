"""This module finds the trains that a timetable lists more than once."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np

from busbridge.files.faults import some
from busbridge.railway.network.calendar import ServiceDays
from busbridge.railway.network.model import Note, Pattern, Route
from busbridge.railway.network.schedule import Trains


def without_repeats(
    grouped: Sequence[tuple[Pattern, Trains]], services: Sequence[ServiceDays], routes: Mapping[str, Route]
) -> tuple[list[tuple[Pattern, Trains]], list[Note]]:
    """Trains of one route with the same calls at the same times count once on a day that they share."""
    days = _Days(services)
    repeats: Counter[str] = Counter()
    kept = []
    for pattern, trains in grouped:
        wholly, partly = days.repeats(trains)
        if wholly or partly:
            repeats[pattern.route_id] += len(wholly) + len(partly)
            times_s, runs = np.delete(trains.times_s, wholly, axis=0), np.delete(trains.services, wholly)
            kept.append((replace(pattern, trips=len(runs)), Trains(times_s, runs, repeats=bool(partly))))
        else:
            kept.append((pattern, trains))
    notes = []
    if repeats:
        text = (
            f"The timetable lists {_trains(repeats, routes)} again, with the same calls and times on the same"
            " days: each counts once."
        )
        notes.append(Note(text, frozenset(repeats)))
    if shared := _under_two_routes(kept, days, routes):
        text = (
            f"The timetable lists {_trains(shared, routes)} under two route ids or directions: both count,"
            " so waits may be longer and estimated demand lower than the plan says."
        )
        notes.append(Note(text, frozenset(shared)))
    return kept, notes


class _Days:
    """The days of each service as the bits of a number, as a calendar may run for centuries."""

    def __init__(self, services: Sequence[ServiceDays]) -> None:
        self._services = services
        self._origin = min((first for days in services for first, _ in days.spans()), default=date.min)
        self._bits = cache(self._work_out_bits)

    def repeats(self, trains: Trains) -> tuple[list[int], list[int]]:
        """The trains that repeat others on all their days, and those that do on some."""
        wholly: list[int] = []
        partly: list[int] = []
        _, start, starters = np.unique(trains.times_s[:, 0], return_inverse=True, return_counts=True)
        alike = np.flatnonzero(starters[start] > 1).tolist()
        services = trains.services.tolist()
        taken: dict[bytes, int] = {}
        for train in sorted(alike, key=lambda train: -self._bits(services[train]).bit_count()):
            times, own = trains.times_s[train].tobytes(), self._bits(services[train])
            others = taken.get(times, 0)
            if own & others:
                (partly if own & ~others else wholly).append(train)
            taken[times] = own | others
        return wholly, partly

    def _work_out_bits(self, service: int) -> int:
        days, bits = self._services[service], 0
        if days.span:
            first, last = days.span
            length = (last - first).days + 1
            week = sum(1 << (weekday - first.weekday()) % 7 for weekday in days.weekdays)
            every_week = ((1 << 7 * (length // 7 + 1)) - 1) // 127
            bits = (week * every_week & (1 << length) - 1) << (first - self._origin).days
        removed, added = (
            sum(1 << (day - self._origin).days for day in dates if day >= self._origin)
            for dates in (days.removed, days.added)
        )
        return bits & ~removed | added


def _under_two_routes(
    grouped: Sequence[tuple[Pattern, Trains]], days: _Days, routes: Mapping[str, Route]
) -> Counter[str]:
    """Neither copy can go, as an alert may name either route."""
    namesakes = defaultdict(list)
    for pattern, trains in grouped:
        namesakes[routes[pattern.route_id].name, pattern.stations].append((pattern.route_id, trains))
    shared: Counter[str] = Counter()
    for alike in (alike for alike in namesakes.values() if len(alike) > 1):
        ids, parts = zip(*alike, strict=True)
        whole = Trains(np.vstack([p.times_s for p in parts]), np.hstack([p.services for p in parts]))
        together, *apart = (sum(map(len, days.repeats(trains))) for trains in (whole, *parts))
        if together > sum(apart):
            shared[ids[0]] += together - sum(apart)
    return shared


def _trains(counts: Counter[str], routes: Mapping[str, Route]) -> str:
    names = sorted({routes[route_id].name for route_id in counts})
    return f"{counts.total():,} train{'s' * (counts.total() > 1)} of {some(names)}"
