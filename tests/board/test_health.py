from datetime import timedelta

import pytest

from tests.support.fake_board import status
from tests.support.invented_plan import AT, invented_plan

EARLIER = AT - timedelta(minutes=10)


@pytest.mark.parametrize(
    ("shown", "why"),
    [
        ({"connected": False}, "cannot reach Kafka"),
        ({"statuses": []}, "No planner has reported"),
        ({"statuses": [status(reported_at=EARLIER)]}, "silent since 07:50"),
        ({"statuses": [status(feed_heard_at=None)]}, "Nothing has come"),
        ({"statuses": [status(feed_heard_at=EARLIER, feed_stale=True)]}, "stale since 07:50"),
    ],
)
def test_a_stale_board_says_why_and_gives_no_all_clear(client, source, shown, why):
    source.show(plans=[], **shown)
    assert why in client.get("/api/v1/status").json()["networks"][0]["stale"]
    page = client.get("/").text
    assert why in page
    assert "no all-clear" in page


def test_having_no_feed_is_said_but_is_no_alarm(client, source):
    source.show(statuses=[status(has_feed=False, feed_heard_at=None)])
    page = client.get("/board/live").text
    assert "declared outages only" in page
    assert "Not live" not in page


def test_the_board_goes_stale_by_the_clock_alone(client, source):
    assert "Not live" not in client.get("/board/live").text
    source.clock += timedelta(seconds=61)
    assert "Not live" in client.get("/board/live").text


def test_another_instances_network_is_shown_without_its_timetable(client, source):
    far = invented_plan(incident_id="far", network_id="other", timezone="America/New_York", title="Far away")
    source.show(plans=[invented_plan(), far], statuses=[status(), status(network_id="other")])
    networks = client.get("/api/v1/status").json()["networks"]
    assert [(each["timezone"], each["stale"], each["buses_in_use"]) for each in networks] == [
        ("Europe/Madrid", None, 3),
        ("America/New_York", None, 3),
    ]
    assert "Far away" in client.get("/").text
