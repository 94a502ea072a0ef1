"""This module opens and closes kafka-python's clients."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer
from kafka.errors import KafkaError
from kafka.net.compat import KafkaNetClient

from busbridge.runtime.kafka.config import client_options
from busbridge.settings.service import KafkaSettings

TIMEOUT_MS = 10_000


def open_admin(settings: KafkaSettings) -> KafkaAdminClient:
    return _open(KafkaAdminClient, client_options(settings) | {"request_timeout_ms": TIMEOUT_MS})


def open_consumer(settings: KafkaSettings, **options: Any) -> KafkaConsumer:
    defaults = {
        "metrics_enabled": False,
        "enable_auto_commit": False,
        "allow_auto_create_topics": False,
        "auto_offset_reset": "earliest",
        "request_timeout_ms": TIMEOUT_MS,
        "metadata_max_age_ms": 10_000,
        # A fetch that waits holds up the other requests to that broker.
        "fetch_max_wait_ms": 100,
        "max_partition_fetch_bytes": 4 * 2**20,
    }
    return _open(KafkaConsumer, client_options(settings) | defaults | options)


def open_producer(settings: KafkaSettings, timeout_s: float, **options: Any) -> KafkaProducer:
    """It gives a record up after `timeout_s`."""
    defaults = {
        "metrics_enabled": False,
        "acks": "all",
        "allow_auto_create_topics": False,
        "max_request_size": settings.max_record_bytes,
        "max_block_ms": int(timeout_s * 1000 * 0.4),
        "request_timeout_ms": int(timeout_s * 1000 * 0.5),
        "delivery_timeout_ms": int(timeout_s * 1000),
        "retry_backoff_ms": 20,
    }
    return _open(KafkaProducer, client_options(settings) | defaults | options)


def close_consumer(consumer: KafkaConsumer) -> None:
    try:
        consumer.close(autocommit=False, timeout_ms=2000)
    except KafkaError:
        # It could not leave its group, and so never came to its connections and their thread.
        consumer._client.close()


@contextmanager
def consuming(settings: KafkaSettings, **options: Any) -> Iterator[KafkaConsumer]:
    consumer = open_consumer(settings, **options)
    try:
        yield consumer
    finally:
        close_consumer(consumer)


def close_producer(producer: KafkaProducer) -> None:
    """Gives up what is still unsent after a second."""
    try:
        producer.close(timeout=1)
    except KafkaError:
        # kafka-python stops closing when its flush times out, and would go on sending for ever.
        producer._sender.force_close()
        producer._closed = True


def _open(kind: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A client that fails to connect would leave its thread and sockets behind, at every attempt."""
    with ExitStack() as undo:

        def connection(**config: Any) -> KafkaNetClient:
            made = KafkaNetClient(**config)
            undo.callback(made.close)
            return made

        client = kind(**options, kafka_client=connection)
        undo.pop_all()
    return client
