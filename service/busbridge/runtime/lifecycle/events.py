"""What can happen to a network. A tick is no event at all."""

from dataclasses import dataclass
from datetime import datetime

from busbridge.alerts.closures.model import Reading
from busbridge.messages.commands import Command
from busbridge.planning.request import Round
from busbridge.runtime.lifecycle.state import Stamp


@dataclass(frozen=True)
class Heard:
    """A snapshot was read."""

    stamp: Stamp
    at: datetime
    """When it was sent, by the service's clock."""
    readings: tuple[Reading, ...]
    """One for every alert in it, whatever the verdict."""
    differential: bool = False
    deleted: tuple[str, ...] = ()
    frozen_after_s: float = 0
    """How long this feed's header may keep one time; 0 is for ever."""


@dataclass(frozen=True)
class Unreadable:
    """The feed gave something other than a snapshot."""

    cause: str


@dataclass(frozen=True)
class Commanded:
    command: Command
    objection: str | None = None
    """Why its closures do not fit the timetable."""


@dataclass(frozen=True)
class InputsLoaded:
    digest: str


@dataclass(frozen=True)
class Solved:
    job_number: int
    round: Round
    final: bool


@dataclass(frozen=True)
class Strayed:
    """Positions show that this revision is worth making again."""

    incident_id: str
    revision: int


Event = Heard | Unreadable | Commanded | InputsLoaded | Solved | Strayed
