"""This module finds when the closed trains would have run. Nobody sets out after the last one."""

from collections.abc import Mapping, Sequence
from datetime import datetime, time, timedelta

import numpy as np

from busbridge.railway.network.area import Floats
from busbridge.railway.network.model import Network, Pattern
from busbridge.situation.rail.damage import Damage

_DAY = timedelta(days=1)
_HOUR_S = 3600
_SMALL_HOURS = time(2), time(5)
_SHORTEST_NIGHT_S = 1.5 * _HOUR_S
"""A longer gap between trains that reaches into the small hours is the night. Any other is a headway."""


class ServiceHours:
    """These are the service hours of the patterns that closures damage, between two moments."""

    def __init__(
        self, network: Network, damage: Mapping[Pattern, Damage], start: datetime, end: datetime
    ) -> None:
        self._calls_s = network.calls_s(damage, start - _DAY, end + _DAY, usual=True)
        self._closed_s = [times[:, damage[p].first_broken] for p, times in self._calls_s.items()]
        zone = network.timezone
        days = [start.astimezone(zone).date() + n * _DAY for n in range(-1, 3)]
        self._small_hours_s = np.array(
            [[datetime.combine(day, hour, zone).timestamp() for day in days] for hour in _SMALL_HOURS]
        )

    def shares(self, journeys: Sequence[tuple[str, str]], moments_s: Floats) -> Floats:
        """For each journey, the share of each step between the moments in which its riders would set out.

        A journey that no one train makes goes by all the trains that are closed. So does every journey when
        the night is hours away.
        """
        shares = np.tile(self._in_service(self._closed_s, moments_s), (len(journeys), 1))
        if self._in_service(self._closed_s, moments_s[[0, -1]] + [-2 * _HOUR_S, 2 * _HOUR_S]) == 1:
            return shares
        calls = [(times, {s: n for n, s in enumerate(p.stations)}) for p, times in self._calls_s.items()]
        for row, (a, b) in enumerate(journeys):
            direct = [times[:, at[a]] for times, at in calls if a in at and at[a] < at.get(b, -1)]
            if any(map(len, direct)):
                shares[row] = self._in_service(direct, moments_s)
        return shares

    def _in_service(self, times_s: Sequence[Floats], moments_s: Floats) -> Floats:
        """Each train takes those who came since the one before. The day's first takes one headway's worth."""
        trains_s = np.unique(np.concatenate([[], *times_s]))
        before_s = np.append(-np.inf, trains_s)[:-1]
        from_s, to_s = self._small_hours_s[:, :, None]
        is_first = ((before_s < to_s) & (trains_s > from_s)).any(axis=0)
        is_first &= trains_s - before_s > _SHORTEST_NIGHT_S
        headway_s = np.diff(trains_s, append=np.inf).clip(max=_HOUR_S)
        since_s = np.where(is_first | np.isinf(before_s), trains_s - headway_s, before_s)
        so_far_s = (moments_s[:, None].clip(since_s, trains_s) - since_s).sum(axis=1)
        return np.asarray((np.diff(so_far_s) / np.diff(moments_s)).round(6))
