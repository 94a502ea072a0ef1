"""This module reads tables from CSV in any encoding and delimiter, or from xlsx."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from busbridge.errors import InputError
from busbridge.files.characters import folded, repaired
from busbridge.files.delimited import Row, read_delimited
from busbridge.files.doubts import Suggestion, UnsettledError
from busbridge.files.faults import RowError
from busbridge.files.numbers import decimal_mark_of, is_ambiguous, parse_number
from busbridge.files.packed import unpacked
from busbridge.files.text import decode_text, read_bytes
from busbridge.files.workbook import is_workbook, read_sheets

_TOTAL_WORDS = {
    "total",
    "totals",
    "subtotal",
    "totales",
    "totale",
    "totaal",
    "gesamt",
    "summe",
    "合計",
    "합계",
}
_TOTALS = _TOTAL_WORDS | {"grandtotal", "sum", "all", "entries", "exits", "systemwide", "average", "mean"}


@dataclass(frozen=True)
class Table:
    """A table is one CSV file or one sheet, as rows of text."""

    source: str
    rows: Callable[[], Iterator[Row]]
    """Goes through the rows that hold anything, afresh on each call."""
    usual_decimal_mark: str | None
    """What the format implies, where the numbers themselves do not tell."""
    decimal_mark: str | None = None
    """What the user has said."""
    section: str = ""
    """Of the settings, in which the user can say it."""

    def number(self, text: str, line: int) -> float | None:
        """None for an empty cell."""
        if not text:
            return None
        mark = self.decimal_mark or self._decimal_mark if is_ambiguous(text) else "."
        if mark is None:
            # No fault of this row alone: leaving such rows out would lose just the large figures.
            cause = f"{text!r} could be a decimal or thousands; set {self.section}.decimal_mark"
            suggestion = Suggestion((self.section, "decimal_mark"), (",", ".") if "." in text else (".", ","))
            raise UnsettledError(self.source, f"line {line}: {cause}", [suggestion])
        number = parse_number(text, mark)
        if number is None:
            raise self.fault(line, f"{text[:40]!r} is not a number")
        return number

    def fault(self, line: int, cause: str) -> RowError:
        return RowError(self.source, line, cause)

    @cached_property
    def _decimal_mark(self) -> str | None:
        return decimal_mark_of(cell for _, cells in self.rows() for cell in cells) or self.usual_decimal_mark


@lru_cache(maxsize=4096)
def heading_key(text: str) -> str:
    """The same for headings that differ only in case, accents, spacing or punctuation."""
    return "".join(c for c in folded(text) if c.isalnum())


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    """In lower case and without accents. `AvgWeekday` is two words."""
    return tuple(re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))))


def is_total(label: str) -> bool:
    return heading_key(label) in _TOTALS


def labels_a_total(label: str) -> bool:
    """Also true of the total of a part, such as `North total` or `Total for March`."""
    return is_total(label) or not _TOTAL_WORDS.isdisjoint(words(label)[:1] + words(label)[-1:])


def read_tables(path: Path) -> dict[str, Table]:
    """A workbook's sheets by name, or a CSV file under the name `""`. There is at least one."""
    data = unpacked(read_bytes(path), path)
    if is_workbook(data):
        tables = {name: _sheet(f"{path} [{name}]", cells) for name, cells in read_sheets(data, path).items()}
    else:
        rows, delimiter = read_delimited(str(path), repaired(decode_text(data, path)))
        tables = {"": Table(str(path), rows, "." if delimiter == "," else None)}
    if not any(next(table.rows(), None) for table in tables.values()):
        raise InputError(path, "the file is empty")
    return tables


def pick_sheet(tables: Mapping[str, Table], sheet: str, path: Path) -> Table:
    for name, table in tables.items():
        if heading_key(name) == heading_key(sheet):
            return table
    raise InputError(path, f"no sheet {sheet!r}; it has {', '.join(tables) or 'none, being CSV'}")


def _sheet(source: str, rows: list[list[str]]) -> Table:
    return Table(source, lambda: (row for row in enumerate(rows, 1) if any(row[1])), ".")
