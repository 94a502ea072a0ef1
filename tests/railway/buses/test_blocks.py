from datetime import date, timedelta
from itertools import pairwise

import pytest

from busbridge.railway.buses.day import BusDays
from busbridge.railway.buses.load import load_buses
from busbridge.settings.timetable import TimetableSettings
from tests.support.bus_town import AT, bus_line, town, with_blocks
from tests.support.gtfs import write_tables


def workings(folder, found, at=AT):
    return BusDays(load_buses(write_tables(folder, found), TimetableSettings(cache=False))).around(at)


def at_work(found, at=AT):
    return [block for block in found.blocks if block.at_work(at.timestamp())]


def test_inferred_chains_need_the_cycle_over_the_headway(tmp_path):
    found = workings(tmp_path, town(bus_line(headway_min=10)))
    assert len(at_work(found)) == (45 + 5) * 2 / 10
    for a, b in (pair for block in found.blocks for pair in pairwise(block.runs)):
        assert a.ends_s < b.leaves_s
        assert found.buses.stop_of(a.trip, -1) == found.buses.stop_of(b.trip, 0)


def test_buses_of_a_one_way_route_drive_back_empty(tmp_path):
    # 45 minutes out, and 15 for the 5 km back, then a rest.
    assert len(at_work(workings(tmp_path, town(bus_line(headway_min=10, both_ways=False))))) == 7


def test_buses_drop_out_after_the_peak(tmp_path):
    lines = bus_line(headway_min=5, last="08:55"), bus_line(headway_min=25, first="09:00")
    found = workings(tmp_path, town(*lines))
    assert (len(at_work(found)), len(at_work(found, AT + timedelta(hours=4)))) == (20, 4)


def test_blocks_are_followed(tmp_path):
    found = with_blocks(town(bus_line(headway_min=60)), lambda way, minute: f"b{(way + minute // 60) % 2}")
    blocks = at_work(workings(tmp_path, found))
    assert {(block.id, block.inferred) for block in blocks} == {("b0", False), ("b1", False)}


@pytest.mark.parametrize("block_of", [lambda way, minute: "all", lambda way, minute: f"{way} {minute}"])
def test_block_ids_that_are_no_bus_are_set_aside(tmp_path, block_of):
    blocks = at_work(workings(tmp_path, with_blocks(town(bus_line(headway_min=10)), block_of)))
    assert [block.inferred for block in blocks] == [True] * 10


def test_frequencies_give_a_run_for_each_copy_and_overlaps_count_once(tmp_path):
    found = town(bus_line(first="00:00", last="00:00"))
    rows = [["s1-0-0", "07:00:00", "08:00:01", 1800], ["s1-0-0", "08:00:00", "09:00:00", 1200]]
    found["frequencies"] = [["trip_id", "start_time", "end_time", "headway_secs"], *rows]
    runs = [run for run in workings(tmp_path, found).of_trip["s1-0-0"] if run.day == AT.date()]
    assert [run.start_time[:5] for run in runs] == ["07:00", "07:30", "08:00", "08:20", "08:40"]
    assert runs[2].times_s[[0, -1]].tolist() == [AT.timestamp(), AT.timestamp() + 45 * 60]


def test_after_midnight_the_buses_are_those_of_the_day_before(tmp_path):
    night = AT.replace(hour=1)
    blocks = at_work(workings(tmp_path, town(bus_line(headway_min=25, last="26:00")), night), night)
    assert [block.runs[0].day for block in blocks] == [date(2026, 3, 9)] * 4


def test_a_lapsed_timetable_lends_a_like_day(tmp_path):
    found = workings(tmp_path, town(bus_line(headway_min=25, end_date="20251231")))
    assert found.stand_ins[AT.date()] == date(2025, 12, 30)
    assert len(at_work(found)) == 4
