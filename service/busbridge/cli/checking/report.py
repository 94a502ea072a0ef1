"""This module holds what `busbridge check` finds."""

from typing import Literal

from pydantic import Field

from busbridge.files.doubts import Suggestion
from busbridge.messages.part import MessagePart

Topic = Literal[
    "timetable",
    "calendar",
    "settings",
    "demand",
    "roads",
    "kerbs",
    "streets",
    "history",
    "fleet",
    "borrowing",
    "ridership",
    "alerts",
    "profile",
]
Level = Literal["ok", "warning", "problem"]


class Check(MessagePart):
    """A check is one finding about one input."""

    topic: Topic
    level: Level
    """`warning`: plans can be made, but are less sure. `problem`: outages would be missed or misread."""
    message: str
    suggestions: tuple[Suggestion, ...] = Field(default=(), exclude=True)
    """The settings that would settle it."""


class CheckReport(MessagePart):
    """This holds all the findings for one network."""

    version: Literal[1] = 1
    network_id: str
    fits: bool
    """No check found a problem."""
    suggested_profile: str
    checks: tuple[Check, ...]
    settings: str = ""
    """TOML that would settle the doubts and refusals above."""
