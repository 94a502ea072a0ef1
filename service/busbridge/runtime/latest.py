"""This module keeps the latest plans, reviews, statuses and states, for the board."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace

from busbridge.board.source import View
from busbridge.messages.plan.model import Plan
from busbridge.messages.review import Review
from busbridge.messages.status import NetworkStatus
from busbridge.runtime.lifecycle.state import State

Document = Plan | Review | NetworkStatus
MODELS: Mapping[str, type[Document]] = {"plans": Plan, "reviews": Review, "status": NetworkStatus}


@dataclass(frozen=True)
class UnreadMessage:
    """This is a record that could not be parsed. The one before it stays in sight."""

    cause: str


Changes = Mapping[tuple[str, str], Document | State | UnreadMessage | None]
"""By the topic's name in the settings, and key. None removes."""

_NOUNS = {"plans": "plan", "reviews": "review", "status": "status", "state": "state"}


class LatestMessages:
    """This holds the latest message under each key, and offers them to any thread as a `View`."""

    def __init__(self) -> None:
        self.view = View(serial=0, connected=False, plans=(), reviews=(), statuses=())
        self._documents: dict[tuple[str, str], Document | State] = {}
        self._unread: dict[tuple[str, str], UnreadMessage] = {}
        self._lock = threading.Lock()

    def state(self, network_id: str) -> State | None:
        """As its owner last stored it."""
        state = self._documents.get(("state", network_id))
        return state if isinstance(state, State) else None

    def update(self, changes: Changes, *, afresh: bool = False) -> None:
        """With `afresh`, the changes are all that there is."""
        with self._lock:
            kept, unread = ({}, {}) if afresh else (dict(self._documents), dict(self._unread))
            for key, new in changes.items():
                unread.pop(key, None)
                if isinstance(new, UnreadMessage):
                    unread[key] = new
                elif new is None:
                    kept.pop(key, None)
                else:
                    kept[key] = new
            self._documents, self._unread, documents = kept, unread, kept.values()
            self.view = View(
                serial=self.view.serial + 1,
                connected=True,
                plans=[document for document in documents if isinstance(document, Plan)],
                reviews=[document for document in documents if isinstance(document, Review)],
                statuses=[document for document in documents if isinstance(document, NetworkStatus)],
                records=[r for each in documents if isinstance(each, State) for r in each.shown_records()],
                teaching={each.network_id: each.teaching for each in documents if isinstance(each, State)},
                faults=[_fault(role, key, each.cause) for (role, key), each in unread.items()],
            )

    def disconnect(self) -> None:
        with self._lock:
            if self.view.connected:
                self.view = replace(self.view, serial=self.view.serial + 1, connected=False)


def _fault(role: str, key: str, cause: str) -> str:
    return (
        f"The latest {_NOUNS[role]} of “{key:.80}” cannot be read by this instance ({cause:.200}). "
        "What the board shows of it is missing or out of date."
    )
