"""The rights in docs/running/kafka.md, and no others, on Apache Kafka with its StandardAuthorizer."""

import re

from kafka.admin import (
    ACL,
    ACLOperation,
    ACLPermissionType,
    ACLResourcePatternType,
    ResourcePattern,
    ResourceType,
)

from busbridge.alerts.decoding.vehicles import VehiclePosition, encode_vehicles
from busbridge.runtime.clock import wall_time
from tests.support import feeds
from tests.support.command import run
from tests.support.service import DOUBT, EAST, Process, environment_for, until
from tests.support.shared import ROOT
from tests.support.topics import Deployment

MANUAL = (ROOT / "docs/running/kafka.md").read_text(encoding="utf-8")
TABLE = MANUAL.partition("| Who | Resource | Rights |")[2].partition("\n\n")[0]
ROWS = [[cell.strip() for cell in row.split("|")[1:-1]] for row in TABLE.splitlines()[2:]]


def patterns(words, deployment):
    if "begin with `kafka.group`" in words:
        kind = ResourceType.GROUP if words.startswith("groups") else ResourceType.TRANSACTIONAL_ID
        return [ResourcePattern(kind, deployment.group, ACLResourcePatternType.PREFIXED)]
    names = [getattr(deployment.topics, role) for role in re.findall(r"`(\w+)`", words)]
    return [ResourcePattern(ResourceType.TOPIC, name) for name in names]


def documented(deployment, create):
    """With `create`, each may create the topics that it uses."""
    for who, resource, rights in ROWS:
        for pattern in patterns(resource, deployment):
            more = ["Create"] if create and pattern.resource_type == ResourceType.TOPIC else []
            for right in (*rights.split(", "), *more):
                operation = ACLOperation[re.sub(r"\B([A-Z])", r"_\1", right).upper()]
                yield ACL(f"User:{who.split('`')[1]}", "*", operation, ACLPermissionType.ALLOW, pattern)


def grant(deployment, acls):
    with deployment.admin() as admin:
        assert not admin.create_acls(acls)["failed"]


def login(broker, user):
    sasl = {"mechanism": "PLAIN", "username": user, "password": broker.password}
    return {"kafka.servers": broker.addresses["SASL_PLAINTEXT"], "kafka.sasl": sasl}


def test_the_documented_rights_are_enough(start, secure_broker, tmp_path):
    deployment = Deployment(secure_broker)
    (tmp_path / "alerts").write_bytes(feeds.feed(EAST, DOUBT))
    (tmp_path / "vehicles").write_bytes(encode_vehicles([VehiclePosition("y1", 40, -3)], wall_time()))

    def relay():
        environment = environment_for(deployment.flags | login(secure_broker, "relay"))
        feeds = ("--alerts", tmp_path / "alerts", "--vehicles", tmp_path / "vehicles")
        return run("relay", "--once", *feeds, env=environment)

    refused = relay()
    assert refused.returncode == 2 and "not authorized to use it" in refused.stderr, refused.stderr
    grant(deployment, list(documented(deployment, create=True)))
    assert relay().returncode == 0

    with deployment.admin() as admin:  # The warning proves that the topic's settings could be read.
        admin.create_topics({deployment.topics.reviews: {"num_partitions": 1}}, wait_for_metadata=True)
    service = start(deployment.flags | login(secure_broker, "serve"), Process).wait_ready()
    (plan,) = service.final_plans()
    until(lambda: service.get("reviews")["reviews"] and service.metric("vehicles_fresh"))
    until(lambda: service.get("incidents")["incidents"] and not deployment.uncommitted())
    until(lambda: all(deployment.has_records(role) for role in ("rider_alerts", "trip_updates")))
    deployment.put(b"<html>")
    until(lambda: deployment.records("dead_letters"))
    assert service.command(kind="end", incident_id=plan["incident_id"]).status_code == 202
    until(lambda: service.plans("ended"))
    assert service.metric("fencing_active")
    assert "topic_not_compacted" in [line["event"] for line in service.events()]
    assert "uthoriz" not in service.log_file.read_text()
