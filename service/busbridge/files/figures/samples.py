"""This module reads a table's figures, and makes out the days and times that they cover."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from busbridge.files.doubts import Doubt, UnsettledError
from busbridge.files.figures.bins import Bin, doubts_on, read_bins
from busbridge.files.figures.columns import find_layout
from busbridge.files.figures.days import DayReader, Days
from busbridge.files.figures.headings import make_a_day, names_a_period, names_exits, period_in
from busbridge.files.figures.kind import FigureKind
from busbridge.files.figures.sums import Pair, SheetSums, Slot, add_up
from busbridge.files.figures.when import YEAR
from busbridge.files.table import is_total, words
from busbridge.files.tables.layout import DayLabels, Layout
from busbridge.files.tables.options import Period
from busbridge.files.tables.reader import TableFile
from busbridge.files.tables.sheet import Sheet
from busbridge.files.times import month_in, weekdays_in
from busbridge.files.words import listed

_MOST_SUGGESTED = 24


@dataclass(frozen=True)
class Sample:
    """A sample holds the figures for some days and a time of day, by the file's own labels."""

    days: Days
    time: str
    """As written. It has no bin if its hours are not known."""
    bin: Bin | None
    figures: dict[Pair, float]


@dataclass(frozen=True)
class FigureSheet:
    """This holds the samples of one sheet."""

    sheet: Sheet
    period: Period
    is_rate: bool
    """Figures are trips an hour, however long their bin."""
    samples: list[Sample]
    lines: dict[Slot | str, int]
    """Where each label was first met."""


def read_figures(path: Path, kind: FigureKind) -> tuple[TableFile, list[FigureSheet]]:
    file = TableFile(path, kind, lambda table: find_layout(table, kind), is_aside=names_exits)
    return file, [_read(sheet, kind) for sheet in file.sheets]


def _read(sheet: Sheet, kind: FigureKind) -> FigureSheet:
    sums, layout, faults = add_up(sheet, kind), sheet.layout, sheet.faults
    said = (
        None
        if layout.figures[0].time or "day_count" in layout.roles
        else period_in(layout.heading(layout.figures[0].at))
    )
    period = kind.period or (said if said and (said == "hour" or not kind.is_scaled) else "day")
    stamps = {slot.stamp: _within(slot.stamp, sheet.name) for slot in sums.figures}
    reader = DayReader(stamps.values(), sheet.table.source, period, kind)
    times = list(dict.fromkeys(slot.time for slot in sums.figures if slot.time))
    bins = read_bins(times, kind.options)
    unknown = [time for time in times if time not in bins]
    whole_day = not bins and (all(map(names_a_period, times)) if kind.holds_minutes else make_a_day(times))
    _drop_sums(sheet, sums, {} if kind.may_overlap else bins)
    samples, read = [], {}
    for slot, figures in sums.figures.items():
        try:
            if slot.time not in bins and times and not whole_day and (slot.time or not kind.may_overlap):
                advice = f"write 8 or 07:00-10:00, or set {kind.section}.periods"
                raise ValueError(f"{slot.time[:40]!r} is not an hour; {advice}")
            if slot.stamp not in read:
                read[slot.stamp] = reader.read(stamps[slot.stamp])
            samples.append(Sample(read[slot.stamp], slot.time, bins.get(slot.time), figures))
        except ValueError as error:
            for _ in figures:
                faults.add(sums.lines[slot], error)
    periods = [kind.suggest("periods", time) for time in unknown[:_MOST_SUGGESTED]]
    days = [kind.suggest("days", label) for label in sorted(reader.unknown_labels)[:_MOST_SUGGESTED]]
    if cause := faults.refusal(sums.cells, nothing_read=not any(any(s.figures.values()) for s in samples)):
        raise UnsettledError(sheet.table.source, cause, periods + days)
    if unknown:
        fate = "the slowest holds all day" if kind.holds_minutes else "they are added up to a day"
        fate = fate if whole_day else "they are left out"
        text = f"The hours of {listed(unknown, 8)} are not known, so {fate}"
        layout.doubts.append(Doubt(f"{text} ({kind.section}.periods).", periods))
    if days:
        text = f"The type of day {listed(sorted(reader.unknown_labels))} is not known, so the date is used if"
        layout.doubts.append(Doubt(f"{text} there is one ({kind.section}.days).", days))
    if not (kind.period or said or kind.is_scaled or kind.holds_minutes):
        layout.doubts += _maybe_sums(samples, layout, kind)
    layout.doubts += [*doubts_on(bins, kind), *_columns_passed_over(layout, kind)]
    if not kind.may_overlap and (uneven := [time for time in bins if bins[time].uneven]):
        text = f"The trips of {listed(uneven, 6)} are spread over their hours by a time-of-day profile."
        layout.doubts.append(Doubt(text))
    return FigureSheet(sheet, period, said == "hour" and not kind.period, samples, sums.lines)


