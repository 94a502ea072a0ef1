"""The columns that hold figures: one of trips, or one for each time, period, day or month."""

import re
from collections import Counter
from collections.abc import Collection

from busbridge.files.numbers import parse_number
from busbridge.files.table import heading_key, is_total
from busbridge.files.times import date_readings, month_in, split_time, weekdays_in
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.layout.bins import given_bin, read_bins
from busbridge.situation.demand.layout.headings import (
    is_about_trips,
    make_a_day,
    names_exits,
    trips_rank,
    words,
)
from busbridge.situation.demand.layout.model import Column, Header, Stamp

_YEAR = re.compile(r"(199|20[0-3])\d")


def has_figures(cells: list[str]) -> bool:
    return any(parse_number(cell) is not None for cell in cells)


def trips_column(at: int, heading: str, roles: Collection[str]) -> Column:
    """`Avg Weekday Entries` says for which days it holds, unless another column does."""
    says_day = weekdays_in(heading) and not {"day", "date"} & set(roles)
    return Column(at, stamp=Stamp(day=heading if says_day else ""))


def figure_columns(header: Header, roles: dict[str, int], settings: DemandSettings) -> list[Column]:
    """The finest that the table has: by time of day, else by day or month, else its one column of trips."""
    free = {
        at: heading
        for at, heading in enumerate(header.cells)
        if heading and at not in roles.values() and (not names_exits(heading) or given_bin(heading, settings))
    }
    if "hour" not in roles and (timed := _by_time(free, settings)):
        return timed
    counted = {at: heading for at, heading in free.items() if has_figures(header.below[at])}
    dated = _by_day(counted, roles, settings)
    if len(dated) > 1 or any(_is_given(column.stamp.day, settings) for column in dated):
        return dated
    named = [heading for heading in counted.values() if make_a_day([heading, "midday"])]
    ranks = sorted((rank, at) for at, heading in free.items() if (rank := trips_rank(heading)) is not None)
    if ranks:
        at = ranks[0][1]
        return [trips_column(same, free[at], roles) for same in free if words(free[same]) == words(free[at])]
    if "hour" not in roles and make_a_day(named):
        return [Column(at, heading) for at, heading in counted.items() if heading in named]
    return dated


def _by_time(free: dict[int, str], settings: DemandSettings) -> list[Column]:
    parts = {at: _day_and_time(heading, settings) for at, heading in free.items() if not is_total(heading)}
    bins = read_bins({time for _, time in parts.values()}, settings)
    timed = [Column(at, time, stamp) for at, (stamp, time) in parts.items() if time in bins]
    if any(given_bin(column.time, settings) for column in timed):
        return timed
    numbers = Counter(column.stamp for column in timed if column.time.isdigit() and len(column.time) < 3)
    days_of_month = max(numbers.values(), default=0) > 27 and "0" not in bins
    if days_of_month or all(_YEAR.fullmatch(column.time) for column in timed):
        return []
    is_range = any(bins[column.time].end > bins[column.time].start for column in timed)
    alone = not any(trips_rank(heading) is not None for heading in free.values())
    return timed if len(timed) > 1 or (is_range and alone) else []


def _day_and_time(heading: str, settings: DemandSettings) -> tuple[Stamp, str]:
    """`Saturday 08:00`, or `2025-03-12 08:00`."""
    date, time = split_time(heading)
    if time and date_readings([date], settings.date_format):
        return Stamp(date=date), time
    day = " ".join(word for word in re.findall(r"[^\W\d_]+", heading) if weekdays_in(word))
    rest = re.sub(r"[^\W\d_]+", lambda word: "" if weekdays_in(word[0]) else word[0], heading)
    return Stamp(day=day), heading if given_bin(heading, settings) else rest.strip(" -_:,")


def _by_day(counted: dict[int, str], roles: Collection[str], settings: DemandSettings) -> list[Column]:
    columns = []
    for at, heading in counted.items():
        said = [word for word in words(heading) if not is_about_trips(word)]
        if _is_given(heading, settings) or (said and all(map(weekdays_in, said))):
            stamp = Stamp(day=heading)
        elif _YEAR.fullmatch(heading):
            stamp = Stamp(year=heading)
        elif month_in(heading) or (month_in(f"{heading} 2000") and not heading.isdigit()):
            stamp = Stamp(month=heading)
        elif date_readings([heading], settings.date_format) and not re.fullmatch(r"\d{5}", heading):
            stamp = Stamp(date=heading)
        else:
            continue
        if not any(value and name in roles for name, value in stamp._asdict().items()):
            columns.append(Column(at, stamp=stamp))
    # A total for the year beside its months, or for weekdays beside the dates, is not one more of them.
    kinds = Counter(tuple(map(bool, column.stamp)) for column in columns)
    return [column for column in columns if tuple(map(bool, column.stamp)) == kinds.most_common(1)[0][0]]


def _is_given(heading: str, settings: DemandSettings) -> bool:
    return heading_key(heading) in map(heading_key, settings.days)
