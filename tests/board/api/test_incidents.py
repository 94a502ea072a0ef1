import re
from datetime import timedelta

import pytest

from busbridge.messages.commands import Steer
from busbridge.messages.record import Entry, RevisionFigures
from tests.support import gtfs
from tests.support.fake_board import TOKEN, proposal, record
from tests.support.invented_plan import AT, invented_plan

BEARER = {"Authorization": f"Bearer {TOKEN}"}
PLAN = invented_plan()
STEER = {"kind": "steer", "incident_id": "metro-1"}


def command(client, action):
    return client.post("/api/v1/networks/metro/commands", json={"action": action}, headers=BEARER)


def preview(client, action, headers=BEARER):
    return client.post("/api/v1/incidents/metro-1/preview", json={"action": action}, headers=headers)


def test_steer_takes_any_of_its_fields_and_null_lifts_a_limit(client, source):
    for fields in ({}, {"max_lines": 1, "max_buses": 12}, {"max_lines": None, "max_buses": 0}):
        assert command(client, STEER | fields).status_code == 202
    given = [(c.action.max_lines, c.action.max_buses, c.action.undo) for c in source.commands]
    assert given == [(None, None, ()), (1, 12, ()), (None, 0, ("max_lines",))]


@pytest.mark.parametrize(
    ("action", "status", "reason"),
    [
        (STEER | {"max_lines": 0}, 422, "greater than or equal to 1"),
        (STEER | {"max_busses": 3}, 422, "has no field 'max_busses'"),
        (STEER | {"barred_stations": ["nowhere"]}, 422, "no station with the id 'nowhere'"),
        (STEER | {"required_lines": [["B", "C", "B"]]}, 422, "each station once"),
        (STEER | {"crowd_factors": {"B": 0}}, 422, "greater than or equal to 0.1"),
        (STEER | {"incident_id": "gone"}, 409, "not active"),
        ({"kind": "approve", "incident_id": "metro-1"}, 409, "No plan of this incident waits"),
        ({"kind": "set_bus_service", "bus_id": "999", "in_service": False}, 422, "no bus with the id '999'"),
        ({"kind": "pass_on", "incident_id": "metro-1", "revision": 1, "bus_ids": ["9"]}, 422, "no bus"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_makes_no_sense_is_refused_with_the_reason(client, source, action, status, reason):
    answer = command(client, action)
    assert (answer.status_code, source.commands) == (status, [])
    assert reason in answer.text


def test_an_undo_is_taken_even_while_the_choices_left_do_not_fit(client, source):
    source.refusal = "they clash"
    assert command(client, STEER | {"max_lines": 1}).status_code == 422
    assert command(client, STEER | {"undo": ["max_lines"]}).status_code == 202


def test_approval_is_of_the_proposal_that_was_read(client, source):
    source.show(plans=[], records=[record(PLAN, held=proposal(PLAN, number=3))])
    approve = {"kind": "approve", "incident_id": "metro-1"}
    assert [command(client, approve | {"proposal": n}).status_code for n in (2, 3)] == [409, 202]


def test_a_preview_needs_the_dispatchers_token_and_gives_no_command(client, source):
    source.would_give = invented_plan(buses=2, assignments=PLAN.assignments[:2])
    assert preview(client, STEER | {"max_buses": 2}, headers={}).status_code == 401
    answer = preview(client, STEER | {"max_buses": 2}).json()
    assert (answer["present"]["buses"], answer["changed"]["buses"], answer["orders_changed"]) == (3, 2, 1)
    assert (answer["changed"]["peak_crowd_at"], answer["changed"]["overflowing"]) == (
        "Station E",
        ["Station E"],
    )
    assert (len(source.previewed), source.commands) == (1, [])


def test_a_change_to_an_older_plan_is_set_beside_that_plan_made_again_from_now(client, source):
    source.would_give, source.clock = invented_plan(buses=5), AT + timedelta(minutes=10)
    assert preview(client, STEER | {"max_lines": 2}).json()["present"]["buses"] == 5
    assert source.previewed[-1] == Steer(incident_id="metro-1")


def test_the_options_leave_out_agreed_lines_that_go_elsewhere(client):
    options = client.get("/api/v1/incidents/metro-1/options").json()
    assert [line["name"] for line in options["agreed"]] == ["Ring road"]
    assert [bus["name"] for bus in options["buses"]] == [
        "101 (line A)",
        "102 (line A)",
        "201 (line B)",
        "202",
    ]


def test_stations_of_one_name_are_told_apart_by_their_routes(client, source, tmp_path):
    lines = [gtfs.Line("R", "A B C D E"), gtfs.Line("S", "P Q")]
    source.network = gtfs.network(tmp_path, lines, names={"B": "Mill Street", "Q": "Mill Street"})
    options = client.get("/api/v1/incidents/metro-1/options").json()
    assert [each["name"] for each in options["stations"]][:2] == ["Mill Street (R)", "Station C"]


def test_the_record_and_its_report_count_bus_hours_up_to_now(client, source):
    figures = {"provisional": False, "buses": 3, "lines": 2, "mean_wait_min": 11.4}
    revision = RevisionFigures(number=1, delay_min=6000, delay_without_buses_min=15_000, **figures)
    entries = [
        Entry(at=AT, kind="revision", text="Call 3 buses.", revision=revision),
        Entry(at=AT, kind="command", text="At most 2 lines.", by="<b>Desk</b>"),
    ]
    source.show(records=[record(PLAN, entries=entries, first_forecast=entries[0], most_buses=3)])
    source.clock += timedelta(minutes=17)
    (shown,) = client.get("/api/v1/incidents").json()["incidents"]
    assert shown["bus_hours"] == pytest.approx((16 + 14 + 1) / 60)
    report = " ".join(re.sub("<[^>]+>", " ", client.get("/api/v1/incidents/metro-1/report").text).split())
    assert "still in force at 08:17 Most buses ordered 3 Bus-hours ordered 0.5" in report
    assert "Rider-hours lost, forecast 100 The same with no buses 250" in report
    assert "08:00 At most 2 lines. &lt;b&gt;Desk&lt;/b&gt;" in report
    assert client.get("/api/v1/incidents/gone/report").status_code == 404
