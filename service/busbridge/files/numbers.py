"""This module reads numbers as spreadsheets in different countries write them."""

import math
import re
from collections.abc import Iterable

_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3})")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NARROW = str.maketrans("０１２３４５６７８９．，－", "0123456789.,-")
_SPELLINGS = {
    ".": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?([eE][+-]?\d+)?"),
}
_MISSING = re.compile(
    r"[<≤]=?\s*\d+|-(1|9+)(\.0+)?|\*+|\.+|[x:?]|\[\w\]|#?n/?a|n\.[ad]\.?|nan|null|none|missing|suppressed"
    r"|withheld|redacted|confidential|no data",
    re.IGNORECASE,
)


def is_missing(text: str) -> bool:
    """True of what stands for a figure that is withheld or not known, such as `<5`, `-1` or `n/a`."""
    return bool(_MISSING.fullmatch(text))


def is_ambiguous(text: str) -> bool:
    """True of `1.234` and `1,234`, which are about one in some countries and over a thousand in others."""
    return bool(_EITHER_WAY.fullmatch(_tidy(text)))


def parse_number(text: str, decimal_mark: str = ".") -> float | None:
    """None if it is no finite number. `decimal_mark` settles only what could be read either way."""
    text = _tidy(text)
    for mark in sorted(_SPELLINGS, key=lambda mark: mark != decimal_mark):
        if _SPELLINGS[mark].fullmatch(text):
            try:
                number = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
            except ValueError:
                return None
            return number if math.isfinite(number) else None
    return None


def decimal_mark_of(cells: Iterable[str]) -> str | None:
    """The mark shown by the first cell that can be read only one way."""
    for cell in cells:
        if ("." in cell or "," in cell) and parse_number(cell) is not None:
            marks = [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(_tidy(cell))]
            if len(marks) == 1:
                return marks[0]
    return None


def _tidy(text: str) -> str:
    return _GROUPING.sub("", text if text.isascii() else text.translate(_NARROW)).replace("−", "-")
