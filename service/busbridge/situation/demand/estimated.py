"""Demand from the timetable alone: agencies run trains roughly where and when people travel."""

from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from itertools import pairwise

import numpy as np

from busbridge.files.doubts import Findings
from busbridge.messages.plan.assumption import Assumption
from busbridge.railway.network.area import Area, Floats
from busbridge.railway.network.hours import day_type, hours_between
from busbridge.railway.network.model import Network, Pattern
from busbridge.railway.network.modes import is_tram
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.gravity import distribute
from busbridge.situation.demand.profile import Profile
from busbridge.situation.demand.rides import ride_hops
from busbridge.situation.demand.source import Trips

_WEEKEND_LOAD = 0.7
"""Riders a train at weekends, over those on weekdays."""
RIDE_HOPS = 7
"""The hops from call to call that the average rider makes, as in BART's counted trips."""


class EstimatedDemand:
    """Demand for a network with no counts: so many riders for each call by a train."""

    findings = Findings("no file, so it is estimated from the timetable")

    def __init__(self, network: Network, settings: DemandSettings, profile: Profile) -> None:
        self._network = network
        self._settings = settings
        self._profile = profile
        self._tram_hops = lru_cache(maxsize=2)(self._count_tram_hops)

    def trips(self, area: Area, minutes: Floats, start: datetime, end: datetime) -> Trips:
        daily = self._daily(area, minutes, start.astimezone(self._network.timezone).date())
        hours = hours_between(start, end, self._network.timezone)
        matrix = np.sum([hour.share * self._profile.spread(daily, hour, area) for hour in hours], axis=0)
        text = (
            "Demand is estimated from the timetable, not counted, and may be out by a factor of two or more."
            " Give the agency's counts with demand.file."
        )
        return Trips(matrix * self._settings.scale, (Assumption(topic="demand", text=text, estimate=True),))

    def _daily(self, area: Area, minutes: Floats, day: date) -> Floats:
        """A day's trips.

        Tram stops are many and close, so riders whom the gravity model sends across town would stay on board
        for many more calls than real ones do, and overfill the trams. Their number is cut until the average
        tram holds only those who boarded at its last `RIDE_HOPS` calls.
        """
        size = 1 if day_type(day) == "weekday" else _WEEKEND_LOAD
        by_train, by_tram, tram_hops_run = np.zeros(len(area)), np.zeros(len(area)), 0.0
        for pattern, trains in self._trains(day).items():
            tram = self._is_tram(pattern)
            riders = self._settings.riders_per_tram_call if tram else self._settings.riders_per_call
            np.add.at(by_tram if tram else by_train, area.positions(pattern.stations), trains * riders * size)
            tram_hops_run += (
                tram * trains * sum({*hop} <= area.position.keys() for hop in pairwise(pattern.stations))
            )
        room = tram_hops_run * self._settings.riders_per_tram_call * size * RIDE_HOPS
        daily = distribute(by_train + by_tram, by_train + by_tram, minutes, area.km)
        for _ in range(3 if room else 0):
            ridden = float((daily * self._tram_hops(tuple(area.ids), day)).sum())
            if ridden <= room:
                break
            by_tram *= room / ridden
            daily = distribute(by_train + by_tram, by_train + by_tram, minutes, area.km)
        return daily

    def _trains(self, day: date) -> dict[Pattern, float]:
        midnight = datetime.combine(day, time(), self._network.timezone).astimezone(UTC)
        service = self._network.service(midnight, midnight + timedelta(days=1))
        return {pattern: 24 * per_hour for pattern, per_hour in service.trains_per_hour.items()}

    def _is_tram(self, pattern: Pattern) -> bool:
        return is_tram(self._network.routes[pattern.route_id].route_type)

    def _count_tram_hops(self, station_ids: tuple[str, ...], day: date) -> Floats:
        patterns = self._trains(day)
        return ride_hops(station_ids, patterns, self._network, set(filter(self._is_tram, patterns)))
