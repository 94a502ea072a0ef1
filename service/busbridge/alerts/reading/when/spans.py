"""This module sorts a text's days and hours into runs of days, weekdays that repeat, and daily hours."""

from collections.abc import Sequence, Set
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from busbridge.alerts.reading.when.days import UnclearTime, VagueTime, first_date, last_date
from busbridge.alerts.reading.when.items import TimeItem, TimeItems

LATE_MIN = 19 * 60
_FAR = 10**6
_LATE_STARTS = range(7 * 60, 15 * 60)


class DaySpan(NamedTuple):
    """A day span is a run of days, either end of which may be open."""

    first: date | None
    last: date | None
    start_min: int | None = None
    end_min: int | None = None
    """With `start_min`, the hours at which an unbroken closure begins and ends."""


def meant(said: TimeItems, repeats: bool) -> list[TimeItem]:
    """Without what has passed, and without a bare hour, which is when the text was written."""
    given = [replace(item) for item in said.items]
    kept: list[TimeItem] = []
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
    _end_with_weekend(kept)
    for n, item in enumerate(kept[1:], 1):
        # "Until 5am Monday" ends on Monday, but "from 1 to 5pm on Monday" also begins then.
        clock = kept[n - 1]
        if not item.is_clock and not item.role and clock.is_clock and clock.role == "until":
            earlier = kept[: n - 1]
            # Works "until 10am on Sunday" are a late start on that day.
            late_start = repeats and (clock.minute or 0) in _LATE_STARTS
            ends = any(not other.is_clock for other in earlier) or not (earlier or late_start)
            opens = any(other.role == "until" and not other.is_clock for other in kept[n + 1 : n + 2])
            item.role = "until" if ends and _touch(clock, item) and not (item.link or opens) else ""
    return kept


def day_by_day(items: list[TimeItem], flags: Set[str]) -> list[list[TimeItem]]:
    """Parts a list in which days have hours of their own, as "Saturday from 05:00 and all Sunday" does."""
    parts: list[list[TimeItem]] = [[]]
    for n, item in enumerate(items):
        part = parts[-1]
        complete = len({other.is_clock for other in part}) == 2 and part[-1].is_clock != part[0].is_clock
        # The first day of "from 10pm, Monday 16 to Wednesday 18" has no hour to itself.
        dated = not any(other.role == "until" and not other.is_clock for other in items[n:][:2])
        begins = item.is_clock == part[0].is_clock if part else False
        if complete and (begins or (item.link and "all_day" in flags)) and item.role != "until" and dated:
            parts.append([])
        parts[-1].append(item)
    whole = all(any(not item.is_clock for item in part) for part in parts)
    kinds = {bool(item.day) for item in items if not item.is_clock}
    return parts if whole and len(kinds) == 1 else [items]


def _end_with_weekend(items: list[TimeItem]) -> None:
    """ "From 11pm on Friday, no trains this weekend" lasts until the Sunday."""
    days = [item for item in items if not item.is_clock]
    weekend = next((day for day in days if day.named == "weekend"), None)
    if weekend and len(days) == 2 and not any(item.role == "until" for item in items):
        other = days[days[0] is weekend]
        if other.role == "from" or any(item.role == "from" and _touch(item, other) for item in items):
            items.remove(weekend)
            items.append(replace(weekend, role="until", start=_FAR, stop=_FAR))
        elif other.day and other.start > weekend.start and other.weekday is None:
            raise VagueTime("it gives one date for a weekend")


def weekday_filter(items: list[TimeItem], recurs: bool) -> tuple[set[int], list[TimeItem]]:
    """Weekdays that only pick days out of a longer time, and the other items."""
    days = [item for item in items if not item.is_clock]
    dated = [item for item in days if item.day]
    loose = []
    for n, item in enumerate(days):
        following, previous = days[n + 1] if n + 1 < len(days) else None, days[n - 1] if n else None
        opens = item.role != "until" and following and following.role == "until" and following.day
        closes = item.role == "until" and (previous is None or (previous.day and previous.role != "until"))
        if not (item.day or closes or (opens and not recurs)):
            loose.append(item)
    in_range = any(item.role for item in dated)
    repeating = recurs or in_range or any(item.named == "weekdays" for item in loose)
    if not (dated or repeating):
        return set(), items
    weekdays: set[int] = set()
    for n, item in enumerate(loose if repeating else ()):
        opener = loose[n - 1].weekday if n and item.role == "until" else None
        if item.weekday is not None:
            count = 0 if opener is None else (item.weekday - opener) % 7
            weekdays.update((item.weekday - back) % 7 for back in range(count + 1))
        elif item.named == "weekdays" or (item.named == "weekend" and recurs):
            weekdays.update(range(5) if item.named == "weekdays" else (5, 6))
    if not dated:
        loose = [item for item in loose if item.weekday is not None or item.named.startswith("week")]
    return weekdays, [item for item in items if not any(item is other for other in loose)]


