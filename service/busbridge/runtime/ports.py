"""This module states what a network's owner needs from Kafka, or from the standalone store and feed."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, Protocol

from busbridge.messages.status import NetworkStatus
from busbridge.runtime.lifecycle.events import FeedFailed
from busbridge.runtime.lifecycle.state import State

RecordKind = Literal["snapshot", "command", "vehicles", "stray"]
"""A stray is a record whose key names no network."""

TICK_S = 0.25
"""The longest that a loop of the service waits before it looks at the clock again."""


@dataclass(frozen=True)
class InboxRecord:
    """This is one snapshot or command as it arrived, still in bytes."""

    kind: RecordKind
    value: bytes
    sent_at: datetime
    """By the wall clock."""
    key: bytes | None = None
    origin: Mapping[str, str] = field(default_factory=dict)
    """Where it lay: topic, partition and offset."""
    vouched_for: bool = True
    """False where any key is taken, so that it may be another network's."""


class Inbox(Protocol):
    """An inbox delivers one network's snapshots and commands, until they are acknowledged."""

    expects_snapshots: bool

    def receive(self) -> Iterator[InboxRecord | FeedFailed]:
        """All that has queued up. Waits up to a tick for the first."""
        ...

    def acknowledge(self) -> None:
        """What was received has had its effect stored, and need not be delivered again."""
        ...

    def reject(self, record: InboxRecord, cause: str) -> None: ...

    def lag(self) -> int: ...

    def close(self) -> None: ...


class Store(Protocol):
    """A store keeps one network's state, and publishes its plans, reviews and status."""

    fenced: bool
    """Whether a former owner is shut out."""

    def load(self, now: datetime) -> State:
        """Raises InputError if what is stored cannot be read."""
        ...

    def write(self, state: State | None, status: NetworkStatus | None) -> None:
        """Store the state and then publish its outbox, in order. Returns once all is durable."""
        ...

    def close(self) -> None: ...
