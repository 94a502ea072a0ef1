"""This module holds the draft of the next state, and the notes that a step makes for logs and metrics."""

from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from busbridge.alerts.closures.model import Verdict
from busbridge.messages.commands import Command
from busbridge.messages.record import Signed
from busbridge.railway.network.model import Network
from busbridge.runtime.lifecycle.state import Message, State
from busbridge.settings.service import LifecycleSettings


@dataclass(frozen=True)
class SnapshotTaken:
    """A snapshot was read, or was ignored as older than the last."""

    outcome: Literal["read", "older"]
    verdicts: tuple[Verdict, ...] = ()


@dataclass(frozen=True)
class CommandTaken:
    """A command was carried out or refused."""

    command: Command
    refusal: str | None


@dataclass(frozen=True)
class ChangeAnswered:
    """A change in a closure got its first or its final plan, after so many seconds."""

    kind: Literal["first", "final"]
    seconds: float


@dataclass(frozen=True)
class PlanningFailed:
    """An incident could not be planned, and will be tried again."""

    incident_id: str
    cause: str
    retry_s: float


@dataclass(frozen=True)
class PlanHeld:
    """A plan was held for approval."""

    incident_id: str
    buses: int
    reason: str


Note = SnapshotTaken | CommandTaken | ChangeAnswered | PlanningFailed | PlanHeld
"""Something to log and count."""


class Draft:
    """A draft is the copy of the state that the rules change in one step, with that step's time and notes."""

    def __init__(
        self, state: State, now: datetime, rules: LifecycleSettings, network: Network | None
    ) -> None:
        self.state = state.model_copy(update={name: copy(part) for name, part in state if type(part) is dict})
        self.now = now
        self.rules = rules
        self.network = network
        self.notes: list[Note] = []
        self.caused_at = now
        """When the news that this turn acts on was sent."""
        self.end_reasons: dict[str, str] = {}
        """By alert id, why this turn stops acting on it."""
        self.rulings: dict[str, tuple[Signed, str]] = {}
        """By alert id, who said what of it, for the record of an incident that may not be open yet."""

    def send(self, message: Message) -> None:
        self.state.outbox += (message,)

    def unsettle(self, incident_id: str) -> None:
        """The incident needs a new plan, and the solve in progress is out of date."""
        tracked = self.state.incidents[incident_id]
        self.state.incidents[incident_id] = replace(tracked, settled=False, not_before=None, previewed=())
        self.state.job = None

    def unsettle_all(self) -> None:
        for incident_id in self.state.incidents:
            self.unsettle(incident_id)
