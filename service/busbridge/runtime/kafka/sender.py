"""This module sends what needs no owner: commands and dead letters."""

from kafka.errors import KafkaError, MessageSizeTooLargeError, RecordListTooLargeError

from busbridge.messages.commands import Command
from busbridge.runtime.kafka.clients import close_producer, open_producer
from busbridge.runtime.ports import InboxRecord
from busbridge.settings.service import KafkaSettings

SEND_S = 8
TRUNCATED_BYTES = 64 * 1024


class Sender:
    """A sender puts commands and dead letters on their topics."""

    def __init__(self, settings: KafkaSettings) -> None:
        self._topics = settings.topics
        # A command sent twice is obeyed once, and a plain producer stays usable after an error.
        self._producer = open_producer(settings, SEND_S, enable_idempotence=False)

    def command(self, command: Command) -> None:
        value = command.model_dump_json().encode()
        try:
            self._producer.send(self._topics.commands, value, command.network_id.encode()).get(SEND_S)
        except KafkaError as error:
            raise ConnectionError(f"the broker did not acknowledge the command: {error}") from error

    def dead_letter(self, record: InboxRecord, cause: str) -> None:
        headers = [(name, text.encode()) for name, text in {"cause": cause[:2000], **record.origin}.items()]
        try:
            self._producer.send(self._topics.dead_letters, record.value, record.key, headers).get(SEND_S)
        except (MessageSizeTooLargeError, RecordListTooLargeError):
            headers.append(("truncated_from", str(len(record.value)).encode()))
            key = record.key and record.key[:TRUNCATED_BYTES]
            self._producer.send(self._topics.dead_letters, record.value[:TRUNCATED_BYTES], key, headers).get(
                SEND_S
            )

    def close(self) -> None:
        close_producer(self._producer)
