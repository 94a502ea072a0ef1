"""This module defines what a demand file holds, whatever its layout."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from busbridge.files.doubts import Findings
from busbridge.files.figures.sums import Pair
from busbridge.files.times import DayType


class When(NamedTuple):
    """This is the type of day and the hour that a count is for."""

    day: DayType | None
    """None where the file does not tell days apart."""
    hour: int | None
    """None where it does not tell hours apart."""


@dataclass
class Counts:
    """The counts are the trips between stations, on an average day of each type."""

    trips: dict[When, dict[Pair, float]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(float))
    )
    per_hour: bool = False
    """Figures with no hour are for any one hour, not for a day."""
    part_hours: dict[int, int] = field(default_factory=dict)
    """The minutes that the file covers of those hours that it covers in part."""
    unmatched: dict[DayType | None, float] = field(default_factory=lambda: defaultdict(float))
    """A day's trips that are not in `trips`, as no station is known for them."""
    findings: Findings = field(default_factory=Findings)
