import json

import pytest

from busbridge.messages.commands import MAX_COMMAND_BYTES, Command
from tests.support.fake_board import TOKEN, review
from tests.support.invented_plan import AT

STRETCH = {"kind": "segment_closed", "route_ids": ["R"], "stations": ["E", "F", "G"]}


def give(client, action, network_id="metro", **more):
    headers = {"Authorization": f"Bearer {TOKEN}"}
    return client.post(
        f"/api/v1/networks/{network_id}/commands", json={"action": action, **more}, headers=headers
    )


@pytest.mark.parametrize(
    "action",
    [
        {"kind": "confirm", "alert_id": "7"},
        {"kind": "confirm", "alert_id": "1", "closures": [STRETCH]},
        {"kind": "dismiss", "alert_id": "7"},
        {"kind": "declare", "closures": [STRETCH], "end": "2026-03-03T09:00:00+01:00"},
        {"kind": "end", "incident_id": "metro-1"},
        {"kind": "set_buses", "buses": None},
    ],
    ids=lambda action: action["kind"],
)
def test_a_sound_command_is_handed_to_the_service(client, source, action):
    answer = give(client, action, issued_by="desk 2", id="0123-4567")
    expected = Command(id="0123-4567", network_id="metro", issued_at=AT, issued_by="desk 2", action=action)
    assert answer.status_code == 202
    assert source.commands == [expected] == [Command.model_validate(answer.json())]


@pytest.mark.parametrize(
    ("action", "code"),
    [
        ({"kind": "confirm", "alert_id": "unplaced"}, 422),
        ({"kind": "confirm", "alert_id": "gone"}, 409),
        ({"kind": "dismiss", "alert_id": "elsewhere"}, 409),
        ({"kind": "end", "incident_id": "metro-2"}, 409),
        ({"kind": "declare", "closures": []}, 422),
        ({"kind": "declare", "closures": [STRETCH | {"stations": ["E", "nowhere"]}]}, 422),
        ({"kind": "declare", "closures": [STRETCH], "end": "2026-03-03T07:59:00+01:00"}, 422),
        ({"kind": "declare", "closures": [STRETCH], "start": "2026-03-03T09:00:00"}, 422),
        ({"kind": "declare", "closures": [STRETCH], "headline": "x" * 300_000}, 413),
        ({"kind": "set_buses", "buses": -1}, 422),
    ],
)
def test_a_command_that_cannot_work_is_refused_at_once(client, source, action, code):
    elsewhere = review("elsewhere", network_id="other")
    source.show(reviews=[review("unplaced", guess=""), review("gone", status="withdrawn"), elsewhere])
    assert give(client, action).status_code == code
    assert source.commands == []


def test_an_unknown_network_is_not_found(client):
    assert give(client, {"kind": "set_buses", "buses": 1}, "other").status_code == 404


def test_a_command_that_was_not_stored_is_not_reported_as_accepted(client, source):
    source.storing = False
    assert give(client, {"kind": "set_buses", "buses": 1}).status_code == 503


def post(client, body):
    headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json"}
    return client.post("/api/v1/networks/metro/commands", content=body, headers=headers)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"start": "0001-01-01T00:00:00+01:00"}, "start"),
        ({"end": "9999-12-31T23:59:00-05:00"}, "end"),
        ({"resumes_at": 2026}, "resumes_at"),
        ({"resumes_at": "2026-03-03T07:59:00+01:00"}, "resumes_at"),
        ({"start": float("nan")}, "start"),
        ({"headline": float("inf")}, "headline"),
        ({"headline": "\ud800"}, "headline"),
        ({"\ud800": 1}, "action"),
        ({"kind": "\ud800"}, "action"),
        ({"closures": [STRETCH | {"route_ids": ["\udfff"]}]}, "route_ids"),
        ({"ennd": "2026-03-03T09:00:00+01:00"}, "ennd"),
        ({"closures": [STRETCH | {"direction": 0}]}, "'direction'"),
    ],
)
def test_a_field_that_cannot_be_kept_is_named(client, source, fields, named):
    answer = post(client, json.dumps({"action": {"kind": "declare", "closures": [STRETCH]} | fields}))
    assert (answer.status_code, source.commands) == (422, [])
    assert named in answer.text


def test_a_body_that_fits_is_refused_if_the_stored_command_would_not(client, source):
    body = json.dumps({"action": {"kind": "declare", "closures": [STRETCH], "headline": "@"}})
    assert post(client, body.replace("@", "x" * (MAX_COMMAND_BYTES - len(body)))).status_code == 413
    assert source.commands == []
