"""This module stores a network's state and output on Kafka.

Transactions serve to fence: opening one network's store makes the broker refuse its former owner's writes.
They are not relied on for atomicity. The state is acknowledged before its outbox is sent, and the next owner
reads it even if uncommitted, so readers at either isolation level miss nothing.
"""

from collections.abc import Callable, Iterator
from datetime import datetime

import structlog
from kafka import KafkaProducer, TopicPartition
from kafka.errors import KafkaError
from kafka.producer.future import FutureRecordMetadata
from pydantic import BaseModel

from busbridge.files.documents import parse_document
from busbridge.messages.plan.model import Plan
from busbridge.messages.status import NetworkStatus
from busbridge.runtime.kafka.clients import (
    close_producer,
    consuming,
    open_producer,
)
from busbridge.runtime.kafka.reading import read_all, read_last
from busbridge.runtime.lifecycle.handover import adopted
from busbridge.runtime.lifecycle.state import State
from busbridge.runtime.stored import Packer, unpack
from busbridge.settings.service import KafkaSettings

log = structlog.get_logger(__name__)

SEND_S = 20
COMPRESSION = "gzip"
"""Every client reads it, and it fits the plan for a large fleet into a topic's default limit."""
STATE_PARTITION = 0
"""Fixed, so that adding partitions to the topic cannot hide a network's state."""

OnPacked = Callable[[bytes, State], None]


class KafkaStore:
    """This is a network's `Store` on Kafka."""

    def __init__(self, settings: KafkaSettings, network_id: str, on_packed: OnPacked | None = None) -> None:
        self._settings = settings
        self._packer = Packer()
        self._on_packed = on_packed
        self._network_id = network_id
        fenced = self._fenced_producer() if settings.fencing != "off" else None
        self.fenced = fenced is not None
        self._producer = fenced or open_producer(settings, SEND_S, compression_type=COMPRESSION)

    def load(self, now: datetime) -> State:
        topics = self._settings.topics
        with consuming(self._settings) as consumer:
            place = TopicPartition(topics.state, STATE_PARTITION)
            if (data := read_last(consumer, place, self._network_id.encode())) is not None:
                return unpack(data, f"topic {topics.state}, key {self._network_id}")
            latest = {record.key: record.value for record in read_all(consumer, [topics.plans])}
            return adopted(self._network_id, self._own_plans(latest), now)

    def write(self, state: State | None, status: NetworkStatus | None) -> None:
        topics, key = self._settings.topics, self._network_id
        if self.fenced:
            self._producer.begin_transaction()
        if state:
            data = self._packer.pack(state)
            if self._on_packed:
                self._on_packed(data, state)
            self._producer.send(topics.state, data, key.encode(), partition=STATE_PARTITION).get(SEND_S)
        sent = []
        for message in state.outbox if state else ():
            sent.append(self._send(getattr(topics, message.topic), message.key, message.body))
            if message.topic == "plans":
                sent[-1].get(SEND_S)  # a bus is given up before it is given out, whatever the partitions
        if status:
            sent.append(self._send(topics.status, key, status))
        for acknowledgement in sent:
            acknowledgement.get(SEND_S)
        if self.fenced:
            self._producer.commit_transaction()

    def close(self) -> None:
        close_producer(self._producer)

    def _send(self, topic: str, key: str, body: BaseModel | None) -> FutureRecordMetadata:
        value = body.model_dump_json().encode() if body else None
        return self._producer.send(topic, value, key.encode())

    def _fenced_producer(self) -> KafkaProducer | None:
        name = f"{self._settings.group}.{self._network_id}"
        producer = open_producer(self._settings, SEND_S, compression_type=COMPRESSION, transactional_id=name)
        try:
            producer.init_transactions()
        except KafkaError as error:
            close_producer(producer)
            if self._settings.fencing == "required":
                raise
            effect = "a former owner is not shut out, so run one instance only"
            log.warning("fencing_unavailable", network=self._network_id, cause=str(error), effect=effect)
            return None
        return producer

    def _own_plans(self, latest: dict[bytes | None, bytes | None]) -> Iterator[Plan]:
        for key, value in latest.items():
            name = (key or b"").decode(errors="replace")
            if value is not None and name.rpartition("-")[0] == self._network_id:
                yield parse_document(Plan, value, f"topic {self._settings.topics.plans}, key {name}")
