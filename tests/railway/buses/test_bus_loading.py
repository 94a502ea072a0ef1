import zipfile

import pytest

from busbridge.errors import InputError
from busbridge.railway.buses.load import load_buses
from busbridge.settings.timetable import TimetableSettings
from tests.support.bus_town import bus_line, town
from tests.support.gtfs import tables, write_tables

UNCACHED = TimetableSettings(cache=False)


def one_trip(*times):
    found = town(bus_line(stops="p q r s", first="08:00", last="08:00", both_ways=False))
    for row, time in zip(found["stop_times"][-4:], times, strict=False):
        row[1] = row[2] = time
    return found


def test_only_ordinary_buses_are_read(tmp_path):
    kinds = {
        "bus": 3,
        "local": 704,
        "trolley": 11,
        "school": 712,
        "replacement": 714,
        "ferry": 4,
        "busway": 3,
    }
    found = town(*(bus_line(name, 60, route_type=kind) for name, kind in kinds.items()))
    buses = load_buses(write_tables(tmp_path, found), TimetableSettings(cache=False, rail_routes=("busway",)))
    assert {trip.route_id for trip in buses.listing.trips} == {"bus", "local"}


@pytest.mark.parametrize(
    ("times", "minutes"),
    [
        (("08:00:00", "", "", "08:09:00"), [480, 483, 486, 489]),
        (("08:00:00", "08:02:00", "08:04:00", ""), [480, 482, 484, 486]),
        (("23:56:00", "23:58:00", "00:00:00", "00:02:00"), [1436, 1438, 1440, 1442]),
    ],
)
def test_missing_and_wrapped_times_are_mended(tmp_path, times, minutes):
    buses = load_buses(write_tables(tmp_path, one_trip(*times)), UNCACHED)
    assert (buses.times_of(buses.listing.trips[0]) / 60).round().tolist() == minutes


def test_rows_in_any_order_and_a_stop_with_no_position(tmp_path):
    found = one_trip()
    found["stop_times"][1:] = found["stop_times"][:0:-1]
    next(row for row in found["stops"] if row[0] == "q")[2] = ""
    buses = load_buses(write_tables(tmp_path, found), UNCACHED)
    assert [stop.id for stop in buses.stops_of(buses.listing.trips[0])] == ["p", "r", "s"]


def test_a_trip_without_times_is_named(tmp_path):
    found = town(bus_line(headway_min=60))
    found["stop_times"] = [row for row in found["stop_times"] if row[0] != "s1-0-300"]
    (note,) = load_buses(write_tables(tmp_path, found), UNCACHED).listing.notes
    assert "buses' timetable, 1 trip without usable times or stops is left out (s1-0-300)" in note


def test_a_timetable_without_buses_says_what_to_give(tmp_path):
    with pytest.raises(InputError, match=r"no bus trips.*borrowing\.gtfs"):
        load_buses(write_tables(tmp_path, tables()), UNCACHED)


def test_the_buses_are_found_beside_the_trains_in_one_zip(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as zipped:
        for name, found in {"rail": tables(), "bus": tables([bus_line(headway_min=60)])}.items():
            for file in write_tables(tmp_path / name, found).iterdir():
                zipped.write(file, f"{name}/{file.name}")
    assert list(load_buses(tmp_path / "all.zip", UNCACHED).listing.routes) == ["10"]


def test_the_cache_gives_the_same_and_survives_damage(tmp_path):
    folder = write_tables(tmp_path / "gtfs", town(bus_line(headway_min=60)))
    settings = TimetableSettings(cache_dir=tmp_path / "cache")
    first, second = load_buses(folder, settings), load_buses(folder, settings)
    (file,) = (tmp_path / "cache").iterdir()
    file.write_bytes(file.read_bytes()[:500])
    for again in (second, load_buses(folder, settings)):
        assert again.listing == first.listing
        assert again.times_s.tolist() == first.times_s.tolist()
