"""This module defines what counted and estimated demand have in common."""

from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from busbridge.files.doubts import Findings
from busbridge.messages.plan.assumption import Assumption
from busbridge.railway.network.area import Area, Floats


@dataclass(frozen=True)
class Trips:
    """These are the trips between an area's stations in some time, with what was assumed to get them."""

    matrix: Floats
    """Trips that would start in the horizon if nothing were closed, a row for each origin."""
    assumptions: tuple[Assumption, ...]
    uncounted: frozenset[str] = frozenset()
    """Stations of which the source knows nothing."""


class DemandSource(Protocol):
    """A source of demand gives the trips of any area and time."""

    findings: Findings
    """How the figures were come by, for `check`."""

    def trips(self, area: Area, minutes: Floats, start: datetime, end: datetime) -> Trips:
        """`minutes` are the usual journey times between the area's stations."""
