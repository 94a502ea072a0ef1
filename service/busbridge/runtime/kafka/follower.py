"""Follows what every instance publishes, for the board."""

import threading
import time
from collections.abc import Iterable

import structlog
from kafka import KafkaConsumer
from kafka.consumer.fetcher import ConsumerRecord

from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.runtime.kafka.clients import close_consumer, open_consumer
from busbridge.runtime.kafka.reading import partitions_of, poll, read_all
from busbridge.runtime.latest import MODELS, Changes, Document, Latest
from busbridge.runtime.ports import TICK_S
from busbridge.runtime.trouble import as_bug, cause_of
from busbridge.settings.service import KafkaSettings

log = structlog.get_logger(__name__)

PROBE_S = 2
PROBE_TIMEOUT_MS = 5000


class Follower:
    def __init__(self, settings: KafkaSettings, latest: Latest) -> None:
        self._settings = settings
        self._latest = latest
        self._thread: threading.Thread | None = None
        self._roles = {getattr(settings.topics, role): role for role in MODELS}

    def start(self, stop: threading.Event) -> None:
        """Once started it reconnects by itself, so a second call does nothing."""
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, args=(stop,), name="follower", daemon=True)
            self._thread.start()

    def _run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                consumer = open_consumer(self._settings)
                try:
                    self._follow(consumer, stop)
                finally:
                    self._latest.disconnect()
                    close_consumer(consumer)
            except Exception as error:
                log.warning("board_disconnected", cause=cause_of(error), exc_info=as_bug(error))
                stop.wait(PROBE_S)

    def _follow(self, consumer: KafkaConsumer, stop: threading.Event) -> None:
        """Returns early if the topics gain partitions, to be started again."""
        self._latest.update(self._changes(read_all(consumer, self._roles)), afresh=True)
        probe_due = 0.0
        while not stop.is_set() and partitions_of(consumer, self._roles) == consumer.assignment():
            if records := poll(consumer, TICK_S, pause_s=TICK_S / 2):
                self._latest.update(self._changes(records))
            elif time.monotonic() >= probe_due:
                # A poll is as quiet when the broker has gone as when nothing has happened.
                consumer.end_offsets(list(consumer.assignment()), timeout_ms=PROBE_TIMEOUT_MS)
                probe_due = time.monotonic() + PROBE_S

    def _changes(self, records: Iterable[ConsumerRecord]) -> Changes:
        values = {(r.topic, (r.key or b"").decode(errors="replace")): r.value for r in records}
        changes: dict[tuple[str, str], Document | None] = {}
        for (topic, key), value in values.items():
            role = self._roles[topic]
            try:
                changes[role, key] = None if value is None else parse_document(MODELS[role], value, topic)
            except InputError as error:
                log.warning("record_not_shown", topic=topic, key=key, cause=error.cause)
        return changes
