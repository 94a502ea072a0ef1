import gzip
import json
from datetime import UTC, datetime

import pytest
from google.protobuf import json_format, text_format
from hypothesis import given
from hypothesis import strategies as st

from busbridge.alerts.decoding.decode import decode_snapshot, read_snapshot
from busbridge.alerts.decoding.model import Alert, Selector, Snapshot
from busbridge.errors import InputError
from busbridge.settings.alerts import AlertSettings
from tests.support import feeds
from tests.support.shared import shared

NOON_S = 1_717_243_200
ENTITY = feeds.alert(
    "a", stops="007", direction=0, header="Obras en Alcalá", periods=[(NOON_S, NOON_S + 60), (9, None)]
)
MESSAGE = feeds.feed_message(ENTITY, timestamp=NOON_S)
BINARY, JSON, TEXT = (
    MESSAGE.SerializeToString(),
    json_format.MessageToJson(MESSAGE),
    text_format.MessageToString(MESSAGE),
)
FORMS = {
    "binary": BINARY,
    "camelCase JSON": JSON.encode(),
    "snake_case JSON": json.dumps(feeds.feed_json(ENTITY, timestamp=NOON_S), ensure_ascii=False).encode(),
    "JSON with numbers for enums": json_format.MessageToJson(MESSAGE, use_integers_for_enums=True).encode(),
    "JSON after a line break": b"\n" + JSON.encode(),
    "JSON in UTF-16": JSON.encode("utf-16"),
    "text format": TEXT.encode(),
    "text format from Windows": f"# saved\n{TEXT}".replace("\n", "\r\n").encode("utf-8-sig"),
    "gzip": gzip.compress(BINARY, mtime=0),
    "gzip twice": gzip.compress(gzip.compress(JSON.encode(), mtime=0), mtime=0),
}


def one(settings=None, **fields):
    body = json.dumps(feeds.feed_json({"id": "a", "alert": fields})).encode()
    return decode_snapshot(body, "feed", settings or AlertSettings()).alerts[0]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_snapshot(form):
    alert = Alert(
        id="a",
        effect="NO_SERVICE",
        header="Obras en Alcalá",
        periods_s=((NOON_S, NOON_S + 60), (9, None)),
        selectors=(Selector(route_id="R", direction_id=0, stop_id="007"),),
        language="en",
    )
    assert decode_snapshot(FORMS[form], "feed") == Snapshot(
        datetime(2024, 6, 1, 12, tzinfo=UTC), False, (alert,), ()
    )


def test_absent_fields_are_not_zero():
    (alert,) = decode_snapshot(feeds.feed(feeds.alert(effect=None)), "feed").alerts
    assert (alert.effect, alert.selectors) == (None, (Selector(route_id="R"),))


@pytest.mark.parametrize(
    ("period", "expected"),
    [
        ({"start": NOON_S * 1000, "end": str(NOON_S * 10**6)}, (NOON_S, NOON_S)),
        ({"start": 0, "end": 0}, (None, None)),
        ({"start": NOON_S, "end": 2**64 - 1}, (NOON_S, None)),
        ({"start": "2024-06-01T14:00:00+02:00", "end": 253402300799}, (NOON_S, None)),
        ({"start": {"low": NOON_S, "high": 0}, "end": None}, (NOON_S, None)),
    ],
    ids=["milliseconds and finer", "zeros", "the largest number", "ISO, and the year 9999", "JavaScript"],
)
def test_periods(period, expected):
    assert one(active_period=[period]).periods_s == (expected,)


def test_impact_period_beats_communication_period_which_beats_active_period():
    periods = {"active_period": [{"start": 1}], "communication_period": [{"start": 2}]}
    assert one(**periods).periods_s == ((2, None),)
    binary = feeds.feed({"id": "a", "alert": periods | {"impact_period": [{"start": 3}]}})
    assert decode_snapshot(binary, "feed").alerts[0].periods_s == ((3, None),)


def test_the_agencys_own_type():
    text = (
        'header {gtfs_realtime_version: "2.0"} entity {id: "a" alert {'
        '[transit_realtime.mercury_alert] {alert_type: "Delays" created_at: 1}}}'
    )
    assert decode_snapshot(text.encode(), "feed").alerts[0].category == "Delays"
    assert one(**{"transit_realtime.mercury_alert": {"alert_type": "Delays"}}).category == "Delays"
    assert one(effect_detail="SHUTTLE").category == "SHUTTLE"


def test_the_preferred_language_is_read_as_plain_text():
    given_in = {
        "fr": "Fermé",
        "en-html": "<p>Shut</p>",
        "en": "<p>No <6> &amp; <b>7</b></p><script>x</script>\x1b",
        "es": "No",
    }
    text = {"translation": [{"language": language, "text": words} for language, words in given_in.items()]}
    assert one(header_text=text).header == "No <6> & 7"
    assert one(AlertSettings(languages=["fr"]), header_text=text).header == "Fermé"


