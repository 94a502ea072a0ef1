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


def test_the_profile_in_the_manual_works(network, tmp_path):
    toml = re.search(r"```toml\n(.*?)```", (ROOT / "docs/alerts.md").read_text(encoding="utf-8"), re.S)[1]
    custom = profiles(tmp_path, toml)

    def read(**alert):
        return brief(reading(network, "townline", custom, **alert))

    assert read(effect="MODIFIED_SERVICE", stops="B C D") == "Red B-C-D"
    assert read(effect=None, header="Kein Zugverkehr zwischen Hafen und Fenwick") == "Red D-E-F"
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
