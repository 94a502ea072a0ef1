import pytest

from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.hours import Hour
from busbridge.settings.timetable import TimetableSettings
from tests.situation.roads.test_times import PEAK, drives, roads
from tests.support import gtfs
from tests.support.gtfs import Line
from tests.support.situations import said

BY_STATIONS = {"b": (40.001, -2.976), "c": (40.001, -2.964), "d": (40.001, -2.952), "far": (40.02, -2.97)}
"""Bus stops across the street from B, C and D, and one at no station."""


def bus(stops="b c d", hop_min=10, route="Shuttle", route_type=3, **more):
    return Line(route, stops, 60, hop_min, route_type=route_type, **more)


def times(folder, *buses, hour=PEAK, **settings):
    """From the cache, which must keep the buses."""
    feed = gtfs.write_gtfs(folder / "gtfs", [Line("R", "A B C D E", 240), *buses], places=BY_STATIONS)
    for _ in ("loaded", "cached"):
        network = load_network(feed, TimetableSettings(cache_dir=folder / "cache"))
    assert list(network.stations) == list("ABCDE")
    return drives(roads(network, **settings), network, "BCDE", [hour])


@pytest.mark.parametrize("how", [{}, {"route": "9", "route_type": 714}, {"route": "9", "name": "SEV U2"}])
def test_replacement_buses_give_their_times_less_their_calls(tmp_path, how):
    found = times(tmp_path, bus(both_ways=False, **how))
    assert [found.minutes[pair] for pair in ((0, 1), (1, 2), (2, 1))] == [8.5, 10, 10]
    assert 10 < found.minutes[0, 2] < 18.5
    assert "6 of 12 road times come from the timetable's own replacement buses" in said(found)


@pytest.mark.parametrize("other", [bus(route="77"), bus(route_type=4), bus("b far c"), bus(hop_min=0)])
def test_town_buses_ferries_detours_and_placeholder_times_are_not_used(tmp_path, other):
    assert said(times(tmp_path, other)).startswith("Road times are estimated")


def test_a_nonstop_bus_times_the_nonstop_drive(tmp_path):
    assert times(tmp_path, bus(), bus("b d", 12)).minutes[0, 2] == 12


@pytest.mark.parametrize(
    ("hour", "minutes"), [(PEAK, 20), (Hour("weekday", 23, 1), 10), (Hour("sunday", 8, 1), 7)]
)
def test_the_buses_nearest_in_day_and_hour_count(tmp_path, hour, minutes):
    buses = [
        bus("b c", 20, first="07:00", last="09:00", days="1111100"),
        bus("b c", 10, first="20:00", last="21:00", days="1111100"),
        bus("b c", 7, days="0000011"),
    ]
    assert times(tmp_path, *buses, hour=hour).minutes[0, 1] == minutes


def test_the_agencys_file_comes_first(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,minutes\nB,C,30\n")
    assert times(tmp_path, bus(both_ways=False), file=tmp_path / "roads.csv").minutes[:2, 1:3].trace() == 40
