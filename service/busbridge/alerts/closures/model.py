"""This module defines what an alert is understood to mean."""

from datetime import datetime
from typing import Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict

Verdict = Literal["closure", "review", "ignored"]
ClosureKind = Literal["segment_closed", "station_closed", "route_closed"]
Cause = Literal[
    "TECHNICAL_PROBLEM", "STRIKE", "DEMONSTRATION", "ACCIDENT", "HOLIDAY", "WEATHER", "MAINTENANCE",
    "CONSTRUCTION", "POLICE_ACTIVITY", "MEDICAL_EMERGENCY", "SPECIAL_EVENT", "OTHER_CAUSE",
]  # fmt: skip
"""GTFS-realtime's. A person hit is an accident; trespass and security are police activity; fire is other."""


class Period(BaseModel):
    """A period is a span of time that includes its start and excludes its end. A missing bound is open."""

    model_config = ConfigDict(frozen=True)

    start: AwareDatetime | None = None
    end: AwareDatetime | None = None

    def holds(self, at: datetime) -> bool:
        return (self.start is None or self.start <= at) and (self.end is None or at < self.end)


class Closure(BaseModel):
    """A closure is track or stations that the trains of some routes do not serve."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    kind: ClosureKind
    route_ids: tuple[str, ...]
    direction_id: int | None = None
    """Null when both directions are closed."""
    stations: tuple[str, ...]
    """A segment: station ids in line order, both boundaries included. A route: all its stations."""


class Reading(BaseModel):
    """A reading is the verdict on one alert, with its closures and times."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    alert_id: str
    verdict: Verdict
    reason: str
    basis: Literal["entities", "text", "dispatcher"] = "entities"
    """What the verdict rests on."""
    closures: tuple[Closure, ...] = ()
    """With `review`, a best guess for a person to confirm, if there is one."""
    route_ids: tuple[str, ...] = ()
    """The rail routes that the alert concerns."""
    periods: tuple[Period, ...] = ()
    """When it is in force; empty means for as long as it is in the feed."""
    headline: str = ""
    """The agency's own words, as plain text."""
    cause: Cause | None = None
    """From the alert's type or its text."""
    planned: bool = False
    """Works announced ahead, whose end is firm."""
    resumes_at: AwareDatetime | None = None
    """When the text expects trains back. The alert does not lapse then."""
    language: str | None = None
    """The code of its text's language, `und` if that is unknown. Null if the text was not read."""
    understood: bool = True
    """False if its text was not understood. It is then for review, unless it names no place or trouble."""
