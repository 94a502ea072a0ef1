"""This module finds which networks an instance owns: those that hash to its partitions of the commands."""

import time
import uuid
from collections.abc import Collection
from typing import Any

import structlog
from kafka import KafkaAdminClient
from kafka.admin import MemberToRemove
from kafka.coordinator.assignors.roundrobin import RoundRobinPartitionAssignor
from kafka.errors import UnknownTopicOrPartitionError
from kafka.partitioner import murmur2

from busbridge.runtime.kafka.clients import close_consumer, open_consumer
from busbridge.settings.service import KafkaSettings

log = structlog.get_logger(__name__)

POLL_MS = 500
"""With less, kafka-python never completes a join."""


def home_partition(network_id: str, partitions: int) -> int:
    return int(murmur2(network_id.encode()) & 0x7FFFFFFF) % partitions


class Membership:
    """This is an instance's place in the consumer group that shares the networks out."""

    def __init__(
        self, settings: KafkaSettings, admin: KafkaAdminClient, network_ids: Collection[str]
    ) -> None:
        self._settings = settings
        self._admin = admin
        self._network_ids = network_ids
        self._client_id = f"busbridge-{uuid.uuid4().hex[:12]}"
        self._settled_at = time.monotonic()
        timeout_ms = int(settings.session_timeout_s * 1000)
        self._consumer = open_consumer(
            settings,
            client_id=self._client_id,
            group_id=settings.group,
            session_timeout_ms=timeout_ms,
            heartbeat_interval_ms=min(timeout_ms // 4, 1000),
            partition_assignment_strategy=(RoundRobinPartitionAssignor,),
        )
        self._consumer.subscribe([settings.topics.commands])

    def take_part(self) -> None:
        """The partitions stand only for ownership; each owner reads the commands for itself."""
        self._consumer.pause(*self._consumer.assignment())
        self._consumer.poll(timeout_ms=POLL_MS)

    def owned(self) -> set[str] | None:
        """As the broker has it at this moment. None while the group is being shared out again."""
        group = self._admin.describe_groups([self._settings.group])[self._settings.group]
        if group["group_state"] != "Stable":
            self._evict_if_stalled(group)
            return None
        self._settled_at = time.monotonic()
        shares = {member["client_id"]: self._share(member) for member in group["members"]}
        partitions = sum(map(len, shares.values()))
        if self._client_id not in shares:
            return set()
        if not partitions:
            raise UnknownTopicOrPartitionError(self._settings.topics.commands)
        return {
            name for name in self._network_ids if home_partition(name, partitions) in shares[self._client_id]
        }

    def close(self) -> None:
        """Leaves the group, so that the others take over at once."""
        close_consumer(self._consumer)

    def _share(self, member: dict[str, Any]) -> list[int]:
        assigned = (member["member_assignment"] or {}).get("assigned_partitions", [])
        ours = (each for each in assigned if each["topic"] == self._settings.topics.commands)
        return [partition for each in ours for partition in each["partitions"]]

    def _evict_if_stalled(self, group: dict[str, Any]) -> None:
        """Some brokers wait for a killed member for ever. A live one that is put out just joins again."""
        if time.monotonic() - self._settled_at < self._settings.session_timeout_s + 5:
            return
        self._settled_at = time.monotonic()
        others = [
            member["member_id"] for member in group["members"] if member["client_id"] != self._client_id
        ]
        if others:
            log.warning("rebalance_stalled", evicted=others)
            self._admin.remove_group_members(self._settings.group, [MemberToRemove(name) for name in others])