def _maybe_sums(samples: list[Sample], layout: Layout, kind: FigureKind) -> list[Doubt]:
    """A figure for a month or a year may be its sum as well as its average day."""
    unit = next((sample.days.unit for sample in samples if sample.days.unit not in ("date", "day")), None)
    unit = None if "day_count" in layout.roles else unit
    if not unit or {"avg", "average", "mean", "typical"} & set(words(layout.heading(layout.figures[0].at))):
        return []
    text = f"The {kind.noun} file's figures are for a {unit}: each is taken as an average day, and not a sum"
    return [
        Doubt(
            f"{text} ({kind.section}.period).",
            [kind.suggest("period", values=["day", "week" if unit == "period" else unit])],
        )
    ]


def _within(stamp: DayLabels, sheet: str) -> DayLabels:
    """A sheet's name may say which days or month its figures are for."""
    if stamp.date:
        return stamp
    is_month = month_in(sheet) or re.fullmatch(YEAR, sheet) or (sheet.isalpha() and month_in(f"{sheet} 2000"))
    day, month = sheet * bool(weekdays_in(sheet)), sheet * bool(is_month)
    return stamp._replace(day=stamp.day or day, month=stamp.month or month)


def _drop_sums(sheet: Sheet, sums: SheetSums, bins: dict[str, Bin]) -> None:
    """A figure that is the sum of others beside it would count them twice."""
    minutes = {time: bin_.minutes for time, bin_ in bins.items() if bin_.end > bin_.start}
    parts: dict[str, list[str]] = defaultdict(list, {"": list(bins)})
    for whole, span in minutes.items():
        within = [time for time in minutes if minutes[time] < span]
        # A sum over the whole day also holds the night, for which there may be no bins.
        if within and (len(span) == 24 * 60 or span == frozenset().union(*map(minutes.__getitem__, within))):
            parts[whole] = within
    for slot in [slot for slot in sums.figures if slot.is_sum or parts[slot.time]]:
        finer = [Slot(slot.stamp, time, is_sum) for time in parts[slot.time] for is_sum in (False, True)]
        finer += [slot._replace(is_sum=False)] * slot.is_sum
        covered = {pair for other in finer for pair in sums.figures.get(other, ())}
        rest = {pair: trips for pair, trips in sums.figures[slot].items() if pair not in covered}
        if len(rest) < len(sums.figures[slot]):
            sheet.left_out["of totals"] += len(sums.figures[slot]) - len(rest)
            sums.figures[slot] = rest


def _columns_passed_over(layout: Layout, kind: FigureKind) -> list[Doubt]:
    """Among columns for times or days, one that is not understood may well hold trips that no other does."""
    figures = [column.at for column in layout.figures]
    doubtful = [
        layout.name(at)
        for at in layout.unread
        if names_a_period(layout.headings[at]) or (not layout.is_matrix and figures[0] < at < figures[-1])
        if not names_exits(layout.headings[at]) and not is_total(layout.headings[at])
    ]
    settings = f"{kind.section}.periods, {kind.section}.days"
    text = f"The {kind.noun} file's figures under {listed(doubtful, 8)} are not read ({settings})."
    return [Doubt(text, [kind.suggest("periods", name) for name in doubtful])] if doubtful else []
