"""What the page says when there is no plan to show."""

from datetime import datetime, timedelta

import pytest

from busbridge.alerts.closures.model import Closure
from busbridge.messages.status import Pending
from tests.support.fake_board import TOKEN, review, status
from tests.support.invented_plan import AT, invented_plan

YEAR_1 = datetime.fromisoformat("0001-01-01T00:00:00+05:00")
YEAR_9999 = datetime.fromisoformat("9999-12-31T23:59:00-05:00")


def pending(stage, stations="BCD", **more):
    closure = Closure(kind="segment_closed", route_ids=("R",), stations=tuple(stations))
    return Pending(incident_id="metro-9", stage=stage, alert_ids=("9",), closures=(closure,), **more)


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        (
            pending("upcoming", start=AT + timedelta(days=1)),
            ["Closures to come", "From Wed 4 Mar", "Station B"],
        ),
        (pending("upcoming", start=AT + timedelta(days=365)), ["3 Mar 2027"]),
        (pending("failing", end=YEAR_9999), ["Cannot be planned", "needs a person", "the year 9999"]),
        (pending("failing", "XZ", headline="<b>Flood"), ["&lt;b&gt;Flood"]),
    ],
    ids=["tomorrow", "next year", "failing", "on stations that have left the timetable"],
)
def test_an_incident_with_no_plan_is_shown_and_can_be_ended(client, source, listed, words):
    source.show(plans=[], reviews=[], statuses=[status(pending=[listed])])
    page = client.get("/board/live").text
    assert [each for each in [*words, 'data-incident="metro-9"', "End incident"] if each not in page] == []
    command = {"action": {"kind": "end", "incident_id": "metro-9"}}
    headers = {"Authorization": f"Bearer {TOKEN}"}
    assert client.post("/api/v1/networks/metro/commands", json=command, headers=headers).status_code == 202


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"failure": "The disk is full.", "faults": ["The disk is full."]}, "The disk is full."),
        ({"feed_stale": True, "feed_frozen_since": AT - timedelta(days=3)}, "stood still since Sat 28 Feb"),
    ],
)
def test_a_failing_owner_or_a_frozen_feed_is_no_all_clear(client, source, changes, words):
    source.show(plans=[], statuses=[status(**changes)])
    page = client.get("/board/live").text
    assert (page.count(words), "no all-clear" in page, ">Live<" in page) == (1, True, False)
    assert words in client.get("/api/v1/status").json()["networks"][0]["stale"]


def test_a_stored_plan_from_year_1_is_shown(client, source):
    source.show(plans=[invented_plan().model_copy(update={"closed_from": YEAR_1})])
    assert "the year 1" in client.get("/board/live").text


def test_a_review_shows_the_words_of_the_repeats_that_it_decides(client, source):
    source.show(reviews=[review(repeats=[review("8").reading, review("9", headline="Other words").reading])])
    page = client.get("/board/live").text
    assert "2 more alerts" in page and "<q>Other words</q>" in page
