"""This module finds the columns that hold figures: one of trips, or one for each time, day or month."""

import re
from collections import Counter
from collections.abc import Collection

from busbridge.files.doubts import Doubt
from busbridge.files.figures.bins import given_bin, read_bins
from busbridge.files.figures.headings import is_about_figures, make_a_day, names_exits, trips_rank
from busbridge.files.figures.kind import FigureKind
from busbridge.files.figures.when import YEAR
from busbridge.files.table import heading_key, is_total, words
from busbridge.files.tables.header import Header
from busbridge.files.tables.kind import as_number
from busbridge.files.tables.layout import Column, DayLabels
from busbridge.files.tables.options import FigureOptions
from busbridge.files.times import date_readings, month_in, split_time, weekdays_in

_WORD = re.compile(r"[^\W\d_]+")


def has_figures(cells: list[str]) -> bool:
    return any(as_number(cell) or re.fullmatch(r"0?0:\d\d(:\d\d)?|\d+ ?min", cell) for cell in cells)


def trips_column(at: int, heading: str, roles: Collection[str]) -> Column:
    """`Avg Weekday Entries` says for which days it holds, unless another column does."""
    says_day = weekdays_in(heading) and not {"day", "date"} & set(roles)
    return Column(at, stamp=DayLabels(day=heading if says_day else ""))


def figure_columns(
    header: Header, roles: dict[str, int], kind: FigureKind
) -> tuple[list[Column], list[Doubt]]:
    """The finest that the table has: by time of day, else by day or month, else its one column of trips."""
    options = kind.options
    free = {
        at: heading
        for at, heading in enumerate(header.cells)
        if heading and at not in roles.values() and (not names_exits(heading) or given_bin(heading, options))
    }
    if kind.holds_minutes:
        ranked = header.candidates(kind.roles["trips"], roles.values())
    else:
        ranks = {at: rank for at in free if (rank := trips_rank(free[at])) is not None}
        ranked = sorted(ranks, key=ranks.__getitem__)
    if "hour" not in roles and (timed := _by_time(free, not ranked, options)):
        return timed, []
    counted = {at: heading for at, heading in free.items() if has_figures(header.below[at])}
    dated = _by_day(counted, roles, options)
    if len(dated) > 1 or any(_is_given(column.stamp.day, options) for column in dated):
        return dated, []
    named = {at: heading for at, heading in counted.items() if make_a_day([heading, "midday"])}
    if "hour" not in roles and (
        len(named) > 1 if kind.holds_minutes else not ranked and make_a_day(list(named.values()))
    ):
        return [Column(at, heading) for at, heading in named.items()], []
    if not ranked:
        return dated, []
    read = next((at for at in ranked if at in counted), ranked[0])
    # Besides these, any column that speaks of trips, such as `adjusted entries`.
    near = (at for at in counted if re.search(kind.roles["trips"].loose, " ".join(words(free[at]))))
    others = [at for at in dict.fromkeys([*ranked, *near]) if at in counted and not is_total(free[at])]
    rivals = [at for at in others if any(a != b for a, b in header.pairs(read, at))]
    doubts = [header.rivalry(kind, "trips", [read, *rivals])] if rivals else []
    if not rivals and "flow" in words(free[read]) and "destination" not in roles:
        text = f"In the {kind.noun} file, {free[read]!r} is read as boardings, but may be the riders aboard"
        doubts = [Doubt(f"{text} ({kind.section}.columns).", [header.suggest(kind, "trips", [read])])]
    return [trips_column(read, free[read], roles)], doubts


def _by_time(free: dict[int, str], is_alone: bool, options: FigureOptions) -> list[Column]:
    """`is_alone` says that no other column could be the trips."""
    parts = {at: _day_and_time(heading, options) for at, heading in free.items() if not is_total(heading)}
    bins = read_bins({time for _, time in parts.values()}, options)
    timed = [Column(at, time, stamp) for at, (stamp, time) in parts.items() if time in bins]
    if any(given_bin(column.time, options) for column in timed):
        return timed
    numbers = Counter(column.stamp for column in timed if column.time.isdigit() and len(column.time) < 3)
    days_of_month = max(numbers.values(), default=0) > 27 and "0" not in bins
    if days_of_month or all(re.search(YEAR, column.time) for column in timed):
        return []
    is_range = any(bins[column.time].end > bins[column.time].start for column in timed)
    return timed if len(timed) > 1 or (is_range and is_alone) else []


def _day_and_time(heading: str, options: FigureOptions) -> tuple[DayLabels, str]:
    """`Saturday 08:00`, or `2025-03-12 08:00`."""
    date, time = split_time(heading)
    if time and date_readings([date], options.date_format):
        return DayLabels(date=date), time
    day = " ".join(word for word in _WORD.findall(heading) if weekdays_in(word))
    rest = _WORD.sub(lambda word: "" if weekdays_in(word[0]) else word[0], heading)
    return DayLabels(day=day), heading if given_bin(heading, options) else rest.strip(" -_:,")


def _by_day(counted: dict[int, str], roles: Collection[str], options: FigureOptions) -> list[Column]:
    stamps = {at: stamp for at, heading in counted.items() if any(stamp := _stamp_of(heading, options))}
    columns = [
        Column(at, stamp=stamp)
        for at, stamp in stamps.items()
        if not any(value and name in roles for name, value in stamp._asdict().items())
    ]
    # A total for the year beside its months, or for weekdays beside the dates, is not one more of them.
    kinds = Counter(tuple(map(bool, column.stamp)) for column in columns)
    columns = [column for column in columns if tuple(map(bool, column.stamp)) == kinds.most_common(1)[0][0]]
    # Of `Avg weekday` and `Total weekday`, only one is read.
    best: dict[object, Column] = {}
    for column in sorted(columns, key=lambda column: bool({"total", "sum"} & {*words(counted[column.at])})):
        day = column.stamp.day
        best.setdefault(
            (column.stamp._replace(day=""), weekdays_in(day) or day, "holiday" in words(day)), column
        )
    return sorted(best.values(), key=lambda column: column.at)


def _stamp_of(heading: str, options: FigureOptions) -> DayLabels:
    """The days that a heading such as `Avg Saturday`, `ridership_2018` or `Feb 2025 entries` is for."""
    said = [word for word in words(heading) if not is_about_figures(word)]
    if _is_given(heading, options) or (said and all(map(weekdays_in, said))):
        return DayLabels(day=heading)
    day = " ".join(word for word in said if weekdays_in(word))
    rest = _WORD.sub(
        lambda word: word[0] * (not all(is_about_figures(w) or weekdays_in(w) for w in words(word[0]))),
        heading,
    )
    rest = rest.strip(" -_:,()").replace("_", "-")
    if re.fullmatch(rf"(?i)([fc]y[ -]?)?{YEAR}([-/]\d\d(?<!0\d|1[0-2]))?", rest):
        return DayLabels(day=day, year=rest)
    is_season = re.fullmatch(rf"(?i)(q[1-4]|spring|summer|autumn|fall|winter).?{YEAR}|{YEAR}.?q[1-4]", rest)
    if is_season or month_in(rest) or (month_in(f"{rest} 2000") and not rest.isdigit()):
        return DayLabels(day=day, month=rest)
    is_date = date_readings([rest], options.date_format) and not re.fullmatch(r"\d{5}", rest)
    return DayLabels(date=rest if is_date else "")


def _is_given(heading: str, options: FigureOptions) -> bool:
    return heading_key(heading) in map(heading_key, options.days)
