import html
import math
import re
from dataclasses import replace
from datetime import timedelta

import pytest

from busbridge.dispatch.account.ending import closing_plan, wound_down
from busbridge.dispatch.account.revising import account_of
from busbridge.messages.record import Signed
from busbridge.situation.rail.quiet import why_untimetabled
from tests.support.fake_board import record, review, status
from tests.support.invented_plan import AT, invented_plan
from tests.support.lifecycle import closed

HOUR = timedelta(hours=1)
NO_BUSES = {"buses": 0, "lines": [], "assignments": []}


def words(client):
    return html.unescape(" ".join(re.sub("<[^>]+>", " ", client.get("/").text).split()))


def test_an_incident_shows_what_is_closed_what_to_send_and_its_effect(client):
    page = words(client)
    for expected in (
        "R: no trains between Station B and Station E Since 08:00",
        "Final Revision 1 · 08:00",
        "Call 2 buses now A North depot: 1 bus to Station B, line A towards Station E",
        "1 more at 08:15 Unless trains are back. in 15 min",
        "Forecast Send staff: Station E (08:20) will be full. Station E will be full at 08:20.",
        "mean wait 11 min of 500 get no bus in time 60 first bus 08:10",
        "Station E 300/300 08:20 08:10 11 30",
        "costs 40% less than sending no buses, and 10% less than an all-stops shuttle of 3 buses",
        "Steady state: if every bus were already running riders by bus 600",
        "left over 40 saved vs all-stops 12%",
        "A Station B – Station E (local) 2 every 15 min",
        "North depot 3 buses A 2 B 1",
        "Station C A 7.5 min 19 ▲ At its limit: 100% 0",
        "Station E A B 7.5 min 19 25% 40",
        "3 of 50 buses in use",
        "Best guess: R: no trains between Station A and Station C",
    ):
        assert expected in page


def test_the_routes_that_take_riders_are_listed(client, source):
    route = {"kind": "regular_bus", "route_id": "7", "riders_per_hour": 9, "room_per_hour": 9, "full_at": AT}
    forecast = invented_plan().forecast.model_dump() | {"other_ways": [route | {"route": "<7>"}]}
    source.show(plans=[invented_plan(forecast=forecast)])
    assert "Bus <7> takes 9 displaced riders an hour, with room for an estimated 9. It is" in words(client)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"provisional": True}, "Provisional"),
        ({"closed_from": AT + 20 * HOUR}, "Begins Wed 4 Mar 04:00"),
        ({"closed_until": AT + HOUR}, "Until 09:00"),
        ({"replan_at": AT - HOUR}, "Out of date"),
        ({"revision": 4, "changes": ["Line A: 2 buses."]}, "Just changed in revision 4 Line A: 2 buses."),
        ({"binding": [{"kind": "kerb", "text": "The kerb is full."}]}, "The kerb is full."),
        (
            {"more_buses": {"buses": 5, "cost_saved": 1, "more_riders_carried": 1, "text": "Five help."}},
            "Five help.",
        ),
        ({"assumptions": [{"topic": "demand", "text": "A guess.", "estimate": True}]}, "Estimated: demand."),
        ({"lines": [line.model_copy(update={"runs": 0}) for line in invented_plan().lines]}, "few trips"),
        (NO_BUSES | {"no_bus_reason": "Other trains serve it."}, "Send no buses Other trains serve it."),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_state_of_a_plan_is_put_in_words(client, source, changes, expected):
    assert expected not in words(client)
    source.show(plans=[invented_plan(**changes)], records=[])
    assert expected in words(client)


def test_a_plan_without_a_forecast_shows_its_steady_state_as_such(client, source):
    source.show(plans=[invented_plan(forecast=None)])
    assert re.search(r'id="steady-metro-1" open>\s*<summary>Steady state', client.get("/").text)
    assert "Forecast" not in words(client)


def test_a_record_that_cannot_be_read_is_a_fault_and_no_all_clear(client, source):
    source.show(plans=[], faults=["The latest plan cannot be read."])
    assert re.search("Fault The latest plan cannot be read.* no all-clear", words(client))
    assert client.get("/api/v1/status").json()["faults"] == ["The latest plan cannot be read."]


def test_a_long_list_of_buses_folds_away(client, source):
    buses = ", ".join(f"North-{n}" for n in range(20))
    source.show(plans=[invented_plan(changes=[f"Add 20 buses to line A: {buses}."])])
    assert f"<summary>Add 20 buses to line A</summary>{buses}." in client.get("/").text


