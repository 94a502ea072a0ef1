"""Tables from CSV in any encoding and delimiter, or from xlsx."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path

from busbridge.errors import InputError
from busbridge.files.characters import folded
from busbridge.files.delimited import Row, read_delimited
from busbridge.files.faults import Faults, RowError
from busbridge.files.numbers import decimal_mark_of, is_ambiguous, parse_number
from busbridge.files.packed import unpacked
from busbridge.files.text import decode_text, read_bytes
from busbridge.files.workbook import is_workbook, read_sheets

Columns = Mapping[str, Sequence[str]]
"""The accepted headings of each column, best first. The column's own name is always accepted."""

HEADER_ROWS = 50
"""How far down a header is looked for."""
_TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum", "all", "entries", "exits"}


@dataclass(frozen=True)
class Table:
    """One CSV file or one sheet."""

    source: str
    rows: Callable[[], Iterator[Row]]
    """Goes through the rows that hold anything, afresh on each call."""
    usual_decimal_mark: str | None
    """What the format implies, where the numbers themselves do not tell."""
    decimal_mark: str | None = None
    """What the user has said."""

    def number(self, text: str, line: int) -> float | None:
        """None for an empty cell."""
        if not text:
            return None
        mark = self.decimal_mark or self._decimal_mark if is_ambiguous(text) else "."
        if mark is None:
            # No fault of this row alone: leaving such rows out would lose just the large figures.
            cause = f"{text!r} could be a decimal or thousands; save without thousands marks"
            raise InputError(self.source, f"line {line}: {cause}")
        number = parse_number(text, mark)
        if number is None:
            raise self.fault(line, f"{text[:40]!r} is not a number")
        return number

    def fault(self, line: int, cause: str) -> RowError:
        return RowError(self.source, line, cause)

    def find_header(self, columns: Columns, required: Collection[str]) -> tuple[int, dict[str, int]] | None:
        """The header's line, and the position of each column found in it."""
        for line, cells in islice(self.rows(), HEADER_ROWS):
            headings = [heading_key(cell) for cell in cells]
            positions = {}
            for name, spellings in columns.items():
                found = next((key for key in map(heading_key, (name, *spellings)) if key in headings), None)
                if found:
                    positions[name] = headings.index(found)
            if positions and all(name in positions for name in required):
                for position in positions.values():
                    if headings.count(headings[position]) > 1:
                        raise self.fault(line, f"two columns are headed {cells[position]!r}")
                return line, positions
        return None

    def records(
        self, header_line: int, positions: Mapping[str, int], faults: Faults | None = None
    ) -> Iterator["Record"]:
        """The rows below the header (0 if there is none), less repeats of it and `#` comments.

        A row that is too long is an error, unless there are `faults` to add it to.
        """
        header: list[str] = []
        for line, cells in self.rows():
            if line == header_line:
                header = cells
            elif line > header_line and cells != header and not cells[0].startswith("# "):
                if header and any(cells[len(header) :]):
                    cause = "more cells than headings; quote cells that hold the delimiter"
                    if faults is None:
                        raise self.fault(line, cause)
                    faults.add(line, cause)
                    continue
                named = {name: cells[at] for name, at in positions.items() if at < len(cells)}
                if any(named.values()):
                    yield Record(self, line, named)

    @cached_property
    def _decimal_mark(self) -> str | None:
        return decimal_mark_of(cell for _, cells in self.rows() for cell in cells) or self.usual_decimal_mark


@dataclass(frozen=True)
class Record:
    """A row, by column name."""

    table: Table
    line: int
    cells: Mapping[str, str]

    def text(self, name: str) -> str:
        return self.cells.get(name, "")

    def number(self, name: str) -> float | None:
        return self.table.number(self.text(name), self.line)

    def degrees(self, name: str) -> float | None:
        """These have no thousands, so either mark is the decimal one."""
        return self.table.number(
            self.text(name).replace(",", ".") + "0" * is_ambiguous(self.text(name)), self.line
        )

    def fault(self, cause: str) -> RowError:
        return self.table.fault(self.line, cause)


def heading_key(text: str) -> str:
    """The same for headings that differ only in case, accents, spacing or punctuation."""
    return "".join(c for c in folded(text) if c.isalnum())


@lru_cache(maxsize=4096)
def is_total(label: str) -> bool:
    return heading_key(label) in _TOTALS


def read_tables(path: Path) -> dict[str, Table]:
    """A workbook's sheets by name, or a CSV file under the name `""`. There is at least one."""
    data = unpacked(read_bytes(path), path)
    if is_workbook(data):
        tables = {name: _sheet(f"{path} [{name}]", cells) for name, cells in read_sheets(data, path).items()}
    else:
        rows, delimiter = read_delimited(str(path), decode_text(data, path))
        tables = {"": Table(str(path), rows, "." if delimiter == "," else None)}
    if not any(next(table.rows(), None) for table in tables.values()):
        raise InputError(path, "the file is empty")
    return tables


def pick_sheet(tables: Mapping[str, Table], sheet: str, path: Path) -> Table:
    for name, table in tables.items():
        if heading_key(name) == heading_key(sheet):
            return table
    raise InputError(path, f"no sheet {sheet!r}; it has {', '.join(tables) or 'none, being CSV'}")


def read_records(
    path: Path, columns: Columns, required: Collection[str], faults: Faults | None = None
) -> list[Record]:
    """The rows below the first header, on any sheet, that has the required columns."""
    for table in read_tables(path).values():
        if header := table.find_header(columns, required):
            return list(table.records(*header, faults))
    raise InputError(path, f"found no header row with the columns {', '.join(required or columns)}")


def _sheet(source: str, rows: list[list[str]]) -> Table:
    return Table(source, lambda: (row for row in enumerate(rows, 1) if any(row[1])), ".")
