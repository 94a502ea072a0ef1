"""This module estimates demand from the timetable, as trains run roughly where people travel."""

from datetime import UTC, date, datetime, time, timedelta

import numpy as np

from busbridge.files.doubts import Findings
from busbridge.messages.plan.assumption import Assumption
from busbridge.railway.network.area import Area, Floats
from busbridge.railway.network.hours import day_type, hours_between
from busbridge.railway.network.model import Network
from busbridge.railway.network.modes import is_tram
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.gravity import distribute
from busbridge.situation.demand.profile import DemandProfile
from busbridge.situation.demand.rides import ride_hops
from busbridge.situation.demand.source import Trips

_WEEKEND_LOAD = 0.7
"""Riders a train at weekends, over those on weekdays."""
RIDE_HOPS = 7
"""The hops from call to call that the average rider makes, as in BART's counted trips."""


class EstimatedDemand:
    """Estimated demand, for a network with no counts, is so many riders for each call by a train."""

    findings = Findings("no file, so it is estimated from the timetable")

    def __init__(self, network: Network, settings: DemandSettings, profile: DemandProfile) -> None:
        self._network = network
        self._settings = settings
        self._profile = profile
        self._last: tuple[Floats, date, Floats] | None = None
        """The journey times, day and trips last worked out: one outage asks for many hours of them."""

    def trips(self, area: Area, minutes: Floats, start: datetime, end: datetime) -> Trips:
        day, last = start.astimezone(self._network.timezone).date(), self._last
        daily = last[2] if last and last[0] is minutes and last[1] == day else self._daily(area, minutes, day)
        self._last = minutes, day, daily
        hours = hours_between(start, end, self._network.timezone)
        matrix = sum(hour.share * self._profile.spread(daily, hour, area) for hour in hours)
        text = (
            "Demand is estimated from the timetable, not counted, and may be out by a factor of two or more."
            " Give the agency's counts with demand.file."
        )
        return Trips(
            np.asarray(matrix * self._settings.scale), (Assumption(topic="demand", text=text, estimate=True),)
        )

    def _daily(self, area: Area, minutes: Floats, day: date) -> Floats:
        """A day's trips.

        Tram stops are many and close, so riders whom the gravity model sends across town would stay on board
        for many more calls than real ones do, and overfill the trams. Their number is cut until the average
        tram holds only those who boarded at its last `RIDE_HOPS` calls.
        """
        midnight = datetime.combine(day, time(), self._network.timezone).astimezone(UTC)
        per_hour = self._network.service(midnight, midnight + timedelta(days=1)).trains_per_hour
        trams = {p for p in per_hour if is_tram(self._network.routes[p.route_id].route_type)}
        size = 24 * (1 if day_type(day) == "weekday" else _WEEKEND_LOAD)
        by_train, by_tram, room = np.zeros(len(area)), np.zeros(len(area)), 0.0
        for pattern, trains in per_hour.items():
            calls = area.positions(pattern.stations)
            if pattern in trams:
                riders = size * trains * self._settings.riders_per_tram_call
                np.add.at(by_tram, calls, riders)
                room += riders * RIDE_HOPS * max(len(calls) - 1, 0)
            else:
                np.add.at(by_train, calls, size * trains * self._settings.riders_per_call)
        daily = distribute(by_train + by_tram, by_train + by_tram, minutes, area.km)
        if room:
            hops = ride_hops(area.ids, per_hour, self._network, trams)
            # Riders from other lines stay on the trams, so one cut is not quite enough.
            for _ in range(3):
                if (ridden := float((daily * hops).sum())) > room:
                    by_tram *= room / ridden
                    daily = distribute(by_train + by_tram, by_train + by_tram, minutes, area.km)
        return daily