def test_an_ended_incident_stands_out_at_first_and_stays_for_an_hour(client, source):
    plan, source.clock = invented_plan(), AT + HOUR / 3
    account = wound_down(account_of([plan], AT), plan, source.clock)
    last = closing_plan(account, plan, source.clock, "the alert left the feed")
    source.show(plans=[last], records=[record(last, account, ended_at=source.clock)])
    source.clock += HOUR / 6
    assert re.search("Just ended .* Stand down 3 buses. Report 101: trains are back", words(client))
    account = account.marked("metro-1", 2, ["101", "102", "201"], None, Signed(at=source.clock))
    source.show(records=[record(last, account, ended_at=last.made_at)])
    assert re.search("Ended earlier .* 3 instructions passed on", words(client))
    assert "Just ended" not in words(client)
    source.clock += HOUR
    assert "Ended earlier" not in words(client)


def test_faults_and_every_review_are_shown(client, source):
    reviews = [review(str(n), guess="", headline=f"Trouble {n}.") for n in range(12)]
    source.show(statuses=[status(faults=["fleet.csv: no such file"])], reviews=reviews)
    page = words(client)
    assert "Fault fleet.csv: no such file" in page
    assert all(f"Trouble {n}." in page for n in range(12))


def test_a_plan_whose_stations_left_the_timetable_still_shows(client, source):
    closures = [{"kind": "segment_closed", "route_ids": ["gone"], "stations": ["X", "B", "Y"]}]
    source.show(plans=[invented_plan(closures=closures)], reviews=[review(guess="XY")])
    assert "Call 2 buses" in words(client)


def test_the_orders_show_even_when_the_map_cannot_be_drawn(client, source):
    lost = replace(source.network.stations["B"], lat=math.nan)
    source.network = replace(source.network, stations={**source.network.stations, "B": lost})
    assert "Call 2 buses" in words(client)
    assert "<figure>" not in client.get("/").text


def test_an_unchanged_board_is_not_sent_again(client, source):
    known = {"If-None-Match": client.get("/board/live").headers["ETag"]}
    source.show(statuses=[status(reported_at=AT + timedelta(seconds=5))])
    assert client.get("/board/live", headers=known).status_code == 304
    source.show(plans=[invented_plan(revision=2)])
    assert client.get("/board/live", headers=known).status_code == 200


def test_the_policy_allows_nothing_inline_or_from_elsewhere(client):
    policy = client.get("/").headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'; script-src 'self';")
    assert not re.search(r"unsafe|https?:|\*", policy)


def test_a_closure_that_cannot_be_planned_from_the_timetable_asks_for_a_person(client, source):
    reason = why_untimetabled(source.network, [closed("XY", route="no trains")])
    unplanned = invented_plan(incident_id="a", title="Tram", no_bus_reason=reason, forecast=None, **NO_BUSES)
    source.show(plans=[unplanned, invented_plan()])
    page = words(client)
    assert page.index("Call 2 buses now") < page.index("No plan: decide by hand")
    assert "Tram No plan" in page and "Needs a person" in page and "Send no buses" not in page


def test_figures_for_the_first_hours_of_long_works_say_so(client, source):
    assert "The forecast ends at" not in words(client)
    forecast = invented_plan().forecast
    outlook = forecast.outlook.model_copy(update=dict.fromkeys(["soon_min", "median_min", "late_min"], 2280))
    waves = [wave.model_copy(update={"chance_needed": 1}) for wave in forecast.waves]
    works = forecast.model_copy(update={"outlook": outlook, "waves": waves})
    source.show(plans=[invented_plan(forecast=works)])
    page = words(client)
    assert "08:30 or later" in page and "The forecast ends at 08:30. Up to then, expect 500" in page
    assert "Unless trains are back" not in page


@pytest.mark.parametrize(("provisional", "heading"), [(True, "No orders yet"), (False, "Send no buses")])
def test_only_a_final_plan_says_to_send_no_buses(client, source, provisional, heading):
    source.show(
        plans=[
            invented_plan(
                incident_id="a", provisional=provisional, no_bus_reason="None.", forecast=None, **NO_BUSES
            )
        ]
    )
    assert re.findall("No orders yet|Send no buses", words(client)) == [heading]


def test_staff_can_read_out_the_advice_and_open_the_stations_page(client, source):
    advice = {"station_id": "B", "name": "Station B", "text": "No trains.\nStation C: walk."}
    source.show(plans=[invented_plan(advice=[advice])])
    assert "Station B Station C: walk." in words(client)
    assert 'href="stations/metro/B"' in client.get("/").text
