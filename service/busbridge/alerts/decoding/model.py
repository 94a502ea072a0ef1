"""This module defines alerts as the feed gives them, free of the wire format."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple


class Selector(NamedTuple):
    """A selector is an informed entity. Its fields hold together; None is a field that was absent."""

    agency_id: str | None = None
    route_id: str | None = None
    route_type: int | None = None
    direction_id: int | None = None
    stop_id: str | None = None
    trip: str | None = None
    """The id or start time of a single trip."""


class Alert(NamedTuple):
    """An alert is one entity of the feed, with its text in one language."""

    id: str
    effect: str | None = None
    """The name of the GTFS-realtime effect, unless it is absent or UNKNOWN_EFFECT."""
    category: str | None = None
    """The agency's own type: the Mercury extension's `alert_type`, else `effect_detail`."""
    header: str = ""
    description: str = ""
    periods_s: tuple[tuple[int | None, int | None], ...] = ()
    """When service is affected, in POSIX seconds."""
    selectors: tuple[Selector, ...] = ()
    fault: str | None = None
    """What could not be read, if anything."""
    cause: str | None = None
    """The name of the GTFS-realtime cause, unless it is absent or UNKNOWN_CAUSE."""
    cause_detail: str = ""
    language: str = ""
    """The tag of the translation that was taken, which may be wrong."""


@dataclass(frozen=True)
class Snapshot:
    """A snapshot is one FeedMessage of alerts."""

    timestamp: datetime | None
    differential: bool
    alerts: tuple[Alert, ...]
    deleted: tuple[str, ...]
