"""The rows of one GTFS table, however it was saved. Every cell is text."""

import csv
import io
import re
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

from busbridge.errors import InputError
from busbridge.files.text import UNDECODABLE, WESTERN_BYTES, encoding_of
from busbridge.railway.gtfs.archive import Archive

_DELIMITERS = ",;\t|"
_LINES_ABOVE_HEADER = 20


@contextmanager
def read_table(
    archive: Archive,
    table: str,
    required: Sequence[str],
    optional: Sequence[str] = (),
    only: Container[str] | None = None,
) -> Iterator[Iterator[list[str]]]:
    """Rows of the named columns, in that order; with `only`, those whose first column is in it.

    A ValueError raised while a row is being used becomes an InputError that names the row's line.
    An optional table that is absent or empty has no rows.
    """
    if table not in archive.tables:
        yield iter(())
        return
    source, member = archive.source(table), archive.tables[table]
    with member.open() as stream:
        encoding = encoding_of(stream.read(4))
    with io.TextIOWrapper(member.open(), encoding, WESTERN_BYTES) as text:
        try:
            skipped, delimiter, header = _header(text, required, source)
            reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
            yield _rows(reader, header, [*required, *optional], only)
        except InputError:
            raise
        except UnicodeError as error:
            raise InputError(source, UNDECODABLE) from error
        except (ValueError, OverflowError, csv.Error) as error:
            raise InputError(source, f"line {skipped + reader.line_num}: {error}") from error


def _rows(
    reader: Iterator[list[str]], header: list[str], columns: list[str], only: Container[str] | None
) -> Iterator[list[str]]:
    if not header:
        return
    places = [header.index(name) if name in header else -1 for name in columns]
    key, width = places[0], len(header)
    for row in reader:
        if len(row) < width:
            row += [""] * (width - len(row))
        first = row[key].strip()
        if only is not None and first not in only:
            # An unclosed quote runs on over later lines, which may be wanted although this one is not.
            if "\n" in row[-1] or "\n" in first:
                _refuse_open_quote(row, width)
            continue
        row.append("")
        cells = [row[place].strip() for place in places]
        if "\n" in "".join(row):
            _refuse_open_quote(row, width)
        is_note = row[0].startswith("#") and not any(row[1:])
        if any(cells) and first != columns[0] and not is_note:
            yield cells


def _refuse_open_quote(row: list[str], width: int) -> None:
    """Line breaks in a description are harmless; whole rows inside a cell are not."""
    for cell in row:
        if any(max(map(line.count, _DELIMITERS)) >= width - 1 for line in cell.split("\n")[1:]):
            raise ValueError("a quote opened above this line is never closed")


def _header(text: io.TextIOBase, required: Sequence[str], source: str) -> tuple[int, str, list[str]]:
    """The header's line number, its delimiter and its names. No names if the table is empty."""
    nearest: set[str] | None = None
    for number, line in enumerate(islice(iter(lambda: text.readline(65_536), ""), _LINES_ABOVE_HEADER), 1):
        for delimiter in _DELIMITERS if line.strip() else "":
            names = [_column_name(cell) for cell in line.split(delimiter)]
            missing = set(required) - set(names)
            if not missing:
                return number, delimiter, names
            nearest = missing if nearest is None else min(nearest, missing, key=len)
    if nearest is None:
        return 0, ",", []
    raise InputError(source, f"no column named {', '.join(sorted(nearest))}")


def _column_name(cell: str) -> str:
    return "_".join(re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell).lower()))
