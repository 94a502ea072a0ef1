from dataclasses import fields

import pytest

from busbridge.railway.gtfs import load
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.timetable import TimetableSettings
from tests.support import gtfs


@pytest.fixture
def timetable(tmp_path):
    lines = [gtfs.Line("R", "A B C", headway_min=60), gtfs.Line("bus", "X Y", headway_min=600, route_type=3)]
    return gtfs.write_gtfs(tmp_path / "gtfs", lines, platforms=True, transfers=[("A", "B", 60)])


@pytest.fixture
def settings(tmp_path):
    return TimetableSettings(cache_dir=tmp_path / "cache")


def contents(network):
    trains = [(t.times_s.tolist(), t.services.tolist()) for t in network.trains]
    arrays = {"trains": trains, "trips": [(t.listing, t.rows.tolist()) for t in network.trips]}
    return {field.name: getattr(network, field.name) for field in fields(network)} | arrays


def test_the_second_load_is_the_same_and_reads_no_table(timetable, settings, monkeypatch):
    first = load_network(timetable, settings)
    monkeypatch.delattr(load, "read_stops")
    assert contents(load_network(timetable, settings)) == contents(first)


def test_changed_content_or_settings_are_not_served_from_the_cache(timetable, settings):
    load_network(timetable, settings)
    stops = timetable / "stops.txt"
    stops.write_text(stops.read_text().replace("Station A", "Station Z"))
    assert load_network(timetable, settings).stations["A"].name == "Station Z"
    assert "bus" in load_network(timetable, settings.model_copy(update={"rail_routes": ("bus",)})).routes


@pytest.mark.parametrize(
    "damage", [lambda d: b"", lambda d: d[: len(d) // 2], lambda d: d.replace(b"Station", b"Statoin")]
)
def test_a_damaged_cache_is_replaced(timetable, settings, damage):
    expected = contents(load_network(timetable, settings))
    (file,) = settings.cache_dir.iterdir()
    damaged = damage(file.read_bytes())
    file.write_bytes(damaged)
    assert contents(load_network(timetable, settings)) == expected
    assert file.read_bytes() != damaged


def test_a_cache_that_cannot_be_written_is_harmless(timetable, tmp_path):
    (tmp_path / "a-file").touch()
    assert list(
        load_network(timetable, TimetableSettings(cache_dir=tmp_path / "a-file" / "cache")).routes
    ) == ["R"]


def test_old_files_are_cleared_out(timetable, settings):
    for metres in range(18):
        load_network(timetable, settings.model_copy(update={"same_station_m": float(metres)}))
    assert len(list(settings.cache_dir.iterdir())) == 16
