"""These run on any broker."""

import gzip
import json

import pytest
from kafka.admin import ConfigResource

from busbridge.alerts.closures.incident import Incident
from busbridge.messages.commands import Command, Declare
from busbridge.runtime.kafka import follower
from busbridge.runtime.kafka.group import home_partition
from busbridge.runtime.kafka.store import KafkaStore
from busbridge.runtime.lifecycle.state import Message, State
from busbridge.runtime.stored import Packer, unpack
from tests.support import feeds
from tests.support.lifecycle import closed, plan_for
from tests.support.service import DOUBT, EAST, EAST_WIDER, LIFT, MORNING, WEST, until
from tests.support.shared import shared

TWO_NETWORKS = {"networks": {"north": {}, "south": {}}}


def causes(deployment, count):
    records = until(lambda: len(found := deployment.records("dead_letters")) >= count and found)
    return {(record.key, record.value): dict(record.headers)["cause"].decode() for record in records}


def test_a_real_alert_comes_back_as_a_plan_and_shows_in_the_metrics(start, deployment):
    boston = {"gtfs": shared("data/mbta/gtfs.zip"), "profile": "mbta", "fleet.buses": 80}
    service = start(deployment.flags | boston | {"service.clock_start": "2024-06-22T12:00"}).wait_ready()
    deployment.put(shared("data/mbta/alerts_2024-06-17.pb").read_bytes())
    (plan,) = until(lambda: [p for p in deployment.active() if "575427" in p.alert_ids and not p.provisional])
    stations = plan.closures[0].stations
    assert {stations[0], stations[-1]} == {"place-ogmnl", "place-north"}
    assert 0 < len(plan.assignments) <= 80
    until(lambda: service.metric("buses_in_use") >= plan.buses and service.metric("model_variables"))
    until(lambda: service.metric("alert_to_plan_seconds_count", kind="final"))
    assert service.metric("solve_seconds_count") and service.metric("alerts", verdict="closure")
    assert all(
        line.startswith(("#", "busbridge_")) for line in service.http.get("/metrics").text.splitlines()
    )


def test_from_missing_topics_to_a_tombstone(start, deployment):
    service = start(deployment.flags | {"service.lifecycle.retention_min": 0}).wait_ready()
    with deployment.admin() as admin:
        described = admin.describe_configs([ConfigResource("topic", deployment.topics.plans)])
    assert described["topic"][deployment.topics.plans]["cleanup.policy"]["value"] == "compact"

    deployment.announce(EAST, DOUBT, key=b"any key")
    deployment.settled(east="BCDE")
    for _ in range(3):
        deployment.announce(DOUBT, EAST)
    until(lambda: not deployment.uncommitted())
    assert [(plan.revision, plan.provisional) for plan in deployment.plans()] == [(1, True), (2, False)]
    (review,) = deployment.records("reviews")
    assert (review.key, json.loads(review.value)["status"]) == (b"default/doubt", "open")

    deployment.announce(LIFT)
    until(lambda: deployment.records("plans")[-1].value is None)
    assert deployment.plans()[-1].status == "ended"
    until(lambda: not service.get("plans")["plans"])


def test_of_a_backlog_on_many_partitions_only_the_newest_is_solved(start, deployment):
    deployment.create(alerts=3)
    for partition, alerts, timestamp in [
        (2, [WEST], 10),
        (1, [EAST_WIDER], 30),
        (0, [EAST], 20),
        (2, [LIFT], 5),
    ]:
        deployment.announce(*alerts, timestamp=1_700_000_000 + timestamp, partition=partition)
    service = start(deployment.flags).wait_ready()
    deployment.settled(east="BCDEF")
    assert {plan.closures for plan in deployment.plans()} == {deployment.active()[0].closures}
    assert service.metric("snapshots_total", outcome="superseded") == 3

    deployment.announce(LIFT, timestamp=1_700_000_029)
    until(lambda: service.metric("snapshots_total", outcome="older"))
    assert deployment.active()


def test_unreadable_records_are_dead_lettered_and_are_no_all_clear(start, deployment):
    service = start(deployment.create(dead_letters=1).flags).wait_ready()
    deployment.announce(EAST)
    plans = deployment.settled(east="BCDE")
    unreadable = [b"", b"<html>502</html>", feeds.feed(WEST)[:-3], b"\xff" * 3_000_000]
    deployment.put(*unreadable, key=b"k")
    deployment.put(None, key=b"null")
    deployment.put(b"{}", role="commands")
    found = causes(deployment, 6)
    assert {(b"k", value) for value in unreadable[:3]} | {(b"null", b""), (None, b"{}")} < found.keys()
    assert all(found.values())
    until(lambda: "cannot be used" in service.faults())
    assert deployment.active() == plans
    deployment.announce(EAST, WEST)
    deployment.settled(east="BCDE", west="GHIJ")


