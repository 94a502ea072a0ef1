"""This module puts GTFS-realtime snapshots on one of the topics that carry them."""

import threading
from contextlib import closing
from typing import Literal

from kafka import KafkaProducer
from kafka.errors import KafkaError

from busbridge.errors import InputError
from busbridge.runtime.kafka.clients import close_producer, open_admin, open_producer
from busbridge.runtime.kafka.config import client_options
from busbridge.runtime.kafka.topics import ensure_topics
from busbridge.settings.service import KafkaSettings

PATIENCE_S = 20

Role = Literal["alerts", "vehicles", "rider_alerts", "trip_updates"]


class FeedSender:
    """This sends snapshots to one topic. It connects on use, so the broker may be away at any time."""

    def __init__(self, settings: KafkaSettings, role: Role) -> None:
        client_options(settings)  # bad settings are refused now, not at the first snapshot
        self.topic: str = getattr(settings.topics, role)
        self._settings, self._role = settings, role
        self._producer: KafkaProducer | None = None
        self._lock = threading.Lock()

    def send(self, network_id: str, snapshot: bytes) -> None:
        """Returns once the broker has the snapshot; raises InputError if it may not."""
        with self._lock:
            try:
                self._producer = self._producer or self._connect()
                self._producer.send(self.topic, snapshot, key=network_id.encode()).get(2 * PATIENCE_S)
            except (KafkaError, OSError) as error:
                self.close()
                raise InputError(self._settings.servers, f"cannot send to {self.topic}: {error}") from error

    def close(self) -> None:
        if self._producer:
            close_producer(self._producer)
            self._producer = None

    def _connect(self) -> KafkaProducer:
        with closing(open_admin(self._settings)) as admin:
            ensure_topics(admin, self._settings, roles=(self._role,))
        return open_producer(self._settings, PATIENCE_S, compression_type="gzip")
