"""A text's days and hours as periods."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from busbridge.alerts.closures.model import Period
from busbridge.alerts.reading.when.days import Unclear, first_date, last_date
from busbridge.alerts.reading.when.items import DAY_MIN, DAY_START_MIN, PARTS, Item, Items

AHEAD = timedelta(days=92)
"""How far hours that repeat without end are written out."""
_LONGEST = timedelta(days=731)
_DAY_END_MIN = DAY_MIN + DAY_START_MIN
_LATE_MIN = 19 * 60
_LATE_STARTS = range(7 * 60, 15 * 60)
_JUST_PAST = timedelta(hours=6)
"""An hour of the day that is longer ago than this is tomorrow's."""


class _Span(NamedTuple):
    first: date | None
    last: date | None
    start_min: int | None = None
    end_min: int | None = None
    """With `start_min`, the hours at which an unbroken closure begins and ends."""


@dataclass(frozen=True)
class Schedule:
    said: Items
    now: datetime
    """In the network's time zone: when the text is taken to have been written."""
    repeats: bool
    """Hours that come with no day are those of every day."""

    def periods(self) -> list[Period]:
        items = self._meant()
        weekdays, items = self._weekday_filter(items)
        spans, clocks = self._spans(items)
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
            for span in spans or [_Span(None, None)]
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

    def _meant(self) -> list[Item]:
        """Without what has passed, and without a bare hour, which is when the text was written."""
        given = [replace(item) for item in self.said.items]
        kept: list[Item] = []
        since = False
        for n, item in enumerate(given):
            before, after = given[n - 1] if n else None, given[n + 1] if n + 1 < len(given) else None
            since = item.role == "since" or (since and not item.role and _touch(before, item))
            beside_day = any(
                other and not other.is_clock and _touch(a, b)
                for other, a, b in ((before, before, item), (after, item, after))
            )
            opens_range = after is not None and after.role == "until"
            if not since and (not item.is_clock or item.role or beside_day or opens_range):
                kept.append(item)
        for n, item in enumerate(kept[1:], 1):
            # "Until 5am Monday" ends on Monday, but "from 1 to 5pm on Monday" also begins then.
            clock = kept[n - 1]
            if not item.is_clock and not item.role and clock.is_clock and clock.role == "until":
                earlier = kept[: n - 1]
                # Works "until 10am on Sunday" are a late start on that day.
                late_start = self.repeats and (clock.minute or 0) in _LATE_STARTS
                ends = any(not other.is_clock for other in earlier) or not (earlier or late_start)
                item.role = "until" if ends and _touch(clock, item) else ""
        return kept

    def _weekday_filter(self, items: list[Item]) -> tuple[set[int], list[Item]]:
        """Weekdays that only pick days out of a longer time, and the other items."""
        days = [item for item in items if not item.is_clock]
        dated = [item for item in days if item.day]
        loose = []
        for n, item in enumerate(days):
            following, previous = days[n + 1] if n + 1 < len(days) else None, days[n - 1] if n else None
            opens = item.role != "until" and following and following.role == "until" and following.day
            closes = item.role == "until" and (
                previous is None or (previous.day and previous.role != "until")
            )
            if not (item.day or closes or (opens and not self._recurs)):
                loose.append(item)
        in_range = any(item.role for item in dated)
        repeating = self._recurs or in_range or any(item.named == "weekdays" for item in loose)
        if not (dated or repeating):
            return set(), items
        weekdays: set[int] = set()
        for n, item in enumerate(loose if repeating else ()):
            opener = loose[n - 1].weekday if n and item.role == "until" else None
            if item.weekday is not None:
                count = 0 if opener is None else (item.weekday - opener) % 7
                weekdays.update((item.weekday - back) % 7 for back in range(count + 1))
            elif item.named == "weekdays" or (item.named == "weekend" and self._recurs):
                weekdays.update(range(5) if item.named == "weekdays" else (5, 6))
        if not dated:
            loose = [item for item in loose if item.weekday is not None or item.named.startswith("week")]
        return weekdays, [item for item in items if not any(item is other for other in loose)]

    def _spans(self, items: list[Item]) -> tuple[list[_Span], list[Item]]:
        """The stretches of days, and the clocks that do not begin or end one."""
        at_days = [n for n, item in enumerate(items) if not item.is_clock]
        spans, used = [], set[int]()
        for k, n in enumerate(at_days):
            item = items[n]
            if item.role != "until" and k + 1 < len(at_days) and items[at_days[k + 1]].role == "until":
                continue
            opener = at_days[k - 1] if k and item.role == "until" != items[at_days[k - 1]].role else None
            start, end = self._own_clocks(items, opener, n)
            used.update(at for at in (start, end) if at is not None)
            minutes = [None if at is None else items[at].minute for at in (start, end)]
            endless = item.role == "from" or (item.role != "until" and "open_ended" in self.said.flags)
            last = last_date(item, self._today, opens=endless)
            first = (
                None
                if item.role == "until" and opener is None
                else first_date(items[n if opener is None else opener], last, self._today)
            )
            if first is None and start is not None:
                first = self._today
            if item.role != "until" and start is not None:
                endless = True
            spans.append(_Span(first, None if endless else last, *minutes))
        return spans, [item for n, item in enumerate(items) if item.is_clock and n not in used]

    def _own_clocks(self, items: Sequence[Item], opener: int | None, n: int) -> tuple[int | None, int | None]:
        """Where the clocks are that begin and end the unbroken closure whose last named day is the nth."""

        def clock(at: int, *not_roles: str) -> int | None:
            return (
                at
                if 0 <= at < len(items) and items[at].is_clock and items[at].role not in not_roles
                else None
            )

        count = sum(item.is_clock for item in items)
        after, item = clock(n + 1, "from"), items[n]
        if self._recurs:
            return None, None
        if opener is not None:
            inner, before = range(opener + 1, n), clock(opener - 1, "until")
            if len(inner) > 1:
                return inner[0], inner[-1]
            if inner:
                return (before, inner[0]) if items[inner[0]].role == "until" else (inner[0], after)
            if count == 1 and before is not None and _touch(items[before], items[opener]):
                if (items[before].minute or 0) >= _LATE_MIN and items[opener].weekday in range(4):
                    raise Unclear("it does not say whether its hour is that of the first day or of each")
                return before, None
            return None, after if count == 1 else None
        if item.role == "until":
            if after is not None and clock(after + 1, "", "from") is None:
                return clock(n - 1, "until"), after
            return None, clock(n - 1, "", "from") if count == 1 else None
        beside = next((at for at in (n + 1, n - 1) if clock(at, "until") is not None), None)
        # "On Sunday from 22:00" is that evening. "From Sunday at 22:00" and a time of posting have no end.
        goes_on = item.role == "from" or "open_ended" in self.said.flags
        stamp = beside is not None and not items[beside].role and len(items) == 2
        return beside if count == 1 and (goes_on or stamp) else None, None

    def _windows(
        self, clocks: Sequence[Item], spans: Sequence[_Span], weekdays: set[int]
    ) -> list[tuple[int | None, int | None]]:
        windows: list[tuple[int | None, int | None]] = []
        for clock in clocks:
            if clock.role == "until" and windows and windows[-1][1] is None:
                windows[-1] = (windows[-1][0], clock.minute)
            else:
                windows.append((None, clock.minute) if clock.role == "until" else (clock.minute, None))
        tonight = any(item.named == "tonight" for item in self.said.items)
        parts = [PARTS[part] for part in PARTS if part in self.said.flags or (tonight and part == "evening")]
        if parts and not self.said.clocks:
            if self._recurs or weekdays or not spans:
                raise Unclear("it names a part of the day, but no hours")
            if all(span.first and span.first == span.last for span in spans):
                return [(parts[0][0], parts[-1][1])]
        if tonight or "evening" in self.said.flags:
            # "Friday night from 00:30" is on Saturday's calendar day, as is the end of "tonight until 5am".
            return [(_after_midnight(start, end), end) for start, end in windows]
        return windows

    def _has_end(self, window: tuple[int | None, int | None]) -> bool:
        return window[1] is not None or (window[0] or 0) >= _LATE_MIN

    def _once(self, start_min: int | None, end_min: int | None) -> Period:
        """Today's, or tomorrow's if that is well past."""
        if end_min is None:
            return Period(start=self._at(self._today, _late(start_min or 0)))
        days = (self._today + timedelta(days=n) for n in (-1, 0, 1))
        periods = (self._window(day, start_min, end_min) for day in days)
        period = (
            next(p for p in periods if p.end and p.end > self.now - _JUST_PAST)
            if end_min
            else self._window(self._today, start_min, DAY_MIN)
        )
        return period if start_min is not None else Period(end=period.end)

    def _unbroken(self, span: _Span) -> Period:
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

    def _days(self, span: _Span) -> Iterator[date]:
        yesterday = self._today - timedelta(days=1)
        first = span.first or min(yesterday, span.last or yesterday)
        last = span.last or max(first, self._today) + AHEAD
        first = max(first, min(last, yesterday) - AHEAD)
        return (first + timedelta(days=n) for n in range(min(last - first, _LONGEST).days + 1))

    def _at(self, day: date, minute: int) -> datetime:
        """By the clock on the wall, also on the days when it changes."""
        return datetime.combine(day, time(), self.now.tzinfo) + timedelta(minutes=minute)


def _touch(a: Item | None, b: Item | None) -> bool:
    return a is not None and b is not None and b.start - a.stop <= 2


def _late(minute: int) -> int:
    return minute + DAY_MIN * (minute < DAY_START_MIN)


def _after_midnight(start_min: int | None, end_min: int | None) -> int:
    return PARTS["evening"][0] if start_min is None else _late(start_min)
