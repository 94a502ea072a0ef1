"""This module follows what every instance publishes, for the board."""

import threading
import time
from collections import deque
from collections.abc import Iterable

import structlog
from kafka import KafkaConsumer, TopicPartition
from kafka.consumer.fetcher import ConsumerRecord

from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.runtime.causes import as_bug, cause_of
from busbridge.runtime.kafka.clients import consuming
from busbridge.runtime.kafka.reading import partitions_of, poll, position, read_all, read_last
from busbridge.runtime.kafka.store import STATE_PARTITION
from busbridge.runtime.latest import MODELS, Changes, Document, LatestMessages, UnreadMessage
from busbridge.runtime.lifecycle.state import State
from busbridge.runtime.ports import TICK_S
from busbridge.runtime.stored import unpack
from busbridge.settings.service import KafkaSettings

log = structlog.get_logger(__name__)

PROBE_S = 2
PROBE_TIMEOUT_MS = 5000
MOST_EXPECTED = 8


class Follower:
    """A follower is the thread that keeps `LatestMessages` up to date with the topics."""

    def __init__(self, settings: KafkaSettings, latest: LatestMessages) -> None:
        self._settings = settings
        self._latest = latest
        self._thread: threading.Thread | None = None
        self._roles = {getattr(settings.topics, role): role for role in MODELS}
        self._states = TopicPartition(settings.topics.state, STATE_PARTITION)
        self._expected: deque[tuple[bytes, State]] = deque(maxlen=MOST_EXPECTED)

    def expect(self, data: bytes, state: State) -> None:
        """Should these bytes come, they need no parsing, which holds up every thread of the process."""
        self._expected.append((data, state))

    def start(self, stop: threading.Event) -> None:
        """Once started it reconnects by itself, so a second call does nothing."""
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, args=(stop,), name="follower", daemon=True)
            self._thread.start()

    def _run(self, stop: threading.Event) -> None:
        while not stop.is_set():
            try:
                with consuming(self._settings) as consumer:
                    try:
                        self._follow(consumer, stop)
                    finally:
                        self._latest.disconnect()
            except Exception as error:
                log.warning("board_disconnected", cause=cause_of(error), exc_info=as_bug(error))
                stop.wait(PROBE_S)

    def _follow(self, consumer: KafkaConsumer, stop: threading.Event) -> None:
        """Returns early if the topics gain partitions, to be started again."""
        self._latest.update(self._catch_up(consumer), afresh=True)
        probe_due = 0.0
        while (
            not stop.is_set()
            and {*partitions_of(consumer, self._roles), self._states} == consumer.assignment()
        ):
            if records := poll(consumer, TICK_S, pause_s=TICK_S / 2):
                self._latest.update(self._changes(records))
            elif time.monotonic() >= probe_due:
                # A poll is as quiet when the broker has gone as when nothing has happened.
                consumer.end_offsets(list(consumer.assignment()), timeout_ms=PROBE_TIMEOUT_MS)
                probe_due = time.monotonic() + PROBE_S

    def _catch_up(self, consumer: KafkaConsumer) -> Changes:
        """States are large and often written, so only each network's last is read."""
        changes = dict(self._changes(read_all(consumer, self._roles)))
        places = {partition: position(consumer, partition) for partition in consumer.assignment()}
        places |= consumer.end_offsets([self._states])
        for network_id in [key for role, key in changes if role == "status"]:
            value = read_last(consumer, self._states, network_id.encode())
            changes["state", network_id] = self._parsed("state", network_id, value)
        consumer.assign(list(places))
        for partition, offset in places.items():
            consumer.seek(partition, offset)
        return changes

    def _changes(self, records: Iterable[ConsumerRecord]) -> Changes:
        values = {
            (
                self._roles.get(record.topic, "state"),
                (record.key or b"").decode(errors="replace"),
            ): record.value
            for record in records
        }
        return {(role, key): self._parsed(role, key, value) for (role, key), value in values.items()}

    def _parsed(self, role: str, key: str, value: bytes | None) -> Document | State | UnreadMessage | None:
        if value is None:
            return None
        topic = getattr(self._settings.topics, role)
        try:
            if role != "state":
                return parse_document(MODELS[role], value, topic)
            known = [state for data, state in self._expected.copy() if data == value]
            return known[0] if known else unpack(value, topic)
        except InputError as error:
            log.warning("record_not_shown", topic=topic, key=key, cause=error.cause)
            return UnreadMessage(error.cause)
