"""This module gives demand from the agency's file, and fills and reports its gaps."""

from collections.abc import Mapping
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from busbridge.files.figures.days import DAY_SIZE
from busbridge.files.figures.sums import ANYWHERE, Pair
from busbridge.files.times import DayType
from busbridge.messages.plan.assumption import Assumption
from busbridge.railway.network.area import Area, Floats
from busbridge.railway.network.hours import Hour, hours_between
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.counts import Counts
from busbridge.situation.demand.gravity import distribute
from busbridge.situation.demand.profile import DemandProfile
from busbridge.situation.demand.source import Trips


class _Figures:
    """The trips of one hour or day, as arrays."""

    def __init__(self, trips: Mapping[Pair, float], stations: list[str]) -> None:
        position = {station: k for k, station in enumerate(stations)}
        self._stations = stations
        self._pairs = np.array([(position[a], position[b]) for a, b in trips]).T
        self._trips = np.array(list(trips.values()))

    def entries(self, factor: float) -> dict[str, float]:
        sums = np.bincount(self._pairs[0], self._trips * factor, len(self._stations))
        return {station: trips for station, trips in zip(self._stations, sums.tolist(), strict=True) if trips}

    def within(self, area: Area) -> Floats:
        """A row for each origin, and a last column for entries with no destination."""
        places = area.position | {ANYWHERE: len(area)}
        origin, destination = np.array([places.get(s, -1) for s in self._stations])[self._pairs]
        inside = (origin >= 0) & (destination >= 0)
        matrix = np.zeros((len(area), len(area) + 1))
        matrix[origin[inside], destination[inside]] = self._trips[inside]
        return matrix


class CountedDemand:
    """Counted demand is the trips of any hour, from a file's counts."""

    def __init__(
        self, name: str, counts: Counts, zone: ZoneInfo, settings: DemandSettings, profile: DemandProfile
    ) -> None:
        self._name = name
        self._zone = zone
        self._settings = settings
        self._profile = profile
        self.findings = counts.findings
        self._per_hour = counts.per_hour
        self._part_hours = counts.part_hours
        self._stations = sorted({s for trips in counts.trips.values() for pair in trips for s in pair})
        self._days: dict[DayType | None, dict[int | None, _Figures]] = {}
        for when, trips in counts.trips.items():
            self._days.setdefault(when.day, {})[when.hour] = _Figures(trips, self._stations)

    @property
    def stations(self) -> list[str]:
        return [station for station in self._stations if station != ANYWHERE]

    @property
    def commonest_day(self) -> DayType:
        return self._nearest_day("weekday") or "weekday"

    def entries_by_hour(self, day: DayType) -> dict[int, dict[str, float]]:
        """The trips that start at each station, in the hours that the file has; else in its busiest."""
        hours = self._days[self._nearest_day(day)]
        peak = max(range(24), key=lambda hour: self._profile.share(day, hour))
        of_day = 1 if self._per_hour else self._profile.share(day, peak)
        return {
            peak if hour is None else hour: figures.entries(
                self._settings.scale * (of_day if hour is None else 1)
            )
            for hour, figures in hours.items()
        }

    def trips(self, area: Area, minutes: Floats, start: datetime, end: datetime) -> Trips:
        guesses: list[str] = []
        matrix = np.zeros_like(minutes)
        for hour in hours_between(start, end, self._zone):
            matrix += hour.share * self._in_hour(hour, area, minutes, guesses)
        if ANYWHERE in self._stations:
            guesses.append("The file counts entries only: where those riders go is estimated.")
        basis = self._settings.basis
        source = f"Demand is {'from the counts in' if basis == 'counted' else basis + ', from'} {self._name}."
        assumptions = [
            Assumption(topic="demand", text=f"{source} {self.findings.account}", estimate=basis != "counted"),
            *(Assumption(topic="demand", text=text, estimate=True) for text in dict.fromkeys(guesses)),
            *(Assumption(topic="demand", text=text, estimate=True) for text in self.findings.warnings),
        ]
        uncounted = frozenset(area.ids) - frozenset(self._stations)
        return Trips(matrix * self._settings.scale, tuple(assumptions), uncounted)

    def _in_hour(self, hour: Hour, area: Area, minutes: Floats, guesses: list[str]) -> Floats:
        day = self._nearest_day(hour.day)
        size = DAY_SIZE[hour.day] / DAY_SIZE[day or hour.day]
        if day not in (None, hour.day):
            guesses.append(f"The file has no {hour.day} figures: {size:.0%} of its {day} ones stand in.")
        hours = self._days[day]
        exact = hours.get(None if self._per_hour and None in hours else hour.hour)
        if exact and day in (None, hour.day):
            if minutes_covered := self._part_hours.get(hour.hour):
                guesses.append(
                    f"The file covers only {minutes_covered} minutes of the hour from {hour.hour:02}:00."
                )
            return self._matrix([exact], list(hours.values()), area, minutes)
        daily = size * self._matrix(list(hours.values()), list(hours.values()), area, minutes)
        if None in hours and self._per_hour:
            return daily
        if None in hours:
            guesses.append("Its figures are taken as a day's trips, and spread by a time-of-day profile.")
            return self._profile.spread(daily, hour, area)
        guesses.append(
            f"The file has no {hour.day} figures for {hour.hour:02}:00: other hours are scaled to it."
        )
        covered = sum(self._profile.share(day or hour.day, h) for h in hours if h is not None)
        return self._profile.spread((daily + daily.T) / 2 / max(covered, 0.01), hour, area)

    def _nearest_day(self, wanted: DayType) -> DayType | None:
        if None in self._days and wanted not in self._days:
            return None
        return min(self._days, key=lambda day: abs(DAY_SIZE[day or wanted] - DAY_SIZE[wanted]))

    def _matrix(self, wanted: list[_Figures], day: list[_Figures], area: Area, minutes: Floats) -> Floats:
        """Entries are sent where the whole day's entries come from, as most riders return."""
        trips = np.sum([figures.within(area) for figures in wanted], axis=0)
        if ANYWHERE not in self._stations:
            return np.asarray(trips[:, :-1])
        pull = np.sum([figures.within(area)[:, -1] for figures in day], axis=0)
        return np.asarray(trips[:, :-1] + distribute(trips[:, -1], pull, minutes, area.km))
