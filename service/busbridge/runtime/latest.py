"""The latest plans, reviews and statuses, for the board."""

import threading
from collections.abc import Mapping
from dataclasses import replace

from busbridge.board.source import View
from busbridge.messages.plan.model import Plan
from busbridge.messages.review import Review
from busbridge.messages.status import NetworkStatus

Document = Plan | Review | NetworkStatus
MODELS: Mapping[str, type[Document]] = {"plans": Plan, "reviews": Review, "status": NetworkStatus}
Changes = Mapping[tuple[str, str], Document | None]
"""By the topic's name in the settings, and key. None removes."""


class Latest:
    def __init__(self) -> None:
        self.view = View(serial=0, connected=False, plans=(), reviews=(), statuses=())
        self._documents: dict[tuple[str, str], Document | None] = {}
        self._lock = threading.Lock()

    def update(self, changes: Changes, *, afresh: bool = False) -> None:
        """With `afresh`, the changes are all that there is."""
        with self._lock:
            merged = dict(changes) if afresh else {**self._documents, **changes}
            self._documents = {key: new for key, new in merged.items() if new}
            documents = self._documents.values()
            self.view = View(
                serial=self.view.serial + 1,
                connected=True,
                plans=[document for document in documents if isinstance(document, Plan)],
                reviews=[document for document in documents if isinstance(document, Review)],
                statuses=[document for document in documents if isinstance(document, NetworkStatus)],
            )

    def disconnect(self) -> None:
        with self._lock:
            if self.view.connected:
                self.view = replace(self.view, serial=self.view.serial + 1, connected=False)
