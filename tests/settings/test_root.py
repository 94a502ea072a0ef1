from pathlib import Path

import pytest

from busbridge.errors import InputError
from busbridge.settings.root import load_settings
from tests.support.shared import ROOT


@pytest.fixture
def config(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "busbridge.toml").write_text(text, encoding=encoding)
        return tmp_path / "busbridge.toml"

    return write


def test_flags_beat_the_environment_which_beats_the_file(config, monkeypatch):
    monkeypatch.setenv("BUSBRIDGE_FLEET__BUSES", "2")
    monkeypatch.setenv("BUSBRIDGE_FLEET__CAPACITY", "20")
    path = config("[fleet]\nbuses = 1\ncapacity = 10\nturnout_min = 7")
    fleet = load_settings(path, {"fleet.buses": 3, "fleet.capacity": None}).fleet
    assert (fleet.buses, fleet.capacity, fleet.turnout_min) == (3, 20, 7)


def test_paths_count_from_the_file_but_flags_from_here(config, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    settings = load_settings(config('gtfs = "gtfs.zip"'), {"fleet.file": Path("fleet.csv")})
    assert settings.gtfs == tmp_path / "gtfs.zip"
    assert settings.fleet.file.absolute() == tmp_path / "here" / "fleet.csv"


def test_networks_start_from_the_top_level(config):
    path = config("[fleet]\ncapacity = 99\n[networks.a.fleet]\nbuses = 1\n[networks.b]\nprofile = 'mta'")
    networks = load_settings(path).each_network()
    assert [(n.network_id, n.profile, n.fleet.buses, n.fleet.capacity) for n in networks.values()] == [
        ("a", "standard", 1, 99),
        ("b", "mta", None, 99),
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_notepad_reads_the_same(config, encoding):
    assert list(load_settings(config('[stations."Chamartín"]\r\nberths = 2', encoding)).stations) == [
        "Chamartín"
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[fleet]\nbusses = 1", "fleet.busses: unknown name"),
        ("[solver]\nbudget_s = 0", "solver.budget_s: Input should be greater than 0"),
        ("[solver]\nbudget_s = nan", "solver.budget_s"),
        ("gtfs = ", "line 1|end of document"),
        ("networks = 3", "networks"),
    ],
)
def test_a_bad_setting_is_named(config, text, cause):
    with pytest.raises(InputError, match=f"busbridge.toml: .*({cause})"):
        load_settings(config(text))


def test_a_bad_flag_or_variable_is_not_blamed_on_the_file(config, monkeypatch):
    with pytest.raises(InputError, match=r"^command line: fleet\.buses"):
        load_settings(config(""), {"fleet.buses": -1})
    monkeypatch.setenv("BUSBRIDGE_SOLVER__SEED", "x")
    with pytest.raises(InputError, match=r"^environment: solver\.seed"):
        load_settings(config(""))


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.toml")), ids=lambda path: path.name)
def test_the_examples_are_valid(path):
    assert all(network.gtfs for network in load_settings(path).each_network().values())
