from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from busbridge.alerts.closures.declared import check_closure
from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.alerts.decoding.model import Alert, Snapshot
from busbridge.alerts.reading import reader
from busbridge.alerts.reading.profiles import BUILT_IN, find_profile
from busbridge.alerts.reading.reader import AlertReader
from tests.support import feeds
from tests.support.town import NAMES, reading


def snapshot(*entities):
    return decode_snapshot(feeds.feed(*entities), "test")


def test_a_reading_has_its_reason_routes_periods_and_headline(network):
    found = reading(network, stops="C D", header="<b>Track</b>\nwork", periods=[(100, 200), (300, None)])
    assert found.reason == "NO_SERVICE: 2 stations tagged as closed"
    assert (found.route_ids, found.headline) == (("Red",), "Track work")
    held = [
        any(p.holds(datetime.fromtimestamp(s, UTC)) for p in found.periods) for s in (99, 100, 200, 10**9)
    ]
    assert held == [False, True, False, True]


def test_ids_that_the_timetable_lacks_are_named(network):
    assert reading(network, stops="C gone").reason.endswith("the timetable lacks stop gone")


@pytest.mark.parametrize(
    ("oddity", "reason"),
    [
        ({"start": "tomorrow"}, "a time is not a number"),
        ({"start": 200, "end": 100}, "ends before it starts"),
    ],
)
def test_an_outage_with_an_odd_period_goes_to_review_with_a_guess(network, oddity, reason):
    found = reading(network, stops="C D", **oddity)
    assert found.verdict == "review"
    assert reason in found.reason
    assert found.closures[0].stations == ("B", "C", "D", "E")


def test_an_alert_that_breaks_the_reader_does_not_cost_the_others(network):
    broken = Alert("broken", selectors=("not a selector",))
    alerts = (broken, *snapshot(feeds.alert(route="Red")).alerts)
    readings = AlertReader(network, find_profile("standard", {})).read(Snapshot(None, False, alerts, ()))
    assert [found.verdict for found in readings] == ["review", "closure"]


def test_repeated_ids_each_get_a_reading_and_only_changed_alerts_are_read_again(network, monkeypatch):
    decided = []
    decide = reader.decide
    monkeypatch.setattr(reader, "decide", lambda evidence: decided.append(evidence) or decide(evidence))
    alert_reader = AlertReader(network, find_profile("standard", {}))
    same = feeds.alert("1", route="Red", stops="B")
    alert_reader.read(snapshot(same, feeds.alert("1", route="Red", stops="C")))
    readings = alert_reader.read(snapshot(same, feeds.alert("1", route="Red", stops="D")))
    assert [(found.alert_id, found.closures[0].stations) for found in readings] == [
        ("1", ("B",)),
        ("1", ("D",)),
    ]
    assert len(decided) == 3


WORDS = [
    *NAMES.values(),
    *[
        "no trains",
        "no [Red]",
        "between",
        "and",
        "from",
        "to",
        "at",
        "skips",
        "is closed",
        "station",
        "platform",
    ],
    *[
        "runs express",
        "only run",
        "replacement buses",
        "bound",
        "toward",
        "due to",
        "resumed",
        "to/from",
        "the",
    ],
    *[
        "entre",
        "y",
        "cerrada",
        "in Queens",
        "line",
        "[Blue]",
        "#x",
        "12",
        ",",
        "-",
        "/",
        "(",
        ")",
        ":",
        ".",
        "\n",
    ],
]


@pytest.mark.slow
@pytest.mark.parametrize("profile", BUILT_IN)
@given(
    texts=st.lists(st.lists(st.sampled_from(WORDS), max_size=12).map(" ".join), min_size=10, max_size=10),
    stops=st.lists(st.sampled_from("ABCDEFGHIPQRSTUVW"), max_size=5),
    effect=st.sampled_from([None, "NO_SERVICE", "DETOUR"]),
)
def test_any_jumble_of_words_and_stops_is_read_and_its_closures_lie_on_the_line(
    network, profile, texts, stops, effect
):
    entities = [
        feeds.alert(route=route, stops=stops, effect=effect, header=t)
        for t in texts
        for route in ("Red", "O")
    ]
    for found in AlertReader(network, find_profile(profile, {})).read(snapshot(*entities)):
        assert "could not be read" not in found.reason
        assert found.closures or found.verdict != "closure"
        for closure in found.closures:
            check_closure(network, closure)