def test_a_header_alone_is_an_all_clear_and_a_differential_feed_lists_deletions():
    assert decode_snapshot(feeds.feed(), "feed") == Snapshot(None, False, (), ())
    assert decode_snapshot(b'{"header": {"gtfsRealtimeVersion": "2.0"}}', "feed").alerts == ()
    assert decode_snapshot(feeds.feed(feeds.deleted("a"), differential=True), "feed") == Snapshot(
        None, True, (), ("a",)
    )


def test_an_odd_entity_is_kept_with_its_fault():
    body = feeds.feed_json("junk", {"id": "b"}, {"id": "c", "alert": {"informed_entity": [3]}}, ENTITY)
    alerts = decode_snapshot(json.dumps(body).encode(), "feed").alerts
    assert [(alert.id[:7], bool(alert.fault)) for alert in alerts] == [
        ("unnamed", 1),
        ("b", 1),
        ("c", 1),
        ("a", 0),
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty, which is not an all-clear"),
        (b" \r\n", "empty"),
        (gzip.compress(b"", mtime=0), "empty"),
        (b"<!DOCTYPE html><title>502</title>", "error page"),
        (b"Service Unavailable", "not a GTFS-realtime FeedMessage; it starts 'Service Unavailable'"),
        (b"\0" * 64, "not a GTFS-realtime FeedMessage"),
        (b"{}", "not a FeedMessage"),
        (b"[]", "not an object"),
        (b'{"header": {"timestamp": 1}, "error": "quota"}', "not a FeedMessage"),
        (b'{"entity": []}', "not a FeedMessage"),
        (b"[" + b"{}," * 1_100_000, "holds more than alerts.max_entities"),
        (b"[" * 100_000, "nested too deeply"),
        (BINARY[:-5], "truncated or damaged binary"),
        (JSON[:-5].encode(), "truncated or broken JSON"),
        (TEXT[:-5].encode(), "broken protobuf text format"),
        (FORMS["gzip"][:-5], "truncated or damaged gzip"),
        (feeds.feed({"id": "v", "vehicle": {"stop_id": "A"}}), "not alerts"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_never_an_all_clear(data, cause):
    with pytest.raises(InputError, match=f"^feed: .*{cause}"):
        decode_snapshot(data, "feed")


def test_a_mixed_feed_may_hold_no_alerts():
    data = feeds.feed({"id": "v", "vehicle": {"stop_id": "A"}})
    assert decode_snapshot(data, "feed", AlertSettings(mixed_feed=True)).alerts == ()


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ({"max_record_mb": 1e-5}, BINARY),
        ({"max_unzipped_mb": 1}, gzip.compress(b" " * 2_000_000, mtime=0)),
        ({"max_text_format_mb": 1e-5}, TEXT.encode()),
        ({"max_entities": 1}, feeds.feed(ENTITY, ENTITY)),
        ({"max_entity_mb": 1e-5}, BINARY),
        ({"max_parts": 2}, BINARY),
    ],
    ids=["record", "unzipped", "text format", "entities", "entity", "parts"],
)
def test_limits(limit, data):
    with pytest.raises(InputError, match=f"alerts.{next(iter(limit))}"):
        decode_snapshot(data, "feed", AlertSettings(**limit))


def decodes_or_refuses(data):
    try:
        return isinstance(decode_snapshot(data, "feed"), Snapshot)
    except InputError as error:
        return "\n" not in str(error)


@given(st.binary(max_size=200))
def test_any_bytes_decode_or_raise_input_error(data):
    assert decodes_or_refuses(data)


@pytest.mark.parametrize("form", FORMS)
@given(share=st.floats(0, 1), cut=st.integers(0, 20), inserted=st.binary(max_size=6))
def test_a_damaged_feed_decodes_or_raises_input_error(form, share, cut, inserted):
    at = int(share * len(FORMS[form]))
    assert decodes_or_refuses(FORMS[form][:at] + inserted + FORMS[form][at + cut :])


KEYS = [
    "id",
    "start",
    "end",
    "text",
    "translation",
    "trip",
    "route_type",
    "stop_id",
    "low",
    "timestamp",
    "alert_type",
]
VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=8) | st.just("\ud800"),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=3),
    max_leaves=6,
)


@pytest.mark.slow
@pytest.mark.parametrize(
    "field", ["active_period", "informed_entity", "effect", "header_text", "mercury_alert"]
)
@given(value=VALUES)
def test_any_json_in_an_alert_leaves_the_snapshot_readable(field, value):
    assert one(**{field: value}).id == "a"


@pytest.mark.parametrize(
    ("name", "alerts", "typed"),
    [
        ("mta/alerts_2024-01-20.pb", 302, 263),
        ("rtd/alerts_2026-01-04.pb", 84, 0),
        ("spec-samples/alerts.asciipb", 1, 0),
    ],
)
def test_real_feeds(name, alerts, typed):
    snapshot = read_snapshot(shared(f"data/{name}"))
    assert (len(snapshot.alerts), sum(bool(alert.category) for alert in snapshot.alerts)) == (alerts, typed)
    assert not any(alert.fault for alert in snapshot.alerts)
