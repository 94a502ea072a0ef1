"""This module defines the message in which a network's owner says how the network is doing."""

from typing import Literal

from pydantic import AwareDatetime

from busbridge.alerts.closures.model import Closure
from busbridge.messages.part import MessagePart
from busbridge.messages.record import Signed


class Pending(MessagePart):
    """This is an incident that has no plan."""

    incident_id: str
    """What an `end` command takes. An upcoming incident gets another when its planning begins."""
    stage: Literal["failing", "planning", "upcoming"]
    alert_ids: tuple[str, ...]
    closures: tuple[Closure, ...]
    headline: str = ""
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None


class Held(MessagePart):
    """This is an incident whose plan waits for a person. The plan is in the incident's record."""

    incident_id: str
    buses: int
    since: AwareDatetime
    goes_ahead_at: AwareDatetime | None = None
    text: str
    """Also in `faults`."""


class OutOfService(Signed):
    """This is a bus that a dispatcher has taken out of service."""

    bus_id: str


class NetworkStatus(MessagePart):
    """This is how a network's feed, fleet and planning are doing, as its owner last said."""

    version: Literal[1] = 1
    network_id: str
    reported_at: AwareDatetime
    """The owner repeats its status, so an old one means that the network has no working owner."""
    has_feed: bool = True
    """False for a standalone service that plans only what dispatchers declare."""
    feed_heard_at: AwareDatetime | None = None
    """When the last readable snapshot came."""
    feed_stale: bool = False
    """It is silent or frozen."""
    feed_frozen_since: AwareDatetime | None = None
    """Set while snapshots come, but the time in their header has stood still for too long."""
    buses_available: int = 0
    faults: tuple[str, ...] = ()
    """What a dispatcher should know: an incident that could not be planned, a refused command or file."""
    failure: str | None = None
    """Set while the owner keeps failing to store or publish, so plans may be missing. Also in `faults`."""
    pending: tuple[Pending, ...] = ()
    """Incidents with no plan: all that are failing, being planned or declared, and the feed's next few."""
    held: tuple[Held, ...] = ()
    out_of_service: tuple[OutOfService, ...] = ()
    freed: tuple[str, ...] = ()
    """The buses that a dispatcher says are not on the regular routes that they report."""
