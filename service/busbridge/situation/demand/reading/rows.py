"""Going through a table's rows: which are kept, and their figures added up by what they say of themselves."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from busbridge.errors import InputError
from busbridge.files.faults import Faults, RowError
from busbridge.files.table import Table, heading_key, is_total
from busbridge.files.times import split_time
from busbridge.messages.words import listed
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.counts import ANYWHERE, Pair
from busbridge.situation.demand.layout.model import Layout, Stamp
from busbridge.situation.demand.reading.filters import WITHHELD, kept_rows

_NO_FIGURE = re.compile(
    r"[<≤]=?\s*\d+|-(1|9+)(\.0+)?|\*+|\.+|[x:?]|\[\w\]|#?n/?a|n\.[ad]\.?|nan|null|none|missing|suppressed|withheld"
    r"|redacted|confidential|no data",
    re.IGNORECASE,
)
_UTC = "The demand file marks its times as UTC, but they are taken as the timetable's own time."
_NOUGHT = ("", "-", "–", "—")
_YES = {"1", "y", "yes", "true", "t", "holiday"}
_ALL = {form for word in ("total", "all", "subtotal") for form in (word, word.title(), word.upper())}
_WHEN = ("date", "day", "month", "year", "holiday", "hour", "until")


class Slot(NamedTuple):
    stamp: Stamp
    time: str
    is_sum: bool
    """The row is a total over some column that is not read, such as the type of fare."""


@dataclass
class Tally:
    faults: Faults
    trips: dict[Slot, dict[Pair, float]] = field(default_factory=lambda: defaultdict(dict))
    lines: dict[Slot, int] = field(default_factory=dict)
    """Where each was first met."""
    figures: int = 0
    repeat: tuple[int, str] | None = None
    """The line and station of the first row that was added to another."""
    left_out: Counter[str] = field(default_factory=Counter)
    """Rows that were not meant to be read, by the reason."""


def read_rows(table: Table, layout: Layout, settings: DemandSettings) -> Tally:
    tally = _add_up(table, layout, settings, once=False)
    if not tally.repeat:
        return tally
    # Rows alike in every cell are a slip only where nothing else repeats, and a row is not one rider.
    once = _add_up(table, layout, settings, once=True)
    if not once.repeat and any(trips > 1 for figures in once.trips.values() for trips in figures.values()):
        return once
    line, label = once.repeat or tally.repeat
    if layout.is_matrix and not layout.unread:
        cause = f"a second row for {label!r}; put each matrix on a sheet of its own"
        raise InputError(table.source, f"line {line}: {cause}")
    apart = (
        f"differ only in {listed([layout.name(at) for at in layout.unread])}" if layout.unread else "repeat"
    )
    layout.notes.append(
        f"Rows that {apart} are added up, such as line {line} (see demand.columns and demand.keep)."
    )
    return tally


def _add_up(table: Table, layout: Layout, settings: DemandSettings, *, once: bool) -> Tally:
    """With `once`, rows that are alike count once, and reading stops at any other repeat."""
    tally, seen, labels = Tally(Faults(table.source)), set(), cache(str)
    slots = cache(lambda when, is_sum: _slots(layout, when, is_sum))
    origin_at, destination_at = layout.roles["origin"], layout.roles.get("destination")
    when_at = [layout.roles.get(role, -1) for role in _WHEN]
    unread, several = (
        layout.unread,
        len({(c.time, c.stamp, c.destination) for c in layout.figures}) < len(layout.figures),
    )
    for line, cells in kept_rows(table, layout, settings, tally.faults, tally.left_out):
        origin = labels(cells[origin_at])
        destination = ANYWHERE if destination_at is None else labels(cells[destination_at])
        row_slots = slots(tuple([cells[at] for at in when_at]), any(cells[at] in _ALL for at in unread))
        if row_slots is None or is_total(origin) or is_total(destination):
            tally.left_out["of totals"] += 1
            continue
        if not origin or (destination_at is not None and not destination):
            tally.figures += 1
            tally.faults.add(line, "a count with no station", harmless=layout.is_matrix)
            continue
        if once:
            if (row := hash(tuple(cells))) in seen:
                tally.faults.add(line, "the same as a row above", "counted once", harmless=True)
                continue
            seen.add(row)
        for n, (column, slot) in enumerate(zip(layout.figures, row_slots, strict=True)):
            other = column.destination or destination
            pair = (other, origin) if layout.backwards else (origin, other)
            if (trips := _figure(cells[column.at], line, table, tally)) is None:
                continue
            figures = tally.trips[slot]
            tally.lines.setdefault(slot, line)
            if pair in figures and not tally.repeat and not (several and n):
                tally.repeat = line, origin
            figures[pair] = figures.get(pair, 0) + trips
        if once and tally.repeat:
            break
    return tally


def _figure(cell: str, line: int, table: Table, tally: Tally) -> float | None:
    """None for an empty cell, and for one that cannot be read."""
    tally.figures += bool(cell)
    if cell.isdecimal() and len(cell) < 16:
        return int(cell)
    if cell in _NOUGHT:
        return 0 if cell else None
    if _NO_FIGURE.fullmatch(cell):
        tally.faults.add(line, repr(cell[:40]), WITHHELD, harmless=True)
        return 0
    try:
        trips = table.number(cell, line) or 0
    except RowError as error:
        tally.faults.add(line, error.reason)
        return None
    if not 0 <= trips < 1e15:
        tally.faults.add(line, f"{cell[:40]} trips: a count cannot be negative, or so large")
        return None
    return trips


def _slots(layout: Layout, when: tuple[str, ...], is_sum: bool) -> list[Slot] | None:
    """For each column of figures in a row with these cells. None for a row of totals."""
    if any(is_total(cell) for cell in when if heading_key(cell) != "all"):
        return None
    date, day, month, year, holiday, hour, until = (
        "" if heading_key(c) in ("all", "allday", "alldays") else c for c in when
    )
    if (
        any(":" in cell and cell.endswith(("Z", "+00:00")) for cell in (date, hour))
        and _UTC not in layout.notes
    ):
        layout.notes.append(_UTC)
    date, time = split_time(date)
    if "date" not in layout.roles and day[:1].isdigit() and len(day) > 5:
        (date, time), day = split_time(day), ""
    if "hour" in layout.roles:
        stamp, clock = split_time(hour)
        # A spreadsheet gives a bare time the date from which it counts.
        date, time = (date or stamp * (stamp[:4] not in ("1899", "1900")), clock) if clock else (date, hour)
        time += f"-{split_time(until)[1] or until}" if until else ""
    row = Stamp(date, day, month, year, heading_key(holiday) in _YES)
    return [
        Slot(row._replace(**{k: v for k, v in c.stamp._asdict().items() if v}), c.time or time, is_sum)
        for c in layout.figures
    ]