def spans_of(items: list[TimeItem], flags: Set[str], today: date) -> tuple[list[DaySpan], list[TimeItem]]:
    """The stretches of days, and the clocks that do not begin or end one."""
    at_days = [n for n, item in enumerate(items) if not item.is_clock]
    spans, used = [], set[int]()
    for k, n in enumerate(at_days):
        item = items[n]
        if item.role != "until" and k + 1 < len(at_days) and items[at_days[k + 1]].role == "until":
            continue
        opener = at_days[k - 1] if k and item.role == "until" != items[at_days[k - 1]].role else None
        start, end = _own_clocks(items, opener, n, flags)
        used.update(at for at in (start, end) if at is not None)
        minutes = [None if at is None else items[at].minute for at in (start, end)]
        endless = item.role == "from" or (item.role != "until" and "open_ended" in flags)
        if item.loose and item.role != "until" and not endless:
            raise VagueTime("it gives a month, and no days")
        last = last_date(item, today, opens=endless)
        first = (
            None
            if item.role == "until" and opener is None
            else first_date(items[n if opener is None else opener], last, today, loose_end=item.loose)
        )
        if opener is not None and item.named == "weekend" and items[opener].day:
            first = last_date(items[opener], today)
            last = last_date(item, first)
        if first is None and start is not None:
            first = today
        if item.role != "until" and start is not None:
            endless = True
        spans.append(DaySpan(first, None if endless else last, *minutes))
    left = [n for n, item in enumerate(items) if item.is_clock and n not in used]
    # Hours of each day stand together, before the days or after them. Any others have found no place.
    scattered = any(n in at_days for n in range(min(left, default=0), max(left, default=0)))
    amid = left and at_days and at_days[0] < left[0] < at_days[-1]
    if left and "recurring" not in flags and (used or scattered or amid):
        raise UnclearTime("it is not clear which of its hours go with which day")
    return spans, [items[n] for n in left]


def _own_clocks(
    items: Sequence[TimeItem], opener: int | None, n: int, flags: Set[str]
) -> tuple[int | None, int | None]:
    """Where the clocks are that begin and end the unbroken closure whose last named day is the nth."""

    def clock(at: int, *not_roles: str) -> int | None:
        return at if 0 <= at < len(items) and items[at].is_clock and items[at].role not in not_roles else None

    count = sum(item.is_clock for item in items)
    after, item = clock(n + 1, "from"), items[n]
    if "recurring" in flags:
        return None, None
    if opener is not None:
        inner, before = range(opener + 1, n), clock(opener - 1, "until")
        if len(inner) > 1:
            return inner[0], inner[-1]
        if inner:
            return (before, inner[0]) if items[inner[0]].role == "until" else (inner[0], after)
        if count == 2 and before is not None and after is not None and not items[after].role:
            return before, after
        if count == 1 and before is not None and _touch(items[before], items[opener]):
            if (items[before].minute or 0) >= LATE_MIN and items[opener].weekday not in (4, 5):
                raise UnclearTime("it does not say whether its hour is that of the first day or of each")
            return before, None
        return None, after if count == 1 else None
    if item.role == "until":
        if after is not None and clock(after + 1, "", "from") is None:
            return clock(n - 1, "until"), after
        return None, clock(n - 1, "", "from") if count == 1 else None
    beside = next((at for at in (n + 1, n - 1) if clock(at, "until") is not None), None)
    # "On Sunday from 22:00" is that evening. "From Sunday at 22:00" and a time of posting have no end.
    goes_on = item.role == "from" or "open_ended" in flags
    # Nor has "from 5am on Monday", which does not sound like one day's.
    opening = items[n - 1] if beside == n - 1 and not item.named else None
    goes_on |= opening is not None and opening.role == "from" and (opening.minute or 0) < LATE_MIN
    stamp = beside is not None and not items[beside].role and len(items) == 2
    return beside if count == 1 and (goes_on or stamp) else None, None


def _touch(a: TimeItem | None, b: TimeItem | None) -> bool:
    return a is not None and b is not None and b.start - a.stop <= 2
