"""The rows of a demand file that may be its header."""

from collections.abc import Iterator
from itertools import accumulate, islice, zip_longest

from busbridge.files.delimited import Row
from busbridge.files.table import HEADER_ROWS, heading_key
from busbridge.files.times import weekdays_in
from busbridge.situation.demand.layout.bins import written_bin
from busbridge.situation.demand.layout.headings import (
    ENTRY_WORDS,
    EXIT_WORDS,
)
from busbridge.situation.demand.layout.model import Header

SAMPLE_ROWS = 100


def headers(top: list[Row]) -> Iterator[Header]:
    """A header may take two rows, one with times or days and one that tells entries from exits."""
    for k, (line, cells) in enumerate(top[:HEADER_ROWS]):
        under = top[k + 1][1] if k + 1 < len(top) else []
        if _is_split(under) or (
            _is_split(cells) and sum(":" in c and bool(written_bin(c)) for c in under) > 3
        ):
            # A merged cell has its text in its first column alone.
            padded = cells + [""] * (len(under) - len(cells))
            over = accumulate(padded, lambda last, cell: cell or last, initial="")
            pairs = zip_longest(islice(over, 1, None), under, fillvalue="")
            both = [
                f"{a} {b}" if heading_key(b) in ENTRY_WORDS | EXIT_WORDS or written_bin(b) else b or a
                for a, b in pairs
            ]
            if sum(bool(written_bin(cell) or weekdays_in(cell)) for cell in both) > 1:
                yield _header(top[k + 1][0], both, top[k + 2 :])
        yield _header(line, cells, top[k + 1 :])


def _is_split(cells: list[str]) -> bool:
    keys = {heading_key(cell) for cell in cells}
    return bool(keys & ENTRY_WORDS and keys & EXIT_WORDS)


def _header(line: int, cells: list[str], rows: list[Row]) -> Header:
    below = [
        [row[at] for _, row in rows[:SAMPLE_ROWS] if at < len(row) and row[at]] for at in range(len(cells))
    ]
    return Header(line, cells, below)
