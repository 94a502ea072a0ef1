"""What the board needs from the service."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from busbridge.messages.commands import Command
from busbridge.messages.plan.model import Plan
from busbridge.messages.review import Review
from busbridge.messages.status import NetworkStatus
from busbridge.railway.network.model import Network


@dataclass(frozen=True)
class View:
    """The latest of everything that any instance has published."""

    serial: int
    """Changes whenever anything else here does."""
    connected: bool
    """False while the topics cannot be read."""
    plans: Sequence[Plan]
    reviews: Sequence[Review]
    statuses: Sequence[NetworkStatus]


class BoardSource(Protocol):
    def now(self) -> datetime:
        """The service's clock."""
        ...

    def networks(self) -> Mapping[str, Network]: ...

    def view(self) -> View: ...

    def submit(self, command: Command) -> None:
        """Return once the command is stored; raise `ConnectionError` if it cannot be."""
        ...
