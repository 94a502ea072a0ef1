"""This module writes CSV files that a spreadsheet opens as they are, and in which feed text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

from busbridge.files.characters import one_line

# Where the list separator is a semicolon, a spreadsheet starts a new cell at each one.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])')
_ACTS = re.compile(r"[=＝(!]")
"""A cell that begins with a sign can call a function or a program only with one of these."""


def csv_file(columns: Sequence[str], rows: Iterable[Mapping[str, object]], ids: Sequence[str] = ()) -> bytes:
    """Other systems look rows up by the columns of `ids`, so there `-12` stays unless it could do harm."""
    text = io.StringIO()
    writer = csv.DictWriter(text, columns)
    writer.writeheader()
    for row in rows:
        writer.writerow({column: _cell(str(value), column in ids) for column, value in row.items()})
    # Without the byte-order mark, Excel garbles accents.
    return text.getvalue().encode("utf-8-sig")


def _cell(text: str, is_id: bool) -> str:
    """An apostrophe makes a spreadsheet take what follows for text."""
    harmless = _FORMULA_START.sub(r"\1'", one_line(text))
    acts = _ACTS.search(text) and harmless != one_line(text)
    return text if is_id and not acts else harmless
