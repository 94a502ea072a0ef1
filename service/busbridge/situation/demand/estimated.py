"""Demand from the timetable alone: agencies run trains roughly where and when people travel."""

from datetime import UTC, datetime, time, timedelta

import numpy as np

from busbridge.files.doubts import Findings
from busbridge.messages.plan.assumption import Assumption
from busbridge.railway.network.area import Area, Floats
from busbridge.railway.network.hours import day_type, hours_between
from busbridge.railway.network.model import Network
from busbridge.railway.network.modes import is_tram
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.gravity import distribute
from busbridge.situation.demand.profile import Profile
from busbridge.situation.demand.source import Trips

_WEEKEND_LOAD = 0.7
"""Riders a train at weekends, over those on weekdays."""


class EstimatedDemand:
    findings = Findings("no file, so it is estimated from the timetable")

    def __init__(self, network: Network, settings: DemandSettings, profile: Profile) -> None:
        self._network = network
        self._settings = settings
        self._profile = profile

    def trips(self, area: Area, minutes: Floats, start: datetime, end: datetime) -> Trips:
        entries = self._daily_entries(area, start)
        daily = distribute(entries, entries, minutes, area.km)
        hours = hours_between(start, end, self._network.timezone)
        matrix = np.sum([hour.share * self._profile.spread(daily, hour, area) for hour in hours], axis=0)
        text = (
            "Demand is estimated from the timetable, not counted, and may be out by a factor of two or more."
            " Give the agency's counts with demand.file."
        )
        return Trips(matrix * self._settings.scale, (Assumption(topic="demand", text=text, estimate=True),))

    def _daily_entries(self, area: Area, at: datetime) -> Floats:
        zone = self._network.timezone
        day = at.astimezone(zone).date()
        midnight = datetime.combine(day, time(), zone).astimezone(UTC)
        service = self._network.service(midnight, midnight + timedelta(days=1))
        entries = np.zeros(len(area))
        for pattern, per_hour in service.trains_per_hour.items():
            tram = is_tram(self._network.routes[pattern.route_id].route_type)
            riders = self._settings.riders_per_tram_call if tram else self._settings.riders_per_call
            np.add.at(entries, area.positions(pattern.stations), 24 * per_hour * riders)
        return entries * (1 if day_type(day) == "weekday" else _WEEKEND_LOAD)
