"""This module says which services run on a day, and which day stands in for one that has none."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

_WEEKS_COMPARED = 8


@dataclass(frozen=True)
class ServiceDays:
    """These are the days on which one `service_id` runs."""

    weekdays: frozenset[int] = frozenset()
    """Monday is 0."""
    span: tuple[date, date] | None = None
    added: frozenset[date] = frozenset()
    removed: frozenset[date] = frozenset()

    def runs_on(self, day: date) -> bool:
        if day in self.added or day in self.removed:
            return day in self.added
        return (
            self.span is not None and self.span[0] <= day <= self.span[1] and day.weekday() in self.weekdays
        )

    def spans(self) -> list[tuple[date, date]]:
        return ([self.span] if self.span else []) + [(day, day) for day in self.added]


@dataclass(frozen=True)
class LineService:
    """This is what one line runs under one `service_id`."""

    days: ServiceDays
    trips: int
    stations: frozenset[str]


class LineCalendar:
    """A line's calendar says which days the timetable covers for it, and which are ordinary."""

    def __init__(self, services: Sequence[LineService]) -> None:
        self._services = services
        self.stations = frozenset().union(*(service.stations for service in services))
        self.spans = _joined([span for service in services for span in service.days.spans()])

    def covers(self, day: date) -> bool:
        return any(first <= day <= last for first, last in self.spans)

    def stations_on(self, day: date) -> frozenset[str]:
        return frozenset().union(*(s.stations for s in self._services if s.days.runs_on(day)))

    def ordinary_days(self, like: date) -> list[date]:
        """Comparable days near `like` with the line's usual service: no holiday, no planned works."""
        served = {
            day: (self.stations_on(day), sum(s.trips for s in self._services if s.days.runs_on(day)))
            for day in _comparable_days(tuple(self.spans), like)
        }
        seen = Counter(served.values())
        # Most days decide whether the line runs at all: the odd one out is a holiday.
        running = [service for service in seen if service[1]]
        if not running or 2 * sum(seen[service] for service in running) < len(served):
            return [day for day, (_, trips) in served.items() if not trips]
        usual = max(running, key=lambda service: (len(service[0]), seen[service], service[1]))
        return [day for day, service in served.items() if service == usual]


class Calendar:
    """The calendar holds each line's own, and chooses the days that stand in for others."""

    def __init__(self, lines: Mapping[str, LineCalendar]) -> None:
        self.lines = lines
        self.stand_ins = lru_cache(maxsize=64)(self._stand_ins)

    def _stand_ins(self, day: date, usual: bool) -> Mapping[str, date]:
        """For each line that needs one, the day whose trains stand in for those of `day`."""
        covered = {name for name, line in self.lines.items() if line.covers(day)}
        served = frozenset().union(*(self.lines[name].stations for name in covered))
        choices = {}
        for name, line in self.lines.items():
            if name not in covered:
                # A line whose every station has other trains has been replaced or withdrawn, not forgotten.
                choices[name] = [] if line.stations <= served else line.ordinary_days(day)
            elif usual:
                today = line.stations_on(day)
                choices[name] = [
                    other for other in line.ordinary_days(day) if today < line.stations_on(other)
                ]
        votes = Counter(other for days in choices.values() for other in days)
        return {name: max(days, key=votes.__getitem__) for name, days in choices.items() if days}


@lru_cache(maxsize=64)
def _comparable_days(spans: tuple[tuple[date, date], ...], like: date) -> list[date]:
    """Remembered, as most lines of a timetable cover the same dates."""
    reach = 7 * _WEEKS_COMPARED
    near: set[int] = set()
    for first, last in spans:
        middle = min(max(like, first), last).toordinal()
        near.update(range(max(first.toordinal(), middle - reach), min(last.toordinal(), middle + reach) + 1))
    days = sorted(map(date.fromordinal, sorted(near)), key=lambda day: abs(day - like))
    same_weekday = [day for day in days if day.weekday() == like.weekday()]
    same_kind = [day for day in days if (day.weekday() < 5) == (like.weekday() < 5)]
    return (same_weekday or same_kind or days)[:_WEEKS_COMPARED]


def _joined(spans: list[tuple[date, date]]) -> list[tuple[date, date]]:
    """A gap of up to a week is days without trains; a longer one is time the timetable does not cover."""
    joined: list[tuple[date, date]] = []
    for first, last in sorted(spans):
        if joined and first - joined[-1][1] <= timedelta(days=7):
            joined[-1] = (joined[-1][0], max(last, joined[-1][1]))
        else:
            joined.append((first, last))
    return joined
