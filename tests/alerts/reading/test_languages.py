"""Invented alerts as railways word them in each language, with only the route tagged and no type."""

import tomllib
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import pytest

from busbridge.alerts.decoding.model import Alert, Selector, Snapshot
from busbridge.alerts.reading.languages.coverage import coverage
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from tests.support import gtfs

NOW = datetime(2026, 12, 21, 9, tzinfo=UTC)
FILES = {
    path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted((Path(__file__).parent / "texts").glob("*.toml"))
}
LOOKALIKES = tomllib.loads((Path(__file__).parent / "lookalikes.toml").read_text(encoding="utf-8"))
CASES = [
    (language, text, expected)
    for language, file in FILES.items()
    for expected, texts in file["readings"].items()
    for text in texts
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """The first line runs from A to H. The second crosses it at C."""

    @cache
    def reader(language):
        file = FILES[language]
        lines = [
            gtfs.Line(route_id, stations, headway_min=120, name=name)
            for route_id, stations, name in zip(
                "RS", ["A B C D E F G H", "Y C Z"], file["lines"], strict=True
            )
        ]
        names = dict(zip("ABCDEFGHYZ", file["stations"], strict=True))
        network = gtfs.network(
            tmp_path_factory.mktemp(language), lines, names=names, timezone=file["timezone"]
        )
        return AlertReader(network, find_profile("standard", {}))

    def read(language, text, effect=None, stops=""):
        header, _, description = text.partition(" || ")
        selectors = tuple(Selector(route_id="R", stop_id=stop) for stop in stops or [None])
        alert = Alert("1", effect, header=header, description=description, selectors=selectors, language="en")
        return reader(language).read(Snapshot(NOW, False, (alert,), ()))[0]

    return read


def places(closures):
    words = {
        "segment_closed": lambda stations: f"{stations[0]}-{stations[-1]}",
        "station_closed": lambda stations: "skips " + ",".join(stations),
        "route_closed": lambda stations: "closed",
    }
    assert all(closure.route_ids == ("R",) for closure in closures)
    return "; ".join(sorted(words[closure.kind](closure.stations) for closure in closures))


def outcome(found):
    return places(found.closures) if found.verdict == "closure" else found.verdict


@pytest.mark.parametrize(("language", "text", "expected"), CASES)
def test_each_text_is_read_rightly(read, language, text, expected):
    found = read(language, text)
    assert outcome(found) == expected, f"{found.language}: {found.reason} {places(found.closures)}"


@pytest.mark.parametrize("text", LOOKALIKES["outages"])
def test_an_outage_that_looks_harmless_is_never_let_go(read, text):
    assert outcome(read("forms", text)) in ("B-E", "skips D", "review")


@pytest.mark.parametrize("text", LOOKALIKES["others"])
def test_what_only_looks_like_an_outage_sends_no_buses(read, text):
    assert outcome(read("forms", text)) in ("ignored", "review")


@pytest.mark.parametrize("text", FILES["other"]["readings"]["review"])
def test_a_text_that_is_not_understood_never_closes_a_route(read, text):
    found = read("other", text, "NO_SERVICE")
    assert (found.verdict, found.understood) == ("review", False)


@pytest.mark.parametrize(
    ("text", "guess"),
    [
        ("Inga tåg mellan Borgo och Erba", "B-E"),
        ("La stazione Duomo è chiusa", "skips D"),
        ("Roadworks at Duomo", "skips D"),
        ("Det går inga tåg", ""),
    ],
)
def test_the_names_give_a_best_guess(read, text, guess):
    found = read("other", text, "NO_SERVICE")
    assert (found.verdict, places(found.closures)) == ("review", guess)


@pytest.mark.parametrize("text", ["No trains between Borgo and Erba", "Inga tåg mellan Borgo och Erba"])
@pytest.mark.parametrize("stops", ["BCDE", "CD", "BE"])
def test_the_ends_in_the_text_settle_whether_the_tags_include_them(read, text, stops):
    assert outcome(read("other", text, "NO_SERVICE", stops)) == "B-E"


def test_a_harmless_type_is_enough_in_any_language(read):
    assert read("other", "Hissen vid Duomo är inte i drift", "ACCESSIBILITY_ISSUE").verdict == "ignored"
    assert read("other", "Hissen vid Duomo är inte i drift", "NO_SERVICE", "D").verdict == "review"


def test_a_feeds_languages_are_found_whatever_its_tags_say(read):
    texts = [
        "Kein Betrieb zwischen Borgo und Erba",
        "Aufzug außer Betrieb",
        "Inga tåg mellan Borgo och Erba",
        "",
    ]
    found = coverage(read("other", text) for text in texts)
    assert (found.languages, found.not_understood) == ({"de": 2, "sv": 1}, ("1",))
    assert (
        found.sentence
        == "Rail alerts are in German (2), Swedish (1); 1 of 3 not understood, 1 of them for review."
    )
