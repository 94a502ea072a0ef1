"""This module defines what a plan takes for granted."""

from typing import Literal

from busbridge.messages.part import MessagePart


class Assumption(MessagePart):
    """An assumption is one thing that a plan takes for granted, in a sentence."""

    topic: Literal["closure", "timetable", "demand", "roads", "kerbs", "fleet", "solver"]
    text: str
    estimate: bool = False
    """True when the input was guessed, not supplied by the agency."""
