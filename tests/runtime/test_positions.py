"""Positions through the running service."""

import pytest

from busbridge.alerts.decoding.vehicles import VehiclePosition, encode_vehicles
from busbridge.runtime.clock import wall_time
from busbridge.runtime.stored import unpack
from tests.support import feeds
from tests.support.service import EAST, replace_file, until

pytestmark = pytest.mark.slow

LAT, LON = 40.03125, -2.96875


def snapshot(*names, label=None):
    return encode_vehicles((VehiclePosition(name, LAT, LON, label=label) for name in names), wall_time())


def placed(service, network="default"):
    buses = service.get(f"networks/{network}/buses")["buses"]
    return {bus["bus_id"]: bus for bus in buses if bus["lat"] is not None}


def test_standalone_from_a_file_with_a_dispatcher_naming_the_vehicle(start, tmp_path):
    (tmp_path / "alerts.pb").write_bytes(feeds.feed(EAST))
    file = tmp_path / "vehicles.pb"
    flags = {"feed.source": str(tmp_path / "alerts.pb"), "feed.vehicles": str(file)}
    service = start(flags | {"feed.vehicles_interval_s": 0.05, "feed.max_backoff_s": 0.1}).wait_ready()
    (plan,) = service.final_plans()
    first, second, *_ = ids = [order["bus_id"] for order in plan["assignments"]]
    answer = until(lambda: (answer := service.get("networks/default/buses"))["fault"] and answer)
    assert [(b["bus_id"], b["lat"], b["state"]) for b in answer["buses"]] == [
        (n, None, "silent") for n in ids
    ]
    assert "The vehicle positions cannot be used" in service.http.get("/").text

    replace_file(file, snapshot("y9", label=first) + snapshot("<b>spare</b>"))
    bus = until(lambda: placed(service))[first]
    assert (bus["lat"], bus["lon"], bus["vehicle_id"], bus["state"]) == (LAT, LON, "y9", "not_left")
    assert service.command(kind="assign_vehicle", bus_id=second, vehicle="<b>spare</b>").status_code == 202
    until(lambda: second in placed(service))
    page = service.http.get("/").text
    assert "Where the buses are" in page and "&lt;b&gt;spare" in page and "cannot be used" not in page
    assert service.metric("vehicles_fresh") == 2
    assert service.status_of("/api/v1/networks/other/buses") == 404


def test_a_feed_that_names_no_bus_is_a_fault_until_one_is_recognised(start, tmp_path):
    (tmp_path / "alerts.pb").write_bytes(feeds.feed())
    (tmp_path / "fleet.csv").write_text("bus_id\n700\n701\n")
    (file := tmp_path / "vehicles.pb").write_bytes(snapshot("41|9"))
    flags = {"feed.source": str(tmp_path / "alerts.pb"), "fleet.file": str(tmp_path / "fleet.csv")}
    service = start(flags | {"feed.vehicles": str(file), "feed.vehicles_interval_s": 0.05}).wait_ready()
    fault = until(lambda: service.get("networks/default/buses")["fault"])
    assert "no vehicle in the feed (such as 41|9) has the id of a bus in the fleet (such as 700)" in fault
    assert (service.metric("vehicles_unmatched"), service.metric("vehicle_feed_failing")) == (1, 0)
    until(lambda: service.metric("vehicle_feed_silent_seconds") > 0.3)

    replace_file(file, snapshot("41|9", "41|0700"))
    assert until(lambda: placed(service))["700"]["vehicle_id"] == "41|0700"
    until(lambda: service.get("networks/default/buses")["fault"] is None)


def test_every_instance_shows_them_and_nothing_stores_them(start, deployment):
    one = start(deployment.flags).wait_ready()
    deployment.announce(EAST)
    (plan,) = deployment.settled(east="BCDE")
    until(lambda: not unpack(deployment.stored(), "the topic").outbox)
    bus_id, before = (
        plan.assignments[0].bus_id,
        [len(deployment.records(role)) for role in ("plans", "state")],
    )
    assert "Where the buses are" not in one.http.get("/").text
    deployment.put(*(snapshot(bus_id, *map(str, range(n, n + 2000))) for n in range(5)), role="vehicles")
    assert until(lambda: placed(one))[bus_id]["lat"] == LAT
    deployment.put(b"<html>", role="vehicles")
    (letter,) = until(lambda: deployment.records("dead_letters"))
    assert (letter.value, dict(letter.headers)["topic"].decode()) == (b"<html>", deployment.topics.vehicles)
    assert [len(deployment.records(role)) for role in ("plans", "state")] == before

    other = start(deployment.flags)
    until(lambda: other.status_of("/boardz") == 200 and bus_id in placed(other))
    assert len(deployment.records("dead_letters")) == 1


def test_each_network_takes_its_own_key(start, deployment):
    service = start(deployment.flags | {"networks": {"north": {}, "south": {}}}).wait_ready()
    deployment.put(snapshot("a", "b"), role="vehicles", key=b"south")
    until(lambda: service.metric("vehicles_fresh", network="south") == 2)
    deployment.put(snapshot("c"), role="vehicles", key=b"west")
    (letter,) = until(lambda: deployment.records("dead_letters"))
    assert (letter.key, service.metric("vehicles_fresh", network="north")) == (b"west", 0)


def test_the_service_plans_without_the_topic(start, deployment):
    service = start(deployment.create().flags | {"kafka.create_topics": False}).wait_ready()
    deployment.announce(EAST)
    assert service.final_plans() and service.get("networks/default/buses")["fault"] is None
    assert "vehicles" not in service.faults()
