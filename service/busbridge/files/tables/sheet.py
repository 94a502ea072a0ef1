"""This module goes through a sheet's rows, less totals, comments, repeated headers and rows filtered out."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cache

from busbridge.errors import InputError
from busbridge.files.delimited import Row
from busbridge.files.faults import LEFT_OUT, Faults, RowError
from busbridge.files.numbers import is_ambiguous, is_missing
from busbridge.files.table import Table, heading_key, labels_a_total
from busbridge.files.tables.kind import TableKind
from busbridge.files.tables.layout import Layout
from busbridge.files.times import MINUTES_IN, is_date, length_in, split_time, unit_in
from busbridge.files.words import listed


class Sheet:
    """This is a CSV file or one sheet of a workbook, with its layout and what became of its rows."""

    def __init__(self, name: str, table: Table, layout: Layout, kind: TableKind) -> None:
        self.name = name
        """Or the type of day for which the settings chose it."""
        self.table, self.layout, self.kind = table, layout, kind
        self.faults = Faults(table.source, most_named=5)
        self.left_out: Counter[str] = Counter()
        """Rows that were not meant to be read, by the reason."""
        self._dates: dict[str, date] | None = None

    def afresh(self) -> "Sheet":
        """The same sheet, to go through again without counting its faults twice."""
        return Sheet(self.name, self.table, self.layout, self.kind)

    def rows(self) -> Iterator[Row]:
        """Each is filled out to the header's width, with one more empty cell at its end."""
        layout, filters = self.layout, list(self._filters())
        used = [*layout.roles.values(), *(column.at for column in layout.figures)]
        width = max(len(layout.headings), 1 + max(used))
        refused: dict[int, set[str]] = defaultdict(set)
        kept = False
        for line, cells in self.table.rows():
            if line <= layout.line or cells == layout.headings or cells[0].startswith("# "):
                continue
            if layout.headings and not layout.is_matrix and any(cells[width:]):
                self.faults.add(line, "more cells than headings; quote cells that hold the delimiter")
                continue
            cells = cells + [""] * max(1, width + 1 - len(cells))
            for at, why, passes in filters:
                if not passes(cells[at]):
                    self.left_out[why] += 1
                    refused[at].update(cells[at : at + 1] if len(refused[at]) < 20 else ())
                    break
            else:
                kept = True
                yield line, cells
        if refused and not kept:
            has = "; ".join(f"{layout.name(at)} has {listed(sorted(v), 12)}" for at, v in refused.items())
            section = self.kind.section
            raise InputError(self.table.source, f"no row is left by {section}.keep and {section}.drop: {has}")

    def records(self, labels: Collection[str]) -> Iterator["SheetRow"]:
        """The rows but for totals, which say so in their first cell or under one of these roles."""
        for line, cells in self.rows():
            record = SheetRow(self, line, cells)
            says_total = any(map(labels_a_total, (next(filter(None, cells)), *map(record.text, labels))))
            # A dated row is an event, such as a total loss of power.
            if says_total and not any(map(is_date, cells)):
                self.left_out["of totals"] += 1
            elif any(map(record.text, self.layout.roles)):
                yield record

    def date_of(self, text: str) -> date | None:
        """A date, read as most of those in the sheet's columns can be."""
        if self._dates is None:
            columns, rows = self.layout.roles.values(), self.table.rows()
            cells = {
                cells[at] for line, cells in rows for at in columns if line > self.layout.line and cells[at:]
            }
            self._dates = self.kind.dates({split_time(c)[0] for c in cells if len(c) > 5}, self.table.source)
        return self._dates.get(text)

    def minutes(self, text: str, at: int, line: int) -> float | None:
        """A length of time, in the unit of the cell itself, the settings or the heading; else in minutes."""
        unit = self.kind.unit or unit_in(self.layout.heading(at)) or "minutes"
        if (spelt := length_in(text, unit)) is not None:
            return spelt
        number = self.table.number(text, line)
        return None if number is None else number * MINUTES_IN[unit]

    def _filters(self) -> Iterator[tuple[int, str, Callable[[str], bool]]]:
        keys = [heading_key(heading) for heading in self.layout.headings]
        for name, rules in (("keep", self.kind.options.keep), ("drop", self.kind.options.drop)):
            setting = f"{self.kind.section}.{name}"
            for heading, values in rules.items():
                if heading_key(heading) in keys:
                    at = keys.index(heading_key(heading))
                elif heading.isdecimal() and 0 < int(heading) <= len(keys or next(self.table.rows())[1]):
                    at = int(heading) - 1
                else:
                    has = listed(list(filter(None, self.layout.headings)), most=16) or "no header"
                    cause = f"{setting}: no column is headed {heading!r}; it has {has}"
                    raise InputError(self.table.source, cause)
                yield (
                    at,
                    f"by {setting}",
                    _among([values] if isinstance(values, str) else values, name == "keep"),
                )


def _among(values: Collection[str], wanted: bool) -> Callable[[str], bool]:
    keys = {heading_key(value) for value in values}
    return cache(lambda cell: keys.isdisjoint(map(heading_key, (split_time(cell)[0], cell))) != wanted)


@dataclass(frozen=True, eq=False)
class SheetRow:
    """This is a row, whose cells are asked for by role. A role that the table lacks has an empty cell."""

    sheet: Sheet
    line: int
    cells: list[str]

    def text(self, role: str) -> str:
        return self.cells[self.sheet.layout.roles.get(role, -1)]

    def number(self, role: str) -> float | None:
        return self.sheet.table.number(self.text(role), self.line)

    def minutes(self, role: str) -> float | None:
        text = "" if is_missing(self.text(role)) else self.text(role)
        return self.sheet.minutes(text, self.sheet.layout.roles.get(role, -1), self.line)

    def degrees(self, role: str) -> float | None:
        """These have no thousands, so either mark is the decimal one."""
        text = self.text(role)
        return self.sheet.table.number(text.replace(",", ".") + "0" * is_ambiguous(text), self.line)

    def fault(self, cause: str) -> RowError:
        return self.sheet.table.fault(self.line, cause)

    @contextmanager
    def reading(self, outcome: str = LEFT_OUT) -> Iterator[None]:
        """A fault within is counted against this row alone. It is harmless if the row is still used."""
        try:
            yield
        except RowError as error:
            self.sheet.faults.add(self.line, error.reason, outcome, harmless=outcome != LEFT_OUT)
