"""This module adds up a sheet's figures by the places, days and times that their rows name."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import NamedTuple

from busbridge.errors import InputError
from busbridge.files.doubts import Doubt
from busbridge.files.faults import LEFT_OUT, RowError
from busbridge.files.figures.headings import ENTRY_WORDS
from busbridge.files.figures.kind import FigureKind
from busbridge.files.numbers import is_missing, parse_number
from busbridge.files.table import heading_key, is_total, labels_a_total
from busbridge.files.tables.layout import DayLabels, Layout
from busbridge.files.tables.sheet import Sheet
from busbridge.files.times import split_time, weekdays_in
from busbridge.files.words import listed

Pair = tuple[str, str]
"""Origin and destination. The destination is `ANYWHERE` in a count of entries."""
ANYWHERE = ""

_NOUGHT = ("", "-", "–", "—")
_YES = {"1", "y", "yes", "true", "t", "holiday"}
_ALL = re.compile(r"(sub)?total\b|all\b|both$|.*\btotal$", re.IGNORECASE)
_WHEN = ("date", "day", "month", "year", "holiday", "hour", "until")
_FEW_VALUES = 12


class Slot(NamedTuple):
    """A slot is the days and time that some figures are for, as the file writes them."""

    stamp: DayLabels
    time: str
    is_sum: bool
    """The row is a total over some column that is not read, such as the type of fare."""


@dataclass
class SheetSums:
    """These are the figures of one sheet, added up by slot and by pair of places."""

    figures: dict[Slot, dict[Pair, float]] = field(default_factory=lambda: defaultdict(dict))
    lines: dict[Slot | str, int] = field(default_factory=dict)
    """Where each slot and label was first met."""
    cells: int = 0
    """How many were read as figures, well or badly."""
    repeat: tuple[int, str] | None = None
    """The line and label of the first row that was added to another."""
    unread: dict[int, set[str]] = field(default_factory=dict)
    """The values of each column that is not read, as long as they are few."""


def add_up(sheet: Sheet, kind: FigureKind) -> SheetSums:
    sums, layout = _add_up(sheet, kind, once=False), sheet.layout
    if not sums.repeat:
        return sums
    line, label = sums.repeat
    if not kind.holds_minutes:
        # Rows alike in every cell are a slip only where nothing else repeats, and a row is not one rider.
        again = sheet.afresh()
        once = _add_up(again, kind, once=True)
        if not once.repeat and any(n > 1 for figures in once.figures.values() for n in figures.values()):
            sheet.faults, sheet.left_out = again.faults, again.left_out
            return once
        line, label = once.repeat or sums.repeat
    if layout.is_matrix and label and not layout.unread:
        cause = f"a second row for {label!r}; put each matrix on a sheet of its own"
        raise InputError(sheet.table.source, f"line {line}: {cause}")
    differing = _differing(sheet, line)
    if not any(kind.filters_by(layout.headings[at]) for at in differing):
        # Columns with many values, such as the exits, differ too but are not why there are several rows.
        varied = {layout.headings[at]: sorted(sums.unread[at]) for at in differing if at in sums.unread}
        names = listed([name[:40] for name in varied] or list(map(layout.name, differing)))
        text = (
            f"Rows that {f'differ only in {names}' if names else 'repeat'} are"
            f" {'averaged' if kind.holds_minutes else 'added up'}, such as line {line}"
            f" (see {kind.section}.columns and {kind.section}.keep)."
        )
        layout.doubts.append(Doubt(text, [kind.suggest("keep", k, values=[v]) for k, v in varied.items()]))
    return sums


def _differing(sheet: Sheet, line: int) -> list[int]:
    """The unread columns that tell apart rows which are read alike, down to somewhat below this line."""
    first: dict[tuple[str, ...], list[str]] = {}
    unread, found = sheet.layout.unread, set[int]()
    for _, cells in islice(sheet.afresh().rows(), line + 10_000):
        other = first.setdefault(tuple(cells[at] for at in sheet.layout.roles.values()), cells)
        found.update(at for at in unread if cells[at] != other[at])
    return sorted(found)


def _add_up(sheet: Sheet, kind: FigureKind, *, once: bool) -> SheetSums:
    """With `once`, rows that are alike count once, and reading stops at any other repeat."""
    layout, faults, unread = sheet.layout, sheet.faults, sheet.layout.unread
    sums, seen, repeats = SheetSums(unread={at: set() for at in unread}), set[int](), Counter[object]()
    slots = cache(lambda when, is_sum: _slots(layout, when, is_sum, kind))
    is_sum = cache(lambda label: is_total(label) or (labels_a_total(label) and not kind.known(label)))
    origin_at, destination_at, way_at = (layout.roles.get(r, -1) for r in ("origin", "destination", "way"))
    days_at = layout.roles.get("day_count", -1)
    when_at = [layout.roles.get(role, -1) for role in _WHEN]
    several = len({(c.time, c.stamp, c.destination) for c in layout.figures}) < len(layout.figures)
    no_label = f"a count with no {kind.names.get('station', 'station')}"
    for line, cells in sheet.rows():
        origin, destination = cells[origin_at], cells[destination_at]
        row_slots = slots(tuple([cells[at] for at in when_at]), any(_ALL.match(cells[at]) for at in unread))
        if row_slots is None or is_sum(origin or cells[0]) or is_sum(destination):
            sheet.left_out["of totals"] += 1
        elif way_at >= 0 and heading_key(cells[way_at]) not in ENTRY_WORDS:
            sheet.left_out["other than entries"] += 1
        elif not any(cells[column.at] for column in layout.figures):
            if sum(map(bool, cells)) > 1 and not layout.is_matrix:
                faults.add(line, "an empty cell", _missing(kind), harmless=True)
        elif (origin_at >= 0 and not origin) or (destination_at >= 0 and not destination):
            sums.cells += 1
            faults.add(
                line, "a time with no station" if kind.holds_minutes else no_label, harmless=layout.is_matrix
            )
        elif once and (row := hash(tuple(cells))) in seen:
            faults.add(line, "the same as a row above", "counted once", harmless=True)
        else:
            seen.update([row] if once else ())
            for at, values in list(sums.unread.items()):
                values.add(cells[at])
                if len(values) > _FEW_VALUES:
                    del sums.unread[at]
            for n, (column, slot) in enumerate(zip(layout.figures, row_slots, strict=True)):
                other = column.destination or destination
                if (kind.holds_minutes and other == origin) or not cells[column.at]:
                    continue
                sums.cells += 1
                if (figure := _figure(sheet, kind, cells[column.at], column.at, line)) is None:
                    continue
                if days_at >= 0:
                    figure /= max(parse_number(cells[days_at]) or 1, 1)
                pair, figures = (other, origin) if layout.backwards else (origin, other), sums.figures[slot]
                if pair not in figures:
                    figures[pair] = figure
                    for met in (slot, origin, other):
                        sums.lines.setdefault(met, line)
                    continue
                if not (several and n) and not (kind.holds_minutes and figure == figures[pair]):
                    sums.repeat = sums.repeat or (line, origin)
                if kind.holds_minutes:
                    repeats[slot, pair] += 1
                    figure = (figure - figures[pair]) / (1 + repeats[slot, pair])
                figures[pair] += figure
            if once and sums.repeat:
                break
    return sums


def _missing(kind: FigureKind) -> str:
    return LEFT_OUT if kind.may_overlap else "withheld or missing, and taken as 0"


def _figure(sheet: Sheet, kind: FigureKind, cell: str, at: int, line: int) -> float | None:
    """None for a cell that gives none. Only a station's withheld count is 0: the rest have an estimate."""
    faults = sheet.faults
    if cell.isdecimal() and len(cell) < 16 and not kind.holds_minutes:
        return int(cell)
    if cell in _NOUGHT or is_missing(cell):
        if cell not in _NOUGHT:
            faults.add(line, repr(cell[:40]), _missing(kind), harmless=True)
        return None if kind.holds_minutes or (kind.may_overlap and cell not in _NOUGHT) else 0
    try:
        figure = (
            sheet.minutes(cell, at, line) if kind.holds_minutes else sheet.table.number(cell, line)
        ) or 0
        if kind.holds_minutes and figure <= 0:
            raise sheet.table.fault(line, "minutes must be above zero")
        if not 0 <= figure < 1e15:
            name = kind.names.get("trips", "trips")
            raise sheet.table.fault(line, f"{cell[:40]} {name}: a count cannot be negative, or so large")
    except RowError as error:
        faults.add(line, error.reason)
        return None
    return figure


