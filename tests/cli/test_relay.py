"""`relay` and `replay`, from a web server or from files, through the broker."""

import os
import signal
import subprocess
import time
from datetime import UTC, datetime, timedelta

import pytest
from kafka import KafkaConsumer

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.decoding.vehicles import VehiclePosition, decode_vehicles, encode_vehicles
from tests.support.agency import Agency, Reply
from tests.support.broker import unique
from tests.support.broker_process import free_port
from tests.support.command import BUSBRIDGE, run
from tests.support.feeds import alert, feed

pytestmark = pytest.mark.slow

KEY = "invented-key-123"
FIRST, SECOND = (feed(alert(name), timestamp=1_600_000_000) for name in "12")


@pytest.fixture
def topic(monkeypatch):
    name = unique("alerts")
    monkeypatch.setenv("BUSBRIDGE_KAFKA__TOPICS__ALERTS", name)
    return name


def records(address, topic, enough):
    consumer = KafkaConsumer(topic, bootstrap_servers=address, auto_offset_reset="earliest")
    found, deadline = [], time.monotonic() + 120
    try:
        while not enough(found):
            assert time.monotonic() < deadline, found
            found += [(each.key, each.value) for batch in consumer.poll(500).values() for each in batch]
    finally:
        consumer.close()
    return found


def test_relay_carries_each_networks_feed_and_stops_on_sigterm(broker, topic, tmp_path):
    (tmp_path / "west.pb").write_bytes(FIRST)
    replies = Reply(FIRST), Reply(b"<html>Sorry</html>"), Reply(status=503), Reply(SECOND)
    with Agency(*replies) as agency:
        (tmp_path / "busbridge.toml").write_text(
            'service.log_level = "debug"\n'
            f'networks.east.feed = {{source = "{agency.url}?token={KEY}"}}\n'
            'networks.west.feed = {source = "west.pb"}\n'
            "networks.unfed = {}\n"
        )
        flags = ["--config", tmp_path / "busbridge.toml", "--kafka", broker.address, "--interval", "0.1"]
        with (tmp_path / "log").open("w") as log:
            relay = subprocess.Popen(
                [*BUSBRIDGE, "relay", *flags],
                env=os.environ | {"BUSBRIDGE_FEED__API_KEY": KEY},
                stdout=log,
                stderr=log,
            )
        try:
            found = records(
                broker.address, topic, lambda found: {(b"east", SECOND), (b"west", FIRST)} <= set(found)
            )
            relay.send_signal(signal.SIGTERM)
            assert relay.wait(120) == 0
        finally:
            relay.kill()
    assert set(found) == {(b"east", FIRST), (b"east", SECOND), (b"west", FIRST)}
    assert agency.requests[0].headers["x-api-key"] == KEY
    said = (tmp_path / "log").read_text()
    assert "HTTP 503" in said and "error page" in said and KEY not in said


def test_relay_once_names_a_broker_that_is_away(tmp_path):
    (tmp_path / "alerts.pb").write_bytes(FIRST)
    away = f"127.0.0.1:{free_port()}"
    done = run("relay", "--once", "--alerts", tmp_path / "alerts.pb", "--kafka", away)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith(f"busbridge: {away}: cannot send")
    assert "Timeout" in done.stderr and "Traceback" not in done.stderr


def test_replay_sends_all_the_captures_in_order_or_none(broker, topic, tmp_path):
    large = feed(*(alert(str(number), description=os.urandom(3000).hex()) for number in range(400)))
    for name, body in (("9.pb", FIRST), ("10.pb", large), ("11.pb", b"<html>")):
        (tmp_path / name).write_bytes(body)
    flags = ("--kafka", broker.address, "--network", "east", "--interval", 0)
    refused = run("replay", tmp_path, *flags)
    assert (refused.returncode, refused.stderr.count("\n")) == (2, 1)
    assert "11.pb" in refused.stderr

    (tmp_path / "11.pb").unlink()
    began = int(time.time())
    for arguments in ([tmp_path], [tmp_path / "9.pb", "--restamp"]):
        done = run("replay", *arguments, *flags)
        assert done.returncode == 0, done.stderr
    *saved, (_, restamped) = records(broker.address, topic, lambda found: len(found) >= 3)
    assert saved == [(b"east", FIRST), (b"east", large)]
    assert decode_snapshot(restamped, "record").timestamp.timestamp() >= began


def test_relay_and_replay_put_positions_on_their_own_topic(broker, topic, tmp_path, monkeypatch):
    monkeypatch.setenv("BUSBRIDGE_KAFKA__TOPICS__VEHICLES", vehicles := unique("vehicles"))
    then = datetime(2020, 1, 1, tzinfo=UTC)
    capture = encode_vehicles([VehiclePosition("y1", 40, -3, then - timedelta(seconds=45))], then)
    (tmp_path / "1.pb").write_bytes(FIRST)
    (tmp_path / "2.pb").write_bytes(capture)
    assert run("relay", "--vehicles", tmp_path / "2.pb", "--kafka", broker.address, "--once").returncode == 0
    done = run("replay", tmp_path, "--kafka", broker.address, "--interval", 0, "--restamp")
    assert f"to {topic}: 1 alerts" in done.stdout and f"to {vehicles}: 1 vehicles" in done.stdout
    relayed, (_, replayed) = records(broker.address, vehicles, lambda found: len(found) == 2)
    snapshot = decode_vehicles(replayed, "the topic")
    assert relayed == (b"default", capture)
    assert time.time() - snapshot.timestamp.timestamp() < 120
    assert snapshot.timestamp - snapshot.vehicles[0].at == timedelta(seconds=45)