def test_a_restart_keeps_plans_and_rulings_and_takes_up_commands_sent_meanwhile(start, deployment):
    service = start(deployment.flags).wait_ready()
    deployment.announce(EAST, WEST)
    ids = {plan["alert_ids"][0]: plan["incident_id"] for plan in service.final_plans(2)}
    assert service.command(kind="end", incident_id=ids["west"]).status_code == 202
    deployment.settled(east="BCDE")
    service.stop()
    published = deployment.plans()

    service = start(deployment.flags).wait_ready()
    deployment.announce(EAST, WEST)
    until(lambda: not deployment.uncommitted())
    assert deployment.plans() == published
    service.stop()

    for name, stations in (("good", "IJK"), ("good", "IJK"), ("bad", "AZ")):
        action = Declare(closures=[closed(stations)])
        command = Command(id=name, network_id="default", issued_at=MORNING, action=action)
        deployment.put(command.model_dump_json().encode(), role="commands", key=b"default")
    service = start(deployment.flags).wait_ready()
    assert ids["east"] in {plan["incident_id"] for plan in service.final_plans(2)}
    assert [service.metric("commands_total", outcome=each) for each in ("applied", "refused")] == [1, 1]
    assert "refused" in service.faults()


def test_two_instances_share_two_networks_and_each_shows_both(start, deployment):
    flags = deployment.create(alerts=3, commands=2).flags | TWO_NETWORKS
    assert home_partition("north", 2) != home_partition("south", 2)
    services = [start(flags), start(flags)]
    until(lambda: [service.wait_ready().metric("network_owned") for service in services] == [1, 1])
    deployment.announce(EAST, key=b"north", partition=0)
    deployment.announce(WEST, key=b"south", partition=0)
    deployment.announce(LIFT, key=b"unknown", partition=1)
    deployment.announce(LIFT, partition=2)
    plans = deployment.settled(east="BCDE", west="GHIJ")
    assert {(plan.network_id, *plan.alert_ids) for plan in plans} == {("north", "east"), ("south", "west")}
    assert [len(service.final_plans(2)) for service in services] == [2, 2]
    assert {key for key, _ in causes(deployment, 2)} == {b"unknown", None}
    assert len(deployment.records("dead_letters")) == 2

    (stranger,) = [service for service in services if not service.metric("network_owned", network="north")]
    stranger.command("north", kind="set_buses", buses=1)
    until(lambda: [plan.buses for plan in deployment.active() if plan.network_id == "north"] == [1])


def test_a_newer_state_is_left_alone_and_once_it_is_removed_the_plans_are_adopted(start, deployment):
    stored = gzip.compress(b'{"version": 3}')
    service = start(deployment.flags).wait_ready()
    deployment.announce(EAST)
    (before,) = deployment.settled(east="BCDE")
    service.stop()
    deployment.put(stored, role="state", key=b"default")
    service = start(deployment.flags)
    until(lambda: service.status_of("/healthz") == 200 and service.metric("errors_total", stage="store"))
    assert service.status_of("/readyz") == 503
    assert deployment.records("state")[-1].value == stored

    deployment.put(None, role="state", key=b"default")
    service.wait_ready()
    deployment.announce(LIFT)
    deployment.settled()
    assert {plan.incident_id for plan in deployment.plans()} == {before.incident_id}


def test_a_plan_for_a_large_fleet_fits_a_topic_with_the_default_limit(deployment):
    incident = Incident(id="default-1", alert_ids=["1"], closures=[])
    plan = plan_for(incident, [f"bus-{number}" for number in range(5000)], MORNING)
    assert len(plan.model_dump_json()) > 1_100_000
    store = KafkaStore(deployment.create(plans=1, state=1).settings, "default")
    store.write(State(network_id="default", outbox=[Message("plans", incident.id, plan)]), None)
    store.close()
    assert deployment.plans()[0].buses == 5000


def test_an_instance_parses_the_states_that_others_stored_and_not_its_own(start, deployment, monkeypatch):
    parsed = []
    monkeypatch.setattr(follower, "MOST_EXPECTED", 1000)
    monkeypatch.setattr(follower, "unpack", lambda *given: parsed.append(given) or unpack(*given))
    service = start(deployment.flags).wait_ready()
    deployment.announce(EAST)
    deployment.settled(east="BCDE")
    until(lambda: service.get("incidents")["incidents"])
    assert not parsed
    deployment.put(Packer().pack(State(network_id="other")), role="state", key=b"other")
    until(lambda: parsed)


def test_a_state_far_back_in_its_topic_is_found(deployment):
    store = KafkaStore(deployment.create().settings, "default")
    store.write(store.load(MORNING).model_copy(update={"buses": 7}), None)
    deployment.put(*[b"another network's"] * 200, role="state", key=b"other")
    assert store.load(MORNING).buses == 7
    store.close()


@pytest.mark.parametrize(("required", "cause"), [(False, "another network's"), (True, "key")])
def test_another_citys_snapshot_ends_nothing_and_hides_nothing(start, deployment, required, cause):
    deployment.create().announce(EAST, key=b"default")
    deployment.announce(feeds.alert("theirs", route="U1", stops="north south"), key=b"elsewhere")
    start(deployment.flags | {"kafka.require_key": required})
    assert [cause in given for given in causes(deployment, 1).values()] == [True]
    deployment.settled(east="BCDE")
