"""This module spreads a day's trips over its hours."""

from collections.abc import Sequence

import numpy as np

from busbridge.files.times import DayType
from busbridge.railway.network.area import Area, Floats
from busbridge.railway.network.hours import Hour
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.gravity import ratio

_TIDE = {5: 1, 6: 1, 7: 1, 8: 1, 9: 0.8, 10: 0.4, 15: -0.4, 16: -0.8, 17: -1, 18: -1, 19: -0.6}
"""By weekday hour, how strongly trips head for the centre, or away from it."""
_CENTRE_KM = 2


class DemandProfile:
    """A profile is each hour's share of a day's trips, and which way they lean in the peaks."""

    def __init__(self, settings: DemandSettings, centre: Sequence[str]) -> None:
        self._settings = settings
        self._centre = centre
        self._last: tuple[Floats, Floats] | None = None
        """The day's trips last spread, and their inwardness: an outage asks for many hours of one day."""

    def share(self, day: DayType, hour: int) -> float:
        """Of the day's trips."""
        weights = self._settings.weekday_profile if day == "weekday" else self._settings.weekend_profile
        return weights[hour] / sum(weights)

    def spread(self, daily: Floats, hour: Hour, area: Area) -> Floats:
        """That whole hour's trips. The peak shifts trips between a pair's two directions, adding none."""
        trips = daily * self.share(hour.day, hour.hour)
        tide = _TIDE.get(hour.hour, 0) if hour.day == "weekday" else 0
        if not tide:
            return trips
        tilt = tide * (2 * self._settings.peak_direction_share - 1)
        tilted = trips * (1 + tilt * self._inwardness(daily, area))
        return tilted * ratio(trips + trips.T, tilted + tilted.T)

    def _inwardness(self, daily: Floats, area: Area) -> Floats:
        """From -1, for a trip from the centre to the outskirts, to 1 for the way back."""
        if (last := self._last) and last[0] is daily:
            return last[1]
        centre = area.positions(self._centre)
        busy = np.bincount(centre, minlength=len(area)) if len(centre) else daily.sum(axis=0)
        central = (busy / (1 + (area.km / _CENTRE_KM) ** 2)).sum(axis=1) ** 2
        self._last = last = daily, ratio(central - central[:, None], central + central[:, None])
        return last[1]
