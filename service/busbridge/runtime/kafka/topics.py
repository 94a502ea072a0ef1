"""This module creates the topics that are missing, and warns of those that are unfit."""

from collections.abc import Collection
from typing import Any

import structlog
from kafka import KafkaAdminClient
from kafka.admin import ConfigResource
from kafka.errors import KafkaError, NoError, TopicAlreadyExistsError, TopicAuthorizationFailedError, for_code

from busbridge.errors import InputError
from busbridge.settings.service import KafkaSettings

log = structlog.get_logger(__name__)

COMPACTED = ("plans", "reviews", "status", "state", "rider_alerts", "trip_updates")
OPTIONAL = frozenset({"vehicles", "rider_alerts", "trip_updates"})
"""The service plans without these, so a user with no rights on them is not kept from starting."""
MOST_COPIES = 3
SEGMENT_MS = 3_600_000
"""Only closed segments are compacted, and every start reads these topics."""


def ensure_topics(
    admin: KafkaAdminClient, settings: KafkaSettings, roles: Collection[str] | None = None
) -> None:
    """`roles` are names in `kafka.topics`; by default all that are not optional."""
    wanted = roles or dict(settings.topics).keys() - OPTIONAL
    topics = {role: name for role, name in settings.topics if role in wanted}
    existing = set(admin.list_topics())
    copies = settings.replication_factor or min(_brokers(admin), MOST_COPIES)
    missing = {name: _layout(role, settings, copies) for role, name in topics.items() if name not in existing}
    if missing and not settings.create_topics:
        raise InputError("kafka.topics", f"missing, and `kafka.create_topics` is off: {', '.join(missing)}")
    if missing:
        for result in admin.create_topics(missing, raise_errors=False)["topics"]:
            _check_created(result)
        admin.wait_for_topics(missing)
    _check_compaction(admin, [topics[role] for role in COMPACTED if topics.get(role) in existing])
    if copies > 1:
        _check_copies(admin, [name for name in topics.values() if name in existing])


def _brokers(admin: KafkaAdminClient) -> int:
    try:
        cluster = admin.describe_cluster()
    except KeyError:
        # kafka-python expects a field that the first version of this answer lacks.
        cluster = admin._manager.run(admin._get_cluster_metadata, [])
    return len(cluster["brokers"])


def _layout(role: str, settings: KafkaSettings, copies: int) -> dict[str, Any]:
    """One partition keeps plans in the order in which no bus is ever in two."""
    # Any one broker may be away, and of three copies an acknowledged plan is then still on two.
    in_sync = 2 if copies >= 3 else 1
    configs = {"max.message.bytes": str(settings.max_record_bytes), "min.insync.replicas": str(in_sync)}
    if role in COMPACTED:
        configs |= {"cleanup.policy": "compact", "segment.ms": str(SEGMENT_MS)}
    if role == "vehicles":
        configs |= {"retention.ms": str(SEGMENT_MS), "segment.ms": str(SEGMENT_MS)}
    return {
        "num_partitions": settings.partitions if role == "commands" else 1,
        "replication_factor": copies,
        "configs": configs,
    }


def _check_created(result: dict[str, Any]) -> None:
    outcome = for_code(result["error_code"])
    if outcome is NoError:
        log.info("topic_created", topic=result["name"])
    elif outcome is TopicAuthorizationFailedError:
        # A broker lists only the topics on which a user has some right.
        raise InputError(
            result["name"], "this user is not authorized to use it or, if it is missing, to create it"
        )
    elif outcome is not TopicAlreadyExistsError:
        raise InputError(result["name"], f"cannot be created: {result['error_message'] or outcome.__name__}")


def _check_copies(admin: KafkaAdminClient, names: list[str]) -> None:
    for topic in admin.describe_topics(names) if names else ():
        if any(len(partition["replica_nodes"]) == 1 for partition in topic["partitions"]):
            effect = "planning halts while its broker is away; reassign it to more brokers"
            log.warning("topic_has_one_copy", topic=topic["name"], effect=effect)


def _check_compaction(admin: KafkaAdminClient, names: list[str]) -> None:
    if not names:
        return
    try:
        resources = [ConfigResource("topic", name, ["cleanup.policy"]) for name in names]
        described = admin.describe_configs(resources, config_filter="all")["topic"]
    except KafkaError as error:
        log.info("topic_settings_unread", cause=str(error))
        return
    for name, configs in described.items():
        if configs.get("cleanup.policy", {}).get("value", "compact") != "compact":
            log.warning("topic_not_compacted", topic=name, advice="set its cleanup.policy to compact")
