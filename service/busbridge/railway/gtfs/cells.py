"""This module reads numbers, times and dates from cells. A ValueError names the column and value."""

import math
import re
from datetime import date
from functools import lru_cache

NO_TIME = -1
_LONGEST_TRIP_H = 24 * 14
_TIME = re.compile(r"(\d{1,3})[:.]([0-5]?\d)(?:[:.]([0-5]?\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?\s?m\.?)?", re.I)
_DATE = re.compile(r"(\d{4})(?:(\d\d)(\d\d)(?:[.,]0+)?|[-/.](\d\d?)[-/.](\d\d?)(?:[ T]0?0:00(?::00)?)?)")
_FLAGS = {"1": True, "true": True, "0": False, "false": False, "": False}


def number(cell: str, column: str) -> float:
    try:
        return float(cell.replace(",", ".").replace("−", "-").replace("．", ".").replace("－", "-"))
    except ValueError:
        raise ValueError(f"{column} {cell[:40]!r} is not a number") from None


@lru_cache(maxsize=4096)
def whole(cell: str, column: str) -> int:
    value = number(cell, column)
    # "1,000" is a thousand or one, by country.
    if not value.is_integer() or not 0 <= value < 2**53 or re.fullmatch(r"\d{1,3}[.,]\d{3}", cell):
        raise ValueError(f"{column} {cell[:40]!r} is not a plain whole number")
    return int(value)


def flag(cell: str, column: str) -> bool:
    return _FLAGS[cell.lower()] if cell.lower() in _FLAGS else bool(whole(cell, column))


def degrees(cell: str) -> float:
    """NaN where there is no number, so that the place can be worked out from its neighbours."""
    try:
        value = number(cell, "")
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


@lru_cache(maxsize=1 << 17)
def seconds(cell: str) -> int:
    """Seconds into the service day, or NO_TIME for an empty cell."""
    if not cell:
        return NO_TIME
    found = _TIME.fullmatch(cell)
    # "0.25" is more likely a spreadsheet's fraction of a day than 00:25.
    if not found or int(found[1]) > _LONGEST_TRIP_H or (":" not in cell and found[3] is None):
        raise ValueError(f"time {cell[:40]!r} is not HH:MM:SS")
    hours = int(found[1]) % 12 + 12 * (found[4].lower() == "p") if found[4] else int(found[1])
    return hours * 3600 + int(found[2]) * 60 + int(found[3] or 0)


def day(cell: str, column: str) -> date:
    found = _DATE.fullmatch(cell)
    try:
        return date(*(int(part) for part in found.groups() if part) if found else (0, 0, 0))
    except ValueError:
        raise ValueError(f"{column} {cell[:40]!r} is not a date written YYYYMMDD") from None
