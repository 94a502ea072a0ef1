"""What a demand file holds, whatever its layout."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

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
    """Figures with no hour are for any one hour, not for a day."""
    part_hours: dict[int, int] = field(default_factory=dict)
    """The minutes that the file covers of those hours that it covers in part."""
    unmatched: dict[DayType | None, float] = field(default_factory=lambda: defaultdict(float))
    """A day's trips that are not in `trips`, as no station is known for them."""
    account: str = ""
    """How the file was understood."""
    notes: list[str] = field(default_factory=list)
    """What was guessed or left out in reading."""
