"""This module reads positions from their topic, with no group or offset, as only the newest are of use."""

import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing

import structlog
from kafka import KafkaConsumer, TopicPartition

from busbridge.runtime.causes import as_bug, cause_of, input_fault
from busbridge.runtime.kafka.clients import consuming, open_admin
from busbridge.runtime.kafka.inbox import taken
from busbridge.runtime.kafka.reading import partitions_of, poll, position
from busbridge.runtime.kafka.sender import Sender
from busbridge.runtime.kafka.topics import ensure_topics
from busbridge.runtime.ports import InboxRecord
from busbridge.runtime.positions.feed import PositionFeed
from busbridge.settings.service import KafkaSettings

log = structlog.get_logger(__name__)

_LOOK_BACK = 3
"""Records for each network that are read again at the start."""
_MOST_BEHIND = 5000
"""Records. A feed may send one for each vehicle."""
_BATCH_BYTES = 2**19
"""Of one network's records, the newest that are read at a time. A flood must not take the planner's time."""
_PAUSE_S = 0.5
_RETRY_S, _LONGEST_RETRY_S = 1, 30


class VehicleTopic:
    """This follows the topic of positions, and hands each network's to its `PositionFeed`."""

    def __init__(
        self, settings: KafkaSettings, feeds: Mapping[str, PositionFeed], owns: Callable[[str], bool]
    ) -> None:
        self._settings, self._feeds, self._owns = settings, feeds, owns
        self._any_key = len(feeds) == 1 and not settings.require_key
        self._sender: Sender | None = None
        self._ends: Mapping[TopicPartition, int] = {}

    def follow(self, stop: threading.Event) -> None:
        """The topic is optional, so its absence is said once, and is no fault on the board."""
        retry_s, said = _RETRY_S, None
        while not stop.is_set():
            try:
                with closing(open_admin(self._settings)) as admin:
                    ensure_topics(admin, self._settings, roles=("vehicles",))
                options = {"isolation_level": "read_committed", "max_poll_records": _MOST_BEHIND}
                with consuming(self._settings, **options) as consumer, closing(self):
                    self._assign(consumer)
                    retry_s, said = _RETRY_S, None
                    self._read(consumer, stop)
            except Exception as error:
                if (cause := cause_of(error)) != said:
                    log.info("vehicles_unavailable", cause=cause, exc_info=as_bug(error))
                stop.wait(retry_s)
                retry_s, said = min(2 * retry_s, _LONGEST_RETRY_S), cause

    def _assign(self, consumer: KafkaConsumer) -> None:
        partitions = list(partitions_of(consumer, [self._settings.topics.vehicles]))
        consumer.assign(partitions)
        firsts, self._ends = consumer.beginning_offsets(partitions), consumer.end_offsets(partitions)
        for at in partitions:
            consumer.seek(at, max(firsts[at], self._ends[at] - _LOOK_BACK * len(self._feeds)))

    def _read(self, consumer: KafkaConsumer, stop: threading.Event) -> None:
        """Returns early if the topic gains partitions, to be started again."""
        while (
            not stop.is_set()
            and partitions_of(consumer, [self._settings.topics.vehicles]) == consumer.assignment()
        ):
            queued: dict[str | None, list[InboxRecord]] = {}
            for each in poll(consumer, _PAUSE_S, pause_s=_PAUSE_S / 2):
                queued.setdefault(self._network_of(each.key), []).append(taken(each, "vehicles"))
            for network_id, records in queued.items():
                self._deliver(network_id, records)
            for at in consumer.assignment():
                self._catch_up(consumer, at)
            stop.wait(_PAUSE_S if queued else 0)

    def _catch_up(self, consumer: KafkaConsumer, at: TopicPartition) -> None:
        if (newest := (consumer.highwater(at) or 0) - _MOST_BEHIND) > position(consumer, at):
            consumer.seek(at, newest)

    def _network_of(self, key: bytes | None) -> str | None:
        name = next(iter(self._feeds)) if self._any_key else (key or b"").decode(errors="replace")
        return name if name in self._feeds else None

    def _deliver(self, network_id: str | None, records: Sequence[InboxRecord]) -> None:
        if network_id is None:
            for record in _newest(records):
                self._reject(min(self._feeds), record, "the key names no configured network")
            return
        feed, snapshots = self._feeds[network_id], []
        failure: tuple[str, Exception | None] | None = None
        for record in _newest(records):
            try:
                snapshots.append((feed.decode(record.value), record.sent_at))
                failure = None
            except Exception as error:  # even a bug must not stop the records behind this one
                failure = input_fault(error), as_bug(error)
                self._reject(network_id, record, input_fault(error))
        feed.take(snapshots)
        if failure:
            feed.fail(*failure)

    def _reject(self, network_id: str, record: InboxRecord, cause: str) -> None:
        """Once: by the network's owner, and not again by one that looks back as it starts."""
        at = TopicPartition(record.origin["topic"], int(record.origin["partition"]))
        if self._owns(network_id) and int(record.origin["offset"]) >= self._ends[at]:
            self._sender = self._sender or Sender(self._settings)
            self._sender.dead_letter(record, cause)

    def close(self) -> None:
        if self._sender:
            self._sender.close()
            self._sender = None


def _newest(records: Sequence[InboxRecord]) -> list[InboxRecord]:
    kept: list[InboxRecord] = []
    size = 0
    for record in sorted(records, key=lambda record: record.sent_at)[::-1]:
        if size > _BATCH_BYTES:
            break
        kept.append(record)
        size += len(record.value)
    return kept[::-1]
