"""This module defines the message that asks a person to decide on an alert."""

from typing import Literal

from pydantic import AwareDatetime

from busbridge.alerts.closures.model import Reading
from busbridge.messages.part import MessagePart


class Review(MessagePart):
    """A review is an alert that may be an outage, and what a person has decided about it."""

    version: Literal[1] = 1
    network_id: str
    status: Literal["open", "confirmed", "dismissed", "withdrawn"] = "open"
    """`withdrawn`: the alert left the feed, or no longer needs a person."""
    reading: Reading
    raised_at: AwareDatetime
    repeats: tuple[Reading, ...] = ()
    """Other alerts with the same words or the same guess. One ruling decides them all."""


def review_key(network_id: str, alert_id: str) -> str:
    return f"{network_id}/{alert_id}"
