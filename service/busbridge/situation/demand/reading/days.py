"""The days that a file's figures cover: dates, named days and months, as averages or as sums."""

import calendar
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

from busbridge.errors import InputError
from busbridge.files.table import heading_key
from busbridge.files.times import DayType, date_readings, day_types, month_in, weekdays_in
from busbridge.settings.demand import DemandSettings, Period
from busbridge.situation.demand.layout.model import Stamp

_WEEK = frozenset(range(7))
_SUNDAY = frozenset({6})
_WEEKS = {"week": 1, "month": 365.25 / 12 / 7, "year": 365.25 / 7}
_LETTERS = {"w": "weekday", "a": "saturday", "u": "sunday"}
"""As the transit agencies of the United States write types of day."""


@dataclass(frozen=True)
class Days:
    """The figures of one such are added up; those of several are averaged."""

    name: str
    kinds: tuple[DayType | None, ...]
    summed: float
    """How many days a figure is the sum of."""
    weight: float
    unit: str
    """What there are several of: dates, months or named days."""
    within: str = ""
    """The month or year."""


class DayReader:
    def __init__(
        self, stamps: Collection[Stamp], source: str, period: Period, settings: DemandSettings
    ) -> None:
        self._period = period
        self._holidays = frozenset(settings.holidays)
        self._given = {heading_key(label): weekdays_in(days) for label, days in settings.days.items()}
        self._is_day_of_month = any(s.month and s.day.isdigit() and int(s.day) > 7 for s in stamps)
        self._dates = _dates({self._date_text(s) for s in stamps} - {""}, source, settings.date_format)
        self._any_stamped = any(map(any, stamps))
        labels = {heading_key(stamp.day) for stamp in stamps}
        self._letters = _LETTERS if labels - {""} == _LETTERS.keys() else {}
        self._dated: dict[str, set[date]] = defaultdict(set)
        for stamp in stamps:
            if stamp.date in self._dates and stamp.day:
                self._dated[stamp.day].add(self._dates[stamp.date])
        # A date with rows for several types of day only says in which month or season they were counted.
        self._dates_are_months = sum(map(len, self._dated.values())) > 1.5 * len(self._dates)
        self.unknown_labels: set[str] = set()
        """Those that gave way to the date."""

    def read(self, stamp: Stamp) -> Days:
        """Raises a ValueError that says what cannot be read."""
        text = self._date_text(stamp)
        when = self._dates.get(text)
        month = (when.year, when.month) if when else month_in(text or f"{stamp.month} {stamp.year}".strip())
        if text and not (when or month or weekdays_in(text)):
            raise ValueError(f"{text[:40]!r} is not a date like the rest (demand.date_format)")
        if self._any_stamped and not any(stamp):
            raise ValueError("a count with no date or day")
        label = "" if self._is_day_of_month else stamp.day if when or month or not text else text
        if when and self._period in ("hour", "day") and not self._dates_are_months:
            is_holiday = stamp.holiday or when in self._holidays
            weekdays = _SUNDAY if is_holiday else self._on_date(when, label)
            return Days(str(when), day_types(weekdays), 1, 1, "date")
        weekdays = _SUNDAY if stamp.holiday else self._named(label)
        if label and not weekdays:
            raise ValueError(f"{label[:40]!r} is not a date or type of day (demand.days)")
        summed = self._count(weekdays or _WEEK, month)
        if not summed:
            raise ValueError(f"demand.period holds no day of the type {label[:40]!r}")
        within = "{}-{:02}".format(*month) if month else f"{stamp.month} {stamp.year}".strip()
        within = str(when) if when and self._period != "month" else within
        unit = "day" if not within else "year" if within == stamp.year else "month"
        unit = "period" if stamp.month and not (month or month_in(f"{stamp.month} 2000")) else unit
        weight = len(weekdays or _WEEK) if self._period in ("hour", "day") else summed
        name = f"{within} {label}{' holiday' * stamp.holiday}".strip()
        return Days(name, day_types(weekdays) or (None,), summed, weight, unit, within)

    def _date_text(self, stamp: Stamp) -> str:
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


def _dates(texts: set[str], source: str, form: str | None) -> dict[str, date]:
    """By the form that reads most of them."""
    readings = date_readings(sorted(text for text in texts if form or not month_in(text)), form)
    if len(readings) > 1:
        odd = next(text for text, day in readings[0].items() if readings[1].get(text) != day)
        raise InputError(source, f"dates like {odd} can be read two ways; set demand.date_format")
    return readings[0] if readings else {}
