"""This module picks, of the snapshots that have queued up, those that can still matter."""

from typing import Generic, TypeVar

from busbridge.alerts.decoding.model import Snapshot
from busbridge.runtime.lifecycle.state import SnapshotTimes

Item = TypeVar("Item")


class Backlog(Generic[Item]):
    """A backlog keeps the newest full snapshot that has alerts, and what is newer still.

    An empty snapshot may be a glitch, so it does not hide the one before it.
    """

    def __init__(self) -> None:
        self.superseded = 0
        self._full: SnapshotTimes | None = None
        self._kept: list[tuple[SnapshotTimes, Item]] = []

    def add(self, snapshot: Snapshot, stamp: SnapshotTimes, item: Item) -> None:
        if self._full and stamp.before(self._full):
            self.superseded += 1
            return
        if snapshot.alerts and not snapshot.differential:
            newer = [kept for kept in self._kept if stamp.before(kept[0])]
            self.superseded += len(self._kept) - len(newer)
            self._full, self._kept = stamp, newer
        self._kept.append((stamp, item))

    def in_order(self) -> list[tuple[SnapshotTimes, Item]]:
        """Partitions are read one after another, so the order of arrival is not the order of sending."""
        dated = all(stamp.made_at for stamp, _ in self._kept)
        return sorted(self._kept, key=lambda kept: (kept[0].made_at if dated else None, kept[0].sent_at))
