"""This module reads a network's snapshots and commands from every partition, so any partitioner will do."""

import time
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from datetime import UTC, datetime

from kafka import TopicPartition
from kafka.consumer.fetcher import ConsumerRecord
from kafka.structs import OffsetAndMetadata

from busbridge.runtime.clock import wall_time
from busbridge.runtime.kafka.clients import close_consumer, open_consumer
from busbridge.runtime.kafka.reading import partitions_of, poll, position, read_up_to
from busbridge.runtime.kafka.sender import Sender
from busbridge.runtime.ports import TICK_S, InboxRecord, RecordKind
from busbridge.settings.service import KafkaSettings

RECOMMIT_S = 3600
"""Brokers forget offsets that are not committed again."""


class KafkaInbox:
    """This is a network's `Inbox` on Kafka."""

    expects_snapshots = True

    def __init__(
        self, settings: KafkaSettings, network_id: str, network_ids: Collection[str], sender: Sender
    ) -> None:
        self._topics = settings.topics
        self._key = network_id.encode()
        self._known_keys = {name.encode() for name in network_ids}
        self._any_key = len(network_ids) == 1 and not settings.require_key
        self._sender = sender
        self._committed: dict[TopicPartition, OffsetAndMetadata] = {}
        self._recommit_due = 0.0
        group = f"{settings.group}.{network_id}"
        self._consumer = open_consumer(settings, group_id=group, isolation_level="read_committed")

    def receive(self) -> Iterator[InboxRecord]:
        return self._own(self._queued())

    def acknowledge(self) -> None:
        consumer = self._consumer
        offsets = {at: OffsetAndMetadata(position(consumer, at), "", -1) for at in consumer.assignment()}
        if offsets != self._committed or time.monotonic() >= self._recommit_due:
            consumer.commit(offsets)
            self._committed, self._recommit_due = offsets, time.monotonic() + RECOMMIT_S

    def reject(self, record: InboxRecord, cause: str) -> None:
        self._sender.dead_letter(record, cause)

    def lag(self) -> int:
        consumer = self._consumer
        return sum(
            max((consumer.highwater(at) or 0) - position(consumer, at), 0) for at in consumer.assignment()
        )

    def close(self) -> None:
        close_consumer(self._consumer)

    def _queued(self) -> Iterator[ConsumerRecord]:
        """Up to the end as it is now, so that a backlog is decided on as a whole."""
        consumer = self._consumer
        partitions = partitions_of(consumer, [self._topics.alerts, self._topics.commands])
        if partitions != consumer.assignment():
            consumer.assign(partitions)
        else:
            records = poll(consumer, TICK_S)
            yield from records
            if not (records and self.lag()):
                return
        yield from read_up_to(consumer, consumer.end_offsets(list(partitions)))

    def _own(self, records: Iterable[ConsumerRecord]) -> Iterator[InboxRecord]:
        """With one network any key will do, unless it is required. The first by id takes the strays."""
        for record in records:
            if record.key == self._key or self._any_key:
                own = taken(record, "snapshot" if record.topic == self._topics.alerts else "command")
                yield replace(own, vouched_for=not self._any_key)
            elif record.key not in self._known_keys and self._key == min(self._known_keys):
                yield taken(record, "stray")


def taken(record: ConsumerRecord, kind: RecordKind) -> InboxRecord:
    now = wall_time()
    dated = record.timestamp is not None and 0 < record.timestamp / 1000 < now.timestamp()
    sent_at = datetime.fromtimestamp(record.timestamp / 1000, UTC) if dated else now
    origin = {"topic": record.topic, "partition": str(record.partition), "offset": str(record.offset)}
    return InboxRecord(kind, record.value or b"", sent_at, record.key, origin)
