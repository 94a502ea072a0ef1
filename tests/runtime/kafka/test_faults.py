"""Crashes and outages, mostly on Apache Kafka. Each look at the plans topic checks revisions and buses."""

import json
import re
import signal
import threading

import pytest
from kafka.errors import KafkaError

from busbridge.runtime.kafka.clients import close_producer, open_admin, open_producer
from busbridge.runtime.kafka.store import KafkaStore
from busbridge.runtime.lifecycle.state import Message, State
from busbridge.settings.service import KafkaSettings
from tests.support.broker_apache import ApacheBroker
from tests.support.broker_process import NoidaBroker, free_port
from tests.support.service import DEADLINE_S, EAST, EAST_WIDER, LIFT, WEST, Process, until
from tests.support.topics import Deployment


def kafka_threads():
    return {each for each in threading.enumerate() if re.search("^kafka-io|network-thread$", each.name)}


@pytest.fixture
def deployment(real_broker):
    return Deployment(real_broker).create()


def test_sigkill_while_solving(start, deployment):
    deployment.announce(EAST, WEST)
    doomed = start(
        deployment.mortal_flags,
        Process,
        module="tests.support.crashing",
        CRASH_AT="solve active",
    )
    assert doomed.process.wait(120) == -signal.SIGKILL
    before = deployment.active()
    assert [plan.provisional for plan in before] == [True, True]
    start(deployment.flags)
    after = deployment.settled(east="BCDE", west="GHIJ")
    assert {plan.incident_id for plan in after} == {plan.incident_id for plan in before}


def test_sigkill_between_sending_a_plan_and_committing_it(start, deployment):
    deployment.announce(EAST, WEST)
    doomed = start(
        deployment.mortal_flags, Process, module="tests.support.crashing", CRASH_AT="transaction active"
    )
    assert doomed.process.wait(120) == -signal.SIGKILL
    before = deployment.active()
    assert len(before) == 2
    assert not deployment.plans(isolation_level="read_committed")
    start(deployment.flags)
    after = deployment.settled(east="BCDE", west="GHIJ")
    assert {plan.incident_id for plan in after} == {plan.incident_id for plan in before}


def test_sigkill_between_publishing_and_committing_the_offset(start, deployment):
    deployment.announce(EAST, WEST)
    doomed = start(
        deployment.mortal_flags, Process, module="tests.support.crashing", CRASH_AT="offsets ended"
    )
    deployment.settled(east="BCDE", west="GHIJ")
    deployment.announce(EAST)
    assert doomed.process.wait(120) == -signal.SIGKILL
    assert deployment.uncommitted() == 1
    start(deployment.flags)
    until(lambda: not deployment.uncommitted())
    deployment.settled(east="BCDE")
    endings = [plan for plan in deployment.plans() if plan.status == "ended"]
    # A second ending stands down the buses that waited for the other incident to choose. None is repeated.
    assert [plan.alert_ids for plan in endings] == [("west",)] * (1 + ("Word follows" in endings[0].summary))
    assert len({plan.revision for plan in endings}) == len(endings)


def test_one_of_two_instances_is_killed(start, deployment):
    doomed = start(deployment.mortal_flags, Process).wait_ready()
    deployment.announce(EAST)
    (before,) = deployment.settled(east="BCDE")
    services = [doomed, start(deployment.mortal_flags, Process).wait_ready()]
    until(lambda: sum(service.metric("network_owned") for service in services) == 1)
    owner, heir = sorted(services, key=lambda service: -service.metric("network_owned"))
    owner.stop()
    deployment.announce(EAST, WEST)
    assert before.incident_id in {plan.incident_id for plan in deployment.settled(east="BCDE", west="GHIJ")}
    assert heir.metric("network_owned") == 1


def test_an_owner_that_was_frozen_cannot_publish_over_the_new_one(start, deployment):
    frozen = start(deployment.mortal_flags, Process).wait_ready()
    deployment.announce(EAST)
    deployment.settled(east="BCDE")
    frozen.process.send_signal(signal.SIGSTOP)
    deployment.announce(EAST_WIDER)
    heir = start(deployment.flags)
    deployment.settled(east="BCDEF")
    published = deployment.plans()
    frozen.process.send_signal(signal.SIGCONT)
    until(lambda: "network_released" in [line["event"] for line in frozen.events()])
    until(
        lambda: frozen.wait_ready().metric("network_owned") + heir.wait_ready().metric("network_owned") == 1
    )
    assert deployment.plans() == published
    deployment.announce(LIFT)
    deployment.settled()


def test_the_broker_refuses_a_former_owners_writes(deployment, monkeypatch):
    monkeypatch.setattr("busbridge.runtime.kafka.store.SEND_S", DEADLINE_S)
    former, present = (KafkaStore(deployment.settings, "default") for _ in range(2))
    with pytest.raises(KafkaError):
        former.write(State(network_id="default", outbox=[Message("plans", "default-1", None)]), None)
    assert deployment.records("state") == deployment.records("plans") == []
    former.close()
    present.close()


