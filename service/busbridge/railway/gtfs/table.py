"""This module reads the rows of one GTFS table, however it was saved. Every cell is text."""

import csv
import io
import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from operator import itemgetter

from busbridge.errors import InputError
from busbridge.files.faults import LEFT_OUT, Faults
from busbridge.files.text import UNDECODABLE, WESTERN_BYTES, encoding_of
from busbridge.railway.gtfs.archive import Archive
from busbridge.railway.network.model import Note

_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 20


class Rows:
    """These are the rows of a table, to be gone through once, with the faults found in them."""

    def __init__(
        self, text: io.TextIOBase, source: str, columns: Sequence[str], only: Container[str] | None
    ) -> None:
        self._text, self._source, self._columns, self._only = text, source, columns, only
        self._header: list[str] = []
        self._delimiter = ","
        self.faults = Faults(source)
        self.routes: set[str] = set()
        """Those that the faults concern, with `""` for a fault that may concern any."""
        self.line = 0
        self.count = 0
        self.listed: Callable[[str], bool] | None = None
        """Tells a row that is only not wanted from one whose first column refers to nothing."""

    def find_header(self, required: Sequence[str]) -> None:
        self.line, self._delimiter, self._header = _header(self._text, required, self._columns, self._source)

    def fault(
        self, reason: object, outcome: str = LEFT_OUT, route_id: str = "", *, harmless: bool = False
    ) -> None:
        """In the row last given."""
        self.faults.add(self.line, reason, outcome, harmless=harmless)
        self.routes.add(route_id)

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        if not self._header:
            return
        try:
            yield from self._wanted(self._text)
        except csv.Error:
            # A quote that is never closed swallows the lines below, so from there each line stands alone.
            self._text.seek(0)
            yield from self._wanted(map(self._closed, islice(self._text, self.line, None)))

    def _wanted(self, lines: Iterable[str]) -> Iterator[tuple[str, ...]]:
        header, name, only = self._header, self._columns[0], self._only
        places = [header.index(column) if column in header else -1 for column in self._columns]
        key, width, above, pick = places[0], len(header), self.line, itemgetter(*places)
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        passed, stray = "", False
        for row in reader:
            if (line := above + reader.line_num) > self.line + 1:
                _refuse_open_quote(row, width)
            self.line = line
            if len(row) < width:
                row += [""] * (width - len(row))
            first = row[key].strip()
            if only is not None and first not in only:
                if first != passed:
                    passed = first
                    stray = bool(self.listed and first not in ("", name) and not self.listed(first))
                if stray and sum(map(bool, row)) > 2:
                    self.fault(f"{name} {first[:40]!r} is not listed", harmless=True)
                continue
            row.append("")
            cells = tuple(map(str.strip, pick(row)))
            if any(cells) and first != name and (row[0][:1] != "#" or any(row[1:])):
                self.count += 1
                yield cells

    def _closed(self, line: str) -> str:
        if not line.count('"') % 2:
            return line
        self.faults.add(self.line + 1, "a quote is never closed", "read without quotes")
        return line.replace('"', "")


@contextmanager
def read_table(
    archive: Archive,
    table: str,
    required: Sequence[str],
    optional: Sequence[str] = (),
    only: Container[str] | None = None,
) -> Iterator[Rows]:
    """Rows of two or more named columns, in that order; with `only`, those whose first column is in it.

    Their faults become the archive's notes, or an InputError if they are many.
    An optional table that is absent or empty has no rows.
    """
    if table not in archive.tables:
        yield Rows(io.StringIO(), table, (), only)
        return
    source, member = archive.source(table), archive.tables[table]
    with member.open() as stream:
        encoding = encoding_of(stream.read(4))
    with io.TextIOWrapper(member.open(), encoding, WESTERN_BYTES) as text:
        rows = Rows(text, source, [*required, *optional], only)
        try:
            rows.find_header(required)
            yield rows
        except UnicodeError as error:
            raise InputError(source, UNDECODABLE) from error
        except csv.Error as error:
            raise InputError(source, f"line {rows.line + 1}: {error}") from error
    rows.faults.refuse_if_many(rows.count)
    routes = frozenset(() if "" in rows.routes else rows.routes)
    archive.notes.extend(Note(note, routes) for note in rows.faults.notes(f"the timetable's {table}.txt"))
    if rows.faults.first:
        archive.faults[table] = rows.faults.first


def _refuse_open_quote(row: list[str], width: int) -> None:
    """Line breaks in a description are harmless; whole rows inside a cell are not."""
    for cell in row:
        if any(max(map(line.count, _DELIMITERS)) >= width - 1 for line in cell.split("\n")[1:]):
            raise csv.Error("a quote is never closed")


def _header(
    text: io.TextIOBase, required: Sequence[str], columns: Sequence[str], source: str
) -> tuple[int, str, list[str]]:
    """The header's line number, its delimiter and its names. No names if the table is empty."""
    nearest: set[str] | None = None
    for number, line in enumerate(islice(iter(lambda: text.readline(65_536), ""), _LINES_ABOVE_HEADER), 1):
        for delimiter in _DELIMITERS if line.strip() else "":
            names = [_column_name(cell) for cell in line.split(delimiter)]
            missing = set(required) - set(names)
            if not missing and set(columns) & set(names):
                return number, delimiter, names
            nearest = missing if nearest is None else min(nearest, missing, key=len)
    if not nearest:
        return 0, ",", []
    raise InputError(source, f"no column named {', '.join(sorted(nearest))}")


def _column_name(cell: str) -> str:
    return "_".join(re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).lower()))
