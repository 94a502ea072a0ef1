"""The working copy on which one step of the lifecycle is made."""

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
    outcome: Literal["read", "older"]
    verdicts: tuple[Verdict, ...] = ()


@dataclass(frozen=True)
class CommandTaken:
    command: Command
    refusal: str | None


@dataclass(frozen=True)
class ChangeAnswered:
    kind: Literal["first", "final"]
    seconds: float


@dataclass(frozen=True)
class PlanningFailed:
    incident_id: str
    cause: str
    retry_s: float


@dataclass(frozen=True)
class PlanHeld:
    incident_id: str
    buses: int
    reason: str


Note = SnapshotTaken | CommandTaken | ChangeAnswered | PlanningFailed | PlanHeld
"""Something to log and count."""


class Draft:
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