def test_the_broker_is_away_at_the_start_restarts_and_is_gone_at_the_end(start, private_broker):
    deployment, threads_before = Deployment(private_broker), kafka_threads()
    service = start(deployment.mortal_flags)
    until(lambda: service.status_of("/healthz") == 200)
    assert service.status_of("/readyz") == 503
    assert service.command(kind="set_buses", buses=1).status_code == 503

    private_broker.start()
    service.wait_ready()
    deployment.announce(EAST)
    (before,) = deployment.settled(east="BCDE")

    private_broker.stop()
    until(lambda: service.status_of("/readyz") == 503 and not service.metric("kafka_connected"))
    assert service.status_of("/healthz") == 200
    assert [plan["incident_id"] for plan in service.plans()] == [before.incident_id]

    private_broker.start()
    deployment.announce(EAST_WIDER, WEST)
    assert before.incident_id in {plan.incident_id for plan in deployment.settled(east="BCDEF", west="GHIJ")}
    assert len(service.wait_ready().final_plans(2)) == 2

    # Clients that are closed while the broker is away must not go on trying to reach it.
    producer = open_producer(deployment.settings, DEADLINE_S, transactional_id=deployment.group)
    producer.init_transactions()
    producer.partitions_for(deployment.topics.plans)
    private_broker.kill()
    producer.begin_transaction()
    unsent = producer.send(deployment.topics.plans, b"too late", b"key")
    close_producer(producer)
    service.stop()
    until(lambda: unsent.failed() and kafka_threads() <= threads_before)


def test_a_broker_without_transactions_is_used_with_a_warning(start, real_broker, tmp_path):
    with ApacheBroker(
        tmp_path / "broker", properties={"transaction.state.log.replication.factor": 3}
    ) as broker:
        deployment = Deployment(broker).create()
        service = start(deployment.flags | {"kafka.fencing": "auto"}, Process)
        deployment.announce(EAST)
        deployment.settled(east="BCDE")
        assert "fencing_unavailable" in [line["event"] for line in service.events()]
        assert service.metric("fencing_active") == 0


@pytest.mark.slow
def test_a_killed_member_that_the_broker_never_evicts_is_put_out(start, tmp_path):
    with NoidaBroker(tmp_path / "broker") as broker:
        deployment = Deployment(broker).create()
        deployment.announce(EAST)
        doomed = start(deployment.mortal_flags, Process)
        (before,) = deployment.settled(east="BCDE")
        doomed.stop()
        start(deployment.mortal_flags)
        deployment.announce(EAST_WIDER)
        assert deployment.settled(east="BCDEF")[0].incident_id == before.incident_id


def test_sigterm_finishes_the_solve_and_leaves_the_group(start, broker):
    deployment = Deployment(broker).create()
    deployment.announce(EAST)
    flags = deployment.flags | {"service.drain_s": 100}
    service = start(flags, Process, module="tests.support.crashing", CRASH_AT="solve active SIGTERM")
    assert service.process.wait(120) == 0
    assert [plan.provisional for plan in deployment.plans()] == [True, False]
    with deployment.admin() as admin:
        assert not admin.describe_groups([deployment.group])[deployment.group]["members"]


def test_a_failed_connection_leaves_no_thread_behind(monkeypatch):
    options = {"bootstrap_servers": f"127.0.0.1:{free_port()}", "bootstrap_timeout_ms": 100}
    monkeypatch.setattr("busbridge.runtime.kafka.clients.client_options", lambda _: options)
    before = kafka_threads()
    with pytest.raises(KafkaError):
        open_admin(KafkaSettings())
    assert kafka_threads() <= before


def test_a_topic_that_is_deleted_is_created_again(start, deployment):
    service = start(deployment.flags).wait_ready()
    with deployment.admin() as admin:
        admin.delete_topics([deployment.topics.alerts])
    until(lambda: service.metric("errors_total", stage="store"))
    service.wait_ready()
    deployment.announce(EAST)
    deployment.settled(east="BCDE")


def test_a_state_topic_too_small_for_a_plan_shows_in_the_published_status(start, real_broker):
    deployment = Deployment(real_broker)
    small = {"num_partitions": 1, "configs": {"cleanup.policy": "compact", "max.message.bytes": "1500"}}
    with deployment.admin() as admin:
        admin.create_topics({deployment.topics.state: small}, wait_for_metadata=True)
    deployment.create().announce(EAST)
    service = start(deployment.flags)
    until(lambda: service.status_of("/boardz") == 200 and service.metric("errors_total", stage="store") > 2)
    until(lambda: "TooLarge" in (service.get("status")["networks"][0]["stale"] or ""))
    assert service.metric("owner_failing")
    records = deployment.records("status")
    failing = [json.loads(record.value)["failure"] is not None for record in records]
    assert failing[-1] and failing == sorted(failing), "it must not look well between two failures"
