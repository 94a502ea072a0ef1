"""This module works out which dates a text's days are, for a reader on a given day."""

from calendar import monthrange
from datetime import date, timedelta

from busbridge.alerts.reading.when.items import TimeItem

_LINGERS = timedelta(days=60)
"""How long a notice may stay in the feed after its last day."""
_NOTICE = timedelta(days=120)
"""How long before an open-ended closure its notice may come."""
_SOON = timedelta(days=31)
_WEEK, _A_YEAR = timedelta(days=7), timedelta(days=365)


class UnclearTime(Exception):
    """This error says why the times to which a text limits its outage cannot be worked out."""


class VagueTime(UnclearTime):
    """This error is for a loose time, such as "Easter", where a short period in the feed is trusted."""


class UnknownYear(UnclearTime):
    """This error is for a long closure whose first day has no year, so that it may or may not have begun."""


def last_date(item: TimeItem, today: date, *, opens: bool = False) -> date:
    """The first such day that is not long past. One that `opens` an endless closure may be long past."""
    if item.day is not None:
        earliest = today + _NOTICE - _A_YEAR if opens and item.month else today - _LINGERS
        return _dated(item, earliest if item.month else today - _WEEK, today)
    if item.weekday is not None:
        earliest = today + timedelta(days=item.named == "next")
        return earliest + timedelta(days=(item.weekday - earliest.weekday()) % 7)
    if item.named == "weekend":
        return today + timedelta(days=6 - today.weekday())
    return today + timedelta(days={"tomorrow": 1, "in_two_days": 2}.get(item.named, 0))


def first_date(item: TimeItem, last: date, today: date, *, loose_end: bool = False) -> date:
    """The day that opens a range which ends on `last`."""
    if item.loose:
        start = _dated(item, last - timedelta(days=364), today)
        if start >= today:
            raise VagueTime("it gives the month or year of its start, and no day")
        return start.replace(day=1)
    if item.day is not None:
        start = _dated(item, last - timedelta(days=364 if item.month else 27), today)
        # "From 27 April to the end of 2027" is read in May 2026 as having begun.
        start = min(start, last_date(item, today, opens=True)) if last - today > _A_YEAR else start
        if loose_end and not item.year and start > today + _LINGERS:
            raise UnknownYear(f"it does not say whether {start.day} {start:%B} is still to come or long past")
        return start
    if item.weekday is not None:
        return last - timedelta(days=(last.weekday() - item.weekday) % 7)
    return last_date(item, today) - timedelta(days=item.named == "weekend")


def _dated(item: TimeItem, earliest: date, today: date) -> date:
    if item.month:
        months = [(item.year or earliest.year + n, item.month) for n in range(2)]
    else:
        months = [
            (earliest.year + (earliest.month + n - 1) // 12, (earliest.month + n - 1) % 12 + 1)
            for n in range(3)
        ]
    dates = [found for year, month in months if (found := _valid(year, month, item))]
    found = next((found for found in dates if item.year or found >= earliest), None)
    if found is None:
        raise UnclearTime("it gives a date that does not exist")
    if item.weekday not in (None, found.weekday()) and today - _WEEK <= found <= today + _SOON:
        raise UnclearTime(
            f"{found.day} {found:%B %Y} is a {found:%A}, which is not the weekday that it gives"
        )
    return found


def _valid(year: int, month: int, item: TimeItem) -> date | None:
    try:
        day = monthrange(year, month)[1] if item.loose else item.day or 0
        return date(year, month, day) if 2000 <= year < 2200 else None
    except ValueError:
        return None
