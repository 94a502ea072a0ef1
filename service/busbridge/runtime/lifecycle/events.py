"""This module lists the events that can happen to a network. A tick is a step with no event."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from busbridge.alerts.closures.model import Reading
from busbridge.alerts.lessons.model import Lesson
from busbridge.messages.commands import Command
from busbridge.planning.request import Round
from busbridge.runtime.lifecycle.state import SnapshotTimes


@dataclass(frozen=True)
class SnapshotRead:
    """A snapshot of the alert feed was read."""

    stamp: SnapshotTimes
    at: datetime
    """When it was sent, by the service's clock."""
    readings: tuple[Reading, ...]
    """One for every alert in it, whatever the verdict."""
    differential: bool = False
    deleted: tuple[str, ...] = ()
    frozen_after_s: float = 0
    """How long this feed's header may keep one time; 0 is for ever."""
    texts: Mapping[str, dict[str, Any]] = field(default_factory=dict)
    """By id, the alerts that a lesson could be made of."""


@dataclass(frozen=True)
class FeedFailed:
    """The feed gave something other than a snapshot."""

    cause: str


@dataclass(frozen=True)
class CommandGiven:
    """A dispatcher gave a command."""

    command: Command
    objection: str | None = None
    """Why its closures do not fit the timetable."""


@dataclass(frozen=True)
class InputsLoaded:
    """The network's files and settings are in use. They have changed if the digest has."""

    digest: str
    lessons: Mapping[str, Lesson] = field(default_factory=dict)
    """By name, those of the file in the settings."""


@dataclass(frozen=True)
class Solved:
    """The planner has answered a job, provisionally or finally."""

    job_number: int
    round: Round
    final: bool


@dataclass(frozen=True)
class PlanOvertaken:
    """Positions show that this revision is worth making again."""

    incident_id: str
    revision: int


Event = SnapshotRead | FeedFailed | CommandGiven | InputsLoaded | Solved | PlanOvertaken
