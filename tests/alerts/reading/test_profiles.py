import re

import pytest

from busbridge.alerts.reading.profiles import find_profile
from busbridge.errors import InputError
from busbridge.settings.root import load_settings
from tests.support.shared import ROOT
from tests.support.town import brief, reading


def profiles(tmp_path, toml):
    (tmp_path / "settings.toml").write_text(toml, encoding="utf-8")
    return load_settings(tmp_path / "settings.toml").profiles


def from_the_manual(tmp_path, word):
    blocks = re.findall(
        r"```toml\n(.*?)```", (ROOT / "docs/getting-started/alerts.md").read_text(encoding="utf-8"), re.S
    )
    return profiles(tmp_path, next(block for block in blocks if word in block))


def test_the_language_in_the_manual_works(network, tmp_path):
    custom = from_the_manual(tmp_path, "Swedish")

    def read(header, custom=custom):
        return reading(network, "standard", custom, effect=None, header=header)

    text = "På söndag går inga tåg mellan Birch Street och Dock Road på grund av banarbete"
    found = read(text)
    assert (brief(found), found.language, found.cause) == ("Red B-C-D", "sv", "MAINTENANCE")
    assert found.periods[0].start.weekday() == 6
    assert brief(read("Förseningar mellan Birch Street och Dock Road")) == "ignored"
    assert brief(read(text, custom={})) == "review"


def test_a_profiles_own_wording_may_be_in_any_language(network, tmp_path):
    toml = '[profiles.a.wording]\nno_trains = ["inga tåg"]\nbetween = ["mellan"]\nand = ["och"]'
    header = "Det går inga tåg mellan Birch Street och Dock Road"
    assert brief(reading(network, "a", profiles(tmp_path, toml), effect=None, header=header)) == "Red B-C-D"


def test_words_can_be_added_to_one_built_in_language(network, tmp_path):
    custom = profiles(tmp_path, '[profiles.standard.languages.de.wording]\nno_trains = ["geht nichts"]')
    for header in (
        "Zwischen Birch Street und Dock Road geht nichts",
        "Kein Betrieb von Birch Street bis Dock Road",
    ):
        assert brief(reading(network, "standard", custom, effect=None, header=header)) == "Red B-C-D"


def test_the_profile_in_the_manual_works(network, tmp_path):
    custom = from_the_manual(tmp_path, "townline")

    def read(**alert):
        return brief(reading(network, "townline", custom, **alert))

    assert read(effect="MODIFIED_SERVICE", stops="B C D") == "Red B-C-D"
    assert read(effect=None, header="Bustitution between Hafen and Fenwick") == "Red D-E-F"
    assert read(effect=None, header="No outbound trains between Hafen and Fenwick") == "Red D-E-F (0)"
    assert read(stops="C D") == "Red B-C-D-E"


def test_a_profile_with_a_built_in_name_adds_to_it(network, tmp_path):
    custom = profiles(tmp_path, '[profiles.mbta.wording]\nno_trains = ["bustitution"]')
    assert brief(reading(network, "mbta", custom, effect="DETOUR", stops="B C")) == "Red B-C"
    header = "Bustitution between Fenwick and Granite Hill"
    assert brief(reading(network, "mbta", custom, effect=None, header=header)) == "Red F-G"


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("", "profile a: unknown; choose from standard, mbta, mta, renfe"),
        ('profiles.a.extends = "b"\nprofiles.b.extends = "a"', "extends itself"),
        ('profiles.a.line_pattern = "("', "line_pattern: not a regular expression"),
        ('profiles.a.wording.no_train = ["x"]', "no_train: unknown name"),
        ('profiles.a.rules = [{effects = ["NO_SERVISE"]}]', "effects.0: Input should be 'NO_SERVICE'"),
    ],
)
def test_a_bad_profile_is_named(tmp_path, toml, message):
    with pytest.raises(InputError, match=message):
        find_profile("a", profiles(tmp_path, toml))