def _slots(layout: Layout, when: tuple[str, ...], is_sum: bool, kind: FigureKind) -> list[Slot] | None:
    """For each column of figures in a row with these cells. None for a row of totals."""
    if any(labels_a_total(cell) for cell in when if heading_key(cell) != "all" and not weekdays_in(cell)):
        return None
    date, day, month, year, holiday, hour, until = (
        "" if heading_key(c) in ("all", "allday", "alldays", "daily") else c for c in when
    )
    if any(":" in cell and cell.endswith(("Z", "+00:00")) for cell in (date, hour)):
        utc = Doubt(
            f"The {kind.noun} file marks its times as UTC, but they are taken as the timetable's own time."
        )
        layout.doubts += [utc] * (utc not in layout.doubts)
    date, time = split_time(date)
    if "date" not in layout.roles and day[:1].isdigit() and len(day) > 5:
        (date, time), day = split_time(day), ""
    if "hour" in layout.roles:
        stamp, clock = split_time(hour)
        # A spreadsheet gives a bare time the date from which it counts.
        date, time = (date or stamp * (stamp[:4] not in ("1899", "1900")), clock) if clock else (date, hour)
        time += f"-{split_time(until)[1] or until}" if until else ""
    row = DayLabels(date, day, month, year, heading_key(holiday) in _YES)
    return [
        Slot(row._replace(**{k: v for k, v in c.stamp._asdict().items() if v}), c.time or time, is_sum)
        for c in layout.figures
    ]
