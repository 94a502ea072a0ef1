"""This module reads topics by offset, without a group's help."""

import time
from collections import deque
from collections.abc import Iterable, Iterator, Mapping

from kafka import KafkaConsumer, TopicPartition
from kafka.consumer.fetcher import ConsumerRecord
from kafka.errors import KafkaTimeoutError, UnknownTopicOrPartitionError

from busbridge.runtime.kafka.clients import TIMEOUT_MS


def partitions_of(consumer: KafkaConsumer, topics: Iterable[str]) -> set[TopicPartition]:
    found = set()
    for topic in topics:
        numbers = consumer.partitions_for_topic(topic)
        if not numbers:
            raise UnknownTopicOrPartitionError(topic)
        found |= {TopicPartition(topic, number) for number in numbers}
    return found


def poll(consumer: KafkaConsumer, wait_s: float, pause_s: float = 0.04) -> list[ConsumerRecord]:
    """Pauses between looks, because some brokers answer an idle fetch at once and a plain wait would spin."""
    deadline = time.monotonic() + wait_s
    while not (batches := consumer.poll(timeout_ms=1)) and time.monotonic() < deadline:
        time.sleep(pause_s)
    return [record for batch in batches.values() for record in batch]


def read_up_to(consumer: KafkaConsumer, ends: Mapping[TopicPartition, int]) -> Iterator[ConsumerRecord]:
    """Every record before these offsets, and perhaps some after."""
    left, progress_at = None, time.monotonic()
    while (behind := sum(max(end - position(consumer, at), 0) for at, end in ends.items())) > 0:
        if behind != left:
            left, progress_at = behind, time.monotonic()
        elif time.monotonic() - progress_at > 3 * TIMEOUT_MS / 1000:
            raise KafkaTimeoutError("the broker has stopped sending records")
        for batch in consumer.poll(timeout_ms=50).values():
            yield from batch


def position(consumer: KafkaConsumer, partition: TopicPartition) -> int:
    offset: int | None = consumer.position(partition, timeout_ms=TIMEOUT_MS)
    if offset is None:
        raise KafkaTimeoutError(f"no position in {partition.topic}")
    return offset


def read_all(consumer: KafkaConsumer, topics: Iterable[str]) -> Iterator[ConsumerRecord]:
    partitions = partitions_of(consumer, topics)
    consumer.assign(partitions)
    consumer.seek_to_beginning()
    return read_up_to(consumer, consumer.end_offsets(list(partitions)))


def read_last(consumer: KafkaConsumer, partition: TopicPartition, key: bytes) -> bytes | None:
    """The key's latest value. Looks back from the end in growing steps, so a long log costs nothing."""
    consumer.assign([partition])
    first, end = (
        consumer.beginning_offsets([partition])[partition],
        consumer.end_offsets([partition])[partition],
    )
    span = 64
    while end > first:
        start = max(first, end - span)
        consumer.seek(partition, start)
        found = deque((r.value for r in read_up_to(consumer, {partition: end}) if r.key == key), maxlen=1)
        if found:
            value: bytes | None = found[0]
            return value
        end, span = start, span * 8
    return None
