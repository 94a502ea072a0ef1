"""This module reads the days that figures cover: dates, named days and months, as averages or as sums."""

import calendar
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, timedelta

from busbridge.files.figures.kind import FigureKind
from busbridge.files.table import heading_key
from busbridge.files.tables.layout import DayLabels
from busbridge.files.tables.options import Period
from busbridge.files.times import DayType, day_types, month_in, weekdays_in

DAY_SIZE: dict[DayType, float] = {"weekday": 1, "saturday": 0.55, "sunday": 0.4}
"""A day's trips over a weekday's, where a file does not tell."""
_WEEK = frozenset(range(7))
_SUNDAY = frozenset({6})
_WEEKS = {"week": 1, "month": 365.25 / 12 / 7, "year": 365.25 / 7}
_LETTERS = {"w": "weekday", "a": "saturday", "u": "sunday"}
"""As the transit agencies of the United States write types of day."""


def sums_over(times_too_many: float) -> tuple[str, ...]:
    """The periods over which figures may be sums, if they are so many times what a day could hold."""
    periods = [name for name, weeks in _WEEKS.items() if 7 * weeks > times_too_many]
    return tuple(sorted(periods, key="week".__eq__))


@dataclass(frozen=True)
class Days:
    """This is a date, a month or a named day. Its figures are added up; those of several are averaged."""

    name: str = field(compare=False)
    key: str
    """The same however the name was typed."""
    kinds: tuple[DayType | None, ...]
    summed: float
    """How many days a figure is the sum of."""
    weight: float
    unit: str
    """What there are several of: dates, months or named days."""
    within: str = field(default="", compare=False)
    """The month or year."""


class DayReader:
    """This makes out which days each of a sheet's labels means, in the light of them all."""

    def __init__(self, stamps: Collection[DayLabels], source: str, period: Period, kind: FigureKind) -> None:
        self._period, self._section, options = period, kind.section, kind.options
        self._holidays = frozenset(options.holidays)
        self._given = {heading_key(label): weekdays_in(days) for label, days in options.days.items()}
        self._is_day_of_month = any(s.month and s.day.isdigit() and int(s.day) > 7 for s in stamps)
        texts = {self._date_text(stamp) for stamp in stamps} - {""}
        self._dates = kind.dates((t for t in texts if options.date_format or not month_in(t)), source)
        self._any_stamped = any(map(any, stamps)) and not kind.may_overlap
        labels = {heading_key(stamp.day) for stamp in stamps}
        self._letters = _LETTERS if labels - {""} == _LETTERS.keys() else {}
        self._dated: dict[str, set[date]] = defaultdict(set)
        for stamp in stamps:
            if stamp.date in self._dates and stamp.day:
                self._dated[stamp.day].add(self._dates[stamp.date])
        # A date with rows for several types of day only says in which month or season they were counted.
        self._dates_are_months = sum(map(len, self._dated.values())) > 1.5 * len(self._dates)
        self._dates_are_months |= len(self._dates) > 2 and all(day.day == 1 for day in self._dates.values())
        self.unknown_labels: set[str] = set()
        """Types of day that are not known. They give way to the date, if there is one."""

    def read(self, stamp: DayLabels) -> Days:
        """Raises a ValueError that says what cannot be read."""
        text = self._date_text(stamp)
        when = self._dates.get(text)
        month = (when.year, when.month) if when else month_in(text or f"{stamp.month} {stamp.year}".strip())
        if text and not (when or month or weekdays_in(text)):
            raise ValueError(f"{text[:40]!r} is not a date like the rest ({self._section}.date_format)")
        if self._any_stamped and not any(stamp):
            raise ValueError("a count with no date or day")
        label = "" if self._is_day_of_month else stamp.day if when or month or not text else text
        if when and self._period in ("hour", "day") and not self._dates_are_months:
            is_holiday = stamp.holiday or when in self._holidays
            weekdays = _SUNDAY if is_holiday else self._on_date(when, label)
            return Days(str(when), str(when), day_types(weekdays), 1, 1, "date")
        weekdays = _SUNDAY if stamp.holiday else self._named(label)
        if label and not weekdays:
            self.unknown_labels.add(label)
            raise ValueError(f"{label[:40]!r} is not a date or type of day ({self._section}.days)")
        summed = self._count(weekdays or _WEEK, month)
        if not summed:
            raise ValueError(f"{self._section}.period holds no day of the type {label[:40]!r}")
        within = "{}-{:02}".format(*month) if month else f"{stamp.month} {stamp.year}".strip()
        within = str(when) if when and self._period != "month" else within
        unit = "day" if not within else "year" if within == stamp.year else "month"
        unit = "period" if stamp.month and not (month or month_in(f"{stamp.month} 2000")) else unit
        weight = len(weekdays or _WEEK) if self._period in ("hour", "day") else summed
        name = f"{within} {label}{' holiday' * stamp.holiday}".strip()
        return Days(name, heading_key(name), day_types(weekdays) or (None,), summed, weight, unit, within)

    def _date_text(self, stamp: DayLabels) -> str:
        if stamp.date or not self._is_day_of_month:
            return stamp.date
        month = month_in(f"{stamp.month} {stamp.year}".strip())
        return f"{month[0]}-{month[1]}-{stamp.day}" if month else f"{stamp.day} {stamp.month}"

    def _named(self, label: str) -> frozenset[int]:
        key = heading_key(label)
        return self._given.get(key) or weekdays_in(self._letters.get(key, label))

    def _on_date(self, when: date, label: str) -> frozenset[int]:
        """The label wins, as it knows of holidays; the date picks among the days that it allows."""
        own = frozenset({when.weekday()})
        named = self._named(label) or self._learnt(label)
        if label and not named and not label.isdigit():
            self.unknown_labels.add(label)
        return own if not named or own <= named else frozenset({max(named)})

    def _learnt(self, label: str) -> frozenset[int]:
        """A code means the types of day of which it marks most dates."""
        every, marked = (
            Counter(day_types({day.weekday()}) for day in days)
            for days in (self._dates.values(), self._dated.get(label, ()))
        )
        return frozenset(n for n in _WEEK if 2 * marked[day_types({n})] > every[day_types({n})])

    def _count(self, weekdays: frozenset[int], month: tuple[int, int] | None) -> float:
        if isinstance(self._period, tuple):
            first, length = self._period[0], (self._period[1] - self._period[0]).days + 1
        elif self._period == "month" and month:
            first, length = date(*month, 1), calendar.monthrange(*month)[1]
        else:
            return _WEEKS[self._period] * len(weekdays) if self._period in _WEEKS else 1
        days = (first + timedelta(days=n) for n in range(length))
        return sum((6 if day in self._holidays else day.weekday()) in weekdays for day in days)
