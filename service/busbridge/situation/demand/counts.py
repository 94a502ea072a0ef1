"""What a demand file holds, whatever its layout."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from busbridge.files.table import Table
from busbridge.files.times import DayType


class When(NamedTuple):
    day: DayType | None
    """None where the file does not tell days apart."""
    hour: int | None
    """None where it does not tell hours apart."""


Pair = tuple[str, str]
"""Origin and destination. The destination is `ANYWHERE` in a count of entries."""
ANYWHERE = ""


@dataclass
class Counts:
    trips: dict[When, dict[Pair, float]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(float))
    )
    per_hour: bool = False
    """The heading says that figures with no hour are for any one hour, not for a day."""
    notes: list[str] = field(default_factory=list)
    """What was guessed or left out in reading."""


def trips_in(table: Table, cell: str, line: int) -> float:
    """An empty cell or a dash is none."""
    trips = 0 if cell in ("-", "–", "—") else table.number(cell, line) or 0
    if trips < 0:
        raise table.fault(line, f"{cell} trips: a count cannot be negative")
    return trips
