from datetime import timedelta

import pytest

from busbridge.alerts.closures.declared import check_closure
from busbridge.alerts.closures.model import Period, Reading
from busbridge.alerts.closures.questions import with_track_questions
from busbridge.messages.commands import Confirm
from tests.support.junctions import brief, junctions
from tests.support.lifecycle import Room
from tests.support.situations import NOON, closure


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return junctions(tmp_path_factory.mktemp("gtfs"))


def alert(closed, id_="1", **more):
    fields = {"alert_id": id_, "verdict": "closure", "reason": "", "cause": "TECHNICAL_PROBLEM"}
    return Reading(closures=[closed], **fields | more)


def asked(network, *readings, at=NOON):
    found = with_track_questions(network, readings, at)
    assert found[: len(readings)] == list(readings)
    for guess in (guess for question in found[len(readings) :] for guess in question.closures):
        check_closure(network, guess)
    return [brief(question.closures) for question in found[len(readings) :]]


def test_the_closure_stands_and_a_person_is_asked_about_the_others(network):
    sure = alert(closure("B C D", "Local"), headline="Power is off")
    same, question = with_track_questions(network, [sure], NOON)
    assert (same, question.alert_id, question.verdict) == (sure, "1 #track", "review")
    assert (question.headline, brief(question.closures)) == ("Power is off", "Branch C-D; Express B-C-D")
    assert "closes Local only, but a technical fault may also stop Branch, Express" in question.reason


@pytest.mark.parametrize(
    ("closed", "guess"),
    [
        (closure("C D", "Local", direction=0), ["Branch C-D (1); Express C-D (0)"]),
        (closure("E G", "Express"), ["Local E-F-G"]),
        (closure("D", "Local", "station_closed"), ["Branch D"]),
        (closure("Q E D C P", "Branch", "route_closed"), ["Express+Local E-D-C"]),
        (closure("F G", "Deep"), []),
        (closure("C W E", "Round"), []),
        (closure("C Gone", "Local"), []),
    ],
)
def test_the_guess_is_the_track_that_they_share(network, closed, guess):
    assert asked(network, alert(closed)) == guess


@pytest.mark.parametrize(
    ("more", "asks"),
    [
        ({"cause": "ACCIDENT"}, True),
        ({"cause": "MAINTENANCE"}, True),
        ({"cause": "MAINTENANCE", "periods": [Period(end=NOON + timedelta(hours=1))]}, False),
        ({"cause": "STRIKE"}, False),
        ({"cause": None}, False),
        ({"planned": True}, False),
        ({"verdict": "review"}, False),
        ({"periods": [Period(end=NOON)]}, False),
        ({"periods": [Period(start=NOON + timedelta(days=1))]}, False),
    ],
)
def test_only_a_cause_that_blocks_track_now_is_asked_about(network, more, asks):
    assert bool(asked(network, alert(closure("E F", "Local"), **more))) == asks


def test_routes_with_an_alert_of_their_own_are_not_asked_about_and_none_twice(network):
    local, express = alert(closure("C D", "Local")), alert(closure("A E", "Express"), "2")
    assert asked(network, local, express) == asked(network, express, local) == ["Branch C-D"]
    assert asked(network, local, express, alert(closure("D C", "Branch"), "3")) == []


def test_only_routes_that_are_running_are_asked_about(network):
    local = alert(closure("A B", "Local"))
    assert asked(network, local) == ["Express A-B"]
    assert asked(network, local, at=NOON.replace(hour=2)) == ["Night A-B"]


def test_a_confirmed_guess_joins_the_incident_and_leaves_with_its_alert(network):
    room, sure = Room(), alert(closure("E F", "Local"))
    room.hear(*with_track_questions(network, [sure], room.now), differential=True)
    assert [tracked.incident.closures for tracked in room.state.incidents.values()] == [sure.closures]
    room.command(Confirm(alert_id="1 #track"))
    (tracked,) = room.state.incidents.values()
    assert brief(tracked.incident.closures) == "Local E-F; Express E-F"
    room.hear(differential=True, deleted=("1",))
    assert not room.state.alerts
