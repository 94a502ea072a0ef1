"""This module reads the rows of CSV text, whatever its delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from busbridge.errors import InputError

Row = tuple[int, list[str]]
"""A line number and its trimmed cells."""

_DELIMITERS = "\t;|,"
_SAMPLE_LINES = 100


def read_delimited(source: str, text: str) -> tuple[Callable[[], Iterator[Row]], str]:
    """A way to go through the rows that hold anything, and the delimiter."""
    if "\0" in text:
        raise InputError(source, "not a CSV file or an xlsx workbook")
    declared = re.match(r'"?sep=(.)"?\s*?[\r\n]', text)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _regularity(text[:65536], d))

    def rows() -> Iterator[Row]:
        try:
            for line, row in islice(_split(text, delimiter), 1 if declared else 0, None):
                cells = [cell.strip().strip("\ufeff\u200b\x1a") for cell in row]
                if any(cells):
                    yield line, cells
        except csv.Error as error:
            raise InputError(source, str(error)) from error

    return rows, delimiter


def _split(text: str, delimiter: str) -> Iterator[Row]:
    """A quote that is never closed would swallow the rows below, so from there each line stands alone."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    done = width = 0
    with suppress(csv.Error):
        for row in reader:
            if reader.line_num > done + 1 and width:
                inner = [line for cell in row for line in cell.splitlines()[1:]]
                if 2 * sum(line.count(delimiter) == width - 1 for line in inner) > len(inner):
                    break
            done, width = reader.line_num, len(row)
            yield done, row
        else:
            return
    for number, line in islice(enumerate(io.StringIO(text, newline=""), 1), done, None):
        unquoted = line.replace('"', "") if line.count('"') % 2 else line
        yield number, next(csv.reader([unquoted], delimiter=delimiter, skipinitialspace=True))


def _regularity(sample: str, delimiter: str) -> int:
    """How many lines the delimiter splits into the same number of cells."""
    rows = csv.reader(sample.splitlines()[:_SAMPLE_LINES], delimiter=delimiter, skipinitialspace=True)
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)
