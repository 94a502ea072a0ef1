"""JSON in other spellings and envelopes is read whole, or what is unknown is named."""

import json

import pytest

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.decoding.model import Alert, Selector
from busbridge.errors import InputError
from tests.support import feeds

START, END = 1_717_243_200, 1_717_246_800
ENTITY = feeds.alert("a", header="No trains", start=START, end=END, cause="POLICE_ACTIVITY")
FEED = feeds.feed_json(ENTITY, timestamp=START)
ALERT = Alert(
    "a",
    "NO_SERVICE",
    header="No trains",
    periods_s=((START, END),),
    selectors=(Selector(route_id="R"),),
    cause="POLICE_ACTIVITY",
    language="en",
)


def decoded(value):
    return decode_snapshot(json.dumps(value).encode(), "feed").alerts


def changed(drop="", **fields):
    """The one alert, with these fields and without that."""
    alert = {name: value for name, value in (ENTITY["alert"] | fields).items() if name != drop}
    return decoded(feeds.feed_json({"id": "a", "alert": alert}))[0]


def test_plural_field_names():
    alert = {
        "ActivePeriods": [{"Start": START, "End": END}],
        "InformedEntities": [{"RouteId": "R", "Trip": None}],
        "cause": 11,
        "effect": 1,
        "HeaderText": {"Translations": [{"Text": "No trains", "Language": "en"}]},
    }
    feed = {"Header": {"Timestamp": START}, "Entities": [{"Id": "a", "TripUpdate": None, "Alert": alert}]}
    assert decoded(feed) == (ALERT,)


@pytest.mark.parametrize(
    "fields",
    [
        {"drop": "informed_entity", "informedEntityList": [{"route-id": "R"}]},
        {"header_text": {"text": "No trains", "lang": "en"}},
        {"header_text": {"it": "Nessun treno", "en": "No trains"}},
        {"header_text": [{"text": "No trains", "language": "EN"}]},
        {"effect": "NoService", "cause": "police-activity"},
        {"created_timestamp": 5, "short_header_text": "None"},
    ],
    ids=str,
)
def test_other_spellings(fields):
    assert changed(**fields) == ALERT


@pytest.mark.parametrize(
    "envelope",
    [{"status": "OK", "response": FEED}, {"data": {"FeedMessage": FEED}}, [FEED]],
    ids=lambda e: str(e)[:12],
)
def test_an_envelope_is_opened(envelope):
    assert decoded(envelope) == (ALERT,)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([FEED, FEED], "2 FeedMessages"),
        ({"header": FEED["header"], "Alerts": [ENTITY]}, "'Alerts' in place of entities"),
        (FEED | {"next_page": "2"}, "only a part of the feed: it also has 'next_page'"),
        ({"status": "error", "response": feeds.feed_json(timestamp=START)}, "not a FeedMessage"),
    ],
    ids=["two", "renamed", "paged", "failed"],
)
def test_what_would_be_read_in_part_is_refused_by_name(value, message):
    with pytest.raises(InputError, match=message):
        decoded(value)


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"drop": "informed_entity", "affected_routes": ["R"]}, "affected_routes"),
        ({"drop": "active_period", "validityPeriod": {"start": START}}, "validityPeriod"),
        ({"drop": "header_text", "title": "No trains"}, "title"),
        ({"active_period": [{"start": START, "finish": END}]}, "finish"),
        ({"informed_entity": [{"route_id": "R", "station": "C"}]}, "station"),
        ({"informed_entity": [{"line_ref": "R"}]}, "line_ref"),
        ({"header_text": {"translation": [{"value": "No trains"}]}}, "value"),
        ({"header_text": {"strings": ["No trains"]}}, "strings"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unknown_field_in_place_of_a_known_one_is_the_alerts_fault(fields, name):
    assert repr(name) in changed(**fields).fault


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("0001-01-01T00:00:00", "9999-12-31T23:59:59.9999999"),
        ("0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00"),
        (-62_135_596_800, 253_402_300_799),
        (0, 253_402_300_799_000),
        (0, 99_999_999_999),
    ],
)
def test_absurd_bounds_are_open(start, end):
    alert = changed(active_period=[{"start": start, "end": end}])
    assert (alert.periods_s, alert.fault) == (((None, None),), None)


@pytest.mark.parametrize("start", [253_402_300_799, "9999-01-01T00:00:00Z"])
def test_a_period_that_starts_in_9999_is_not_in_force_now(start):
    assert "starts absurdly late" in changed(active_period=[{"start": start}]).fault


def test_a_lone_surrogate_in_any_field_can_be_written_out_again():
    odd = "a\ud83db"
    texts = {"translation": [{"text": odd, "language": odd}]}
    alerts = [
        {"effect": odd, "cause": odd, "header_text": texts, "effect_detail": odd, "cause_detail": odd},
        {"informed_entity": [{"route_id": odd, "stop_id": odd}], "description_text": "&#xd83d;"},
        {"active_period": [{"start": odd}]},
        {"active_period": [{"start": f"{odd}:"}]},
        {odd: odd},
    ]
    found = decoded(feeds.feed_json(*({"id": odd, "alert": alert} for alert in alerts)))
    assert "\ud83d" not in json.dumps(found, ensure_ascii=False)
    assert found[0].header == "ab"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([{"start": 100}, {"end": 200}], ((100, 200),)),
        ([{"end": 100}, {"start": 200}], ((None, 100), (200, None))),
        ([{"start": 100, "end": 150}, {"start": 200}], ((100, 150), (200, None))),
    ],
)
def test_a_start_and_its_end_given_apart_are_one_period(given, expected):
    feed = {
        "header": {"gtfs_realtime_version": "2.0"},
        "entity": [{"id": "1", "alert": {"active_period": given}}],
    }
    assert decode_snapshot(json.dumps(feed).encode(), "feed").alerts[0].periods_s == expected
