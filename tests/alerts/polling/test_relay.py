from datetime import UTC, datetime

import pytest

from busbridge.alerts.decoding.vehicles import VehiclePosition, encode_vehicles
from busbridge.alerts.polling.relay import Relay, VehicleRelay
from busbridge.errors import InputError
from busbridge.settings.root import NetworkSettings
from tests.support.agency import Agency, Reply
from tests.support.feeds import alert, feed


class Topic:
    def __init__(self):
        self.away = False
        self.records = []

    def send(self, network_id, snapshot):
        if self.away:
            raise InputError("broker", "away")
        self.records.append(snapshot)


def relay(agency, topic):
    return Relay(NetworkSettings(feed={"source": agency.url}), topic.send)


def test_an_unchanged_feed_is_sent_again_to_show_that_it_is_alive():
    topic, body = Topic(), feed(alert(), timestamp=1_700_000_000)
    with Agency(Reply(body, headers={"ETag": '"1"'})) as agency:
        polled = relay(agency, topic)
        polled.poll()
        polled.poll()
    assert agency.requests[1].status == 304
    assert topic.records == [body, body]


@pytest.mark.parametrize(
    "bad", [b"<html>Down for maintenance</html>", b'{"error": "over quota"}', b"", feed(alert())[:-3]]
)
def test_what_is_no_feed_is_not_relayed_and_nor_is_the_last_good_one(bad):
    topic, good = Topic(), feed(alert())
    with Agency(Reply(good), Reply(bad)) as agency:
        polled = relay(agency, topic)
        polled.poll()
        for _ in range(2):
            with pytest.raises(InputError, match=agency.url):
                polled.poll()
    assert topic.records == [good]


@pytest.mark.parametrize(("differential", "kept"), [(False, 1), (True, 3)])
def test_what_the_broker_missed_is_sent_when_it_returns(differential, kept):
    topic = Topic()
    bodies = [feed(alert(str(number)), differential=differential) for number in range(3)]
    with Agency(*map(Reply, bodies)) as agency:
        polled = relay(agency, topic)
        topic.away = True
        for _ in bodies:
            with pytest.raises(InputError, match="away"):
                polled.poll()
        topic.away = False
        polled.poll()
    assert topic.records == bodies[-kept:]


def positions(lat):
    return encode_vehicles([VehiclePosition("y1", lat, 2)], datetime(2026, 3, 3, tzinfo=UTC))


def test_positions_are_sent_once_and_only_the_newest_outlast_a_broker_that_is_away():
    topic = Topic()
    with Agency(*(Reply(positions(lat)) for lat in (1, 2, 2, 2))) as agency:
        polled = VehicleRelay(NetworkSettings(feed={"vehicles": agency.url}), topic.send)
        topic.away = True
        for _ in range(2):
            with pytest.raises(InputError):
                polled.poll()
        topic.away = False
        polled.poll()
        polled.poll()
    assert topic.records == [positions(2)]


@pytest.mark.parametrize("alerts_at", ["the same server", "another server", None])
def test_the_alerts_key_goes_to_no_other_server(alerts_at):
    with Agency(Reply(positions(1))) as agency, Agency(Reply(b"")) as other:
        source = {"the same server": agency.url, "another server": other.url}.get(alerts_at)
        settings = NetworkSettings(feed={"source": source, "vehicles": agency.url, "api_key": "invented"})
        VehicleRelay(settings, Topic().send).poll()
    assert ("x-api-key" in agency.requests[0].headers) == (alerts_at != "another server")
