"""This module puts a text's days and hours on the calendar, as periods."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from itertools import pairwise

from busbridge.alerts.closures.model import Period
from busbridge.alerts.reading.when.days import UnclearTime, VagueTime, last_date
from busbridge.alerts.reading.when.items import DAY_MIN, DAY_START_MIN, PARTS, TimeItem, TimeItems
from busbridge.alerts.reading.when.spans import LATE_MIN, DaySpan, day_by_day, meant, spans_of, weekday_filter

AHEAD = timedelta(days=92)
"""How far hours that repeat without end are written out."""
_LONGEST = timedelta(days=731)
_DAY_END_MIN = DAY_MIN + DAY_START_MIN
_JUST_PAST = timedelta(hours=6)
"""An hour of the day that is longer ago than this is tomorrow's."""


@dataclass(frozen=True)
class Schedule:
    """A schedule is a text's days and hours, with the day on which they are read."""

    said: TimeItems
    now: datetime
    """In the network's time zone: when the text is taken to have been written."""
    repeats: bool
    """Hours that come with no day are those of every day."""

    def periods(self) -> list[Period]:
        parts = day_by_day(meant(self.said, self.repeats), self.said.flags)
        return [period for items in parts for period in self._periods(items)]

    def _periods(self, items: list[TimeItem]) -> list[Period]:
        weekdays, items = weekday_filter(items, self._recurs)
        spans, clocks = spans_of(items, self.said.flags, self._today)
        windows = self._windows(clocks, spans, weekdays)
        if not (spans or weekdays):
            if not windows:
                return []
            if not (
                self._recurs or (self.repeats and windows[0][0] is not None and self._has_end(windows[0]))
            ):
                return [self._once(*window) for window in windows]
        if not (windows or weekdays):
            return [self._unbroken(span) for span in spans]
        whole_days = windows or [(None, None)]
        return [
            self._window(day, *window)
            for span in spans or [DaySpan(None, None)]
            for day in self._days(span)
            if not weekdays or day.weekday() in weekdays
            for window in whole_days
        ]

    def moment(self) -> datetime | None:
        """The last day and hour that it names, as an end."""
        days, clocks = self.said.days, self.said.clocks
        minute = clocks[-1].minute if clocks else None
        if not days:
            return None if minute is None else self._once(None, minute).end
        whole_day = _DAY_END_MIN if days[-1].role == "until" else DAY_START_MIN
        return self._at(last_date(days[-1], self._today), whole_day if minute is None else minute)

    @property
    def _today(self) -> date:
        return (self.now - timedelta(minutes=DAY_START_MIN)).date()

    @property
    def _recurs(self) -> bool:
        return "recurring" in self.said.flags

    def _windows(
        self, clocks: Sequence[TimeItem], spans: Sequence[DaySpan], weekdays: set[int]
    ) -> list[tuple[int | None, int | None]]:
        windows: list[tuple[int | None, int | None]] = []
        for a, b in pairwise(clocks):
            if b.role == "until" and not (a.half_known or b.half_known) and (b.minute or 0) < (a.minute or 0):
                raise UnclearTime("it does not say whether its hours are before noon or after")
        for clock in clocks:
            if clock.role == "until" and windows and windows[-1][1] is None:
                windows[-1] = (windows[-1][0], clock.minute)
            else:
                windows.append((None, clock.minute) if clock.role == "until" else (clock.minute, None))
        tonight = any(item.named == "tonight" for item in self.said.items)
        parts = [PARTS[part] for part in PARTS if part in self.said.flags or (tonight and part == "evening")]
        if parts and not self.said.clocks:
            if self._recurs or weekdays or not spans:
                raise UnclearTime("it names a part of the day, but no hours")
            single = all(span.first and span.first == span.last for span in spans)
            if single and 1 in (len(parts), len(spans)):
                return [(parts[0][0], parts[-1][1])]
            if not any(self._is_one_night(span) for span in spans):
                raise VagueTime("it names a part of the day, but no hours")
            return [PARTS["evening"]]
        if tonight or "evening" in self.said.flags:
            # "Friday night from 00:30" is on Saturday's calendar day, as is the end of "tonight until 5am".
            return [(_after_midnight(start, end), end) for start, end in windows]
        return windows

    def _is_one_night(self, span: DaySpan) -> bool:
        """As in "the night of the 14th to the 15th"."""
        two_days = span.first and span.last and span.last - span.first == timedelta(days=1)
        return bool(two_days) and "one_night" in self.said.flags

    def _has_end(self, window: tuple[int | None, int | None]) -> bool:
        return window[1] is not None or (window[0] or 0) >= LATE_MIN

    def _once(self, start_min: int | None, end_min: int | None) -> Period:
        """Today's, or tomorrow's if that is well past."""
        if end_min is None:
            return Period(start=self._at(self._today, _late(start_min or 0)))
        days = (self._today + timedelta(days=n) for n in (-1, 0, 1))
        periods = (self._window(day, start_min, end_min) for day in days)
        period = (
            next(p for p in periods if p.end and p.end > self.now - self._grace(p))
            if end_min
            else self._window(self._today, start_min, DAY_MIN)
        )
        return period if start_min is not None else Period(end=period.end)

    def _grace(self, period: Period) -> timedelta:
        """Hours that have just passed are today's, but last night's are over."""
        return _JUST_PAST if period.start and period.start >= self._at(self._today, 0) else timedelta()

    def _unbroken(self, span: DaySpan) -> Period:
        start_min = DAY_START_MIN if span.start_min is None else span.start_min
        end_min = _DAY_END_MIN if span.end_min is None else span.end_min
        return Period(
            start=span.first and self._at(span.first, start_min),
            end=span.last and self._at(span.last, end_min),
        )

    def _window(self, day: date, start_min: int | None, end_min: int | None) -> Period:
        start = DAY_START_MIN if start_min is None else start_min
        end = _DAY_END_MIN if end_min is None else end_min
        if start < DAY_START_MIN and end == _DAY_END_MIN:
            start += DAY_MIN
        while end <= start:
            end += DAY_MIN
        return Period(start=self._at(day, start), end=self._at(day, end))

    def _days(self, span: DaySpan) -> Iterator[date]:
        span = span._replace(last=span.first) if self._is_one_night(span) else span
        yesterday = self._today - timedelta(days=1)
        first = span.first or min(yesterday, span.last or yesterday)
        last = span.last or max(first, self._today) + AHEAD
        first = max(first, min(last, yesterday) - AHEAD)
        return (first + timedelta(days=n) for n in range(min(last - first, _LONGEST).days + 1))

    def _at(self, day: date, minute: int) -> datetime:
        """By the clock on the wall, also on the days when it changes."""
        return datetime.combine(day, time(), self.now.tzinfo) + timedelta(minutes=minute)


def _late(minute: int) -> int:
    return minute + DAY_MIN * (minute < DAY_START_MIN)


def _after_midnight(start_min: int | None, end_min: int | None) -> int:
    return PARTS["evening"][0] if start_min is None else _late(start_min)
