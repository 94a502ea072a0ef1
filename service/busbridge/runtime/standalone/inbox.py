"""This module gives the standalone service its inbox: a polled feed, and the commands in the store."""

import threading
from collections import deque
from collections.abc import Iterator

from busbridge.alerts.polling.source import FeedSource
from busbridge.runtime.causes import input_fault
from busbridge.runtime.clock import wall_time
from busbridge.runtime.lifecycle.events import FeedFailed
from busbridge.runtime.ports import TICK_S, InboxRecord
from busbridge.runtime.standalone.store import Database


class LocalInbox:
    """This is a network's `Inbox` without Kafka."""

    def __init__(self, database: Database, network_id: str, feed: FeedSource | None) -> None:
        self.expects_snapshots = feed is not None
        self._database = database
        self._network_id = network_id
        self._fetched: deque[InboxRecord | FeedFailed] = deque(maxlen=100)
        self._unacknowledged: deque[InboxRecord | FeedFailed] = deque(maxlen=100)
        """Delivered again to the next owner, if this one fails."""
        self._news = threading.Event()
        self._last_command = 0
        self._feed = feed

    def poll_feed(self, stop: threading.Event) -> None:
        """On a thread of its own, so that a slow server holds up neither commands nor the clock."""
        body = b""
        while self._feed and not stop.is_set():
            try:
                # An unchanged feed is heard again: it is alive, and the timetable may be new.
                changed = self._feed.fetch()
                body = body if changed is None else changed
                self._fetched.append(InboxRecord("snapshot", body, wall_time()))
            except Exception as error:  # even a bug must not end the polling
                self._fetched.append(FeedFailed(input_fault(error)))
            self.wake()
            stop.wait(self._feed.delay_s())

    def wake(self) -> None:
        self._news.set()

    def receive(self) -> Iterator[InboxRecord | FeedFailed]:
        self._news.wait(TICK_S)
        self._news.clear()
        for _ in range(len(self._fetched)):
            self._unacknowledged.append(self._fetched.popleft())
        yield from self._unacknowledged
        for number, text in self._database.commands(self._network_id):
            yield InboxRecord("command", text.encode(), wall_time())
            self._last_command = number

    def acknowledge(self) -> None:
        self._unacknowledged.clear()
        if self._last_command:
            self._database.drop_commands(self._network_id, self._last_command)
            self._last_command = 0

    def reject(self, record: InboxRecord, cause: str) -> None:
        """There is no dead-letter topic: the log has the cause."""

    def lag(self) -> int:
        return 0

    def close(self) -> None:
        """The inbox outlives one owner."""
