from collections import Counter
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from openpyxl import Workbook

from busbridge.dispatch.fleet.file import load_fleet
from busbridge.dispatch.fleet.model import FleetDepot
from busbridge.errors import InputError
from busbridge.railway.network.geometry import Point
from busbridge.settings.planning import FleetSettings

MADRID = ZoneInfo("Europe/Madrid")
COUNTS = "depot,lat,lon,count,capacity\nNorte,40.5,-3.7,2,90\nAlcalá,40.4,-3.6,1,140\n"


@pytest.fixture
def fleet(tmp_path):
    def load(content, **settings):
        path = tmp_path / "fleet.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_fleet(FleetSettings(file=path, **settings))

    return load


@pytest.mark.parametrize(
    "content",
    [
        COUNTS,
        COUNTS + "Total,,,3,230\n",
        COUNTS.replace("Alcalá", "Alcala\u0301\u00a0"),
        COUNTS.replace("\n", "\r\n").encode("utf-16"),
        COUNTS.replace(",", ";").replace(".", ",").encode("cp1252"),
        "Spare buses\n\n" + COUNTS.replace("depot", " Garage ").replace("count", "Buses"),
    ],
)
def test_counts_become_buses_however_the_file_is_saved(fleet, content):
    loaded = fleet(content)
    assert loaded.size == 3
    assert [(bus.id, bus.capacity, bus.depot) for bus in loaded.buses(3)] == [
        ("Norte-1", 90, FleetDepot("Norte", Point(40.5, -3.7))),
        ("Norte-2", 90, FleetDepot("Norte", Point(40.5, -3.7))),
        ("Alcalá-1", 140, FleetDepot("Alcalá", Point(40.4, -3.6))),
    ]


def test_a_workbook_with_time_cells(tmp_path):
    book = Workbook()
    book.active.append(["Bus", "Available from"])
    book.active.append([7, datetime.fromisoformat("2026-03-03 09:30").time()])
    book.save(tmp_path / "fleet.xlsx")
    (bus,) = load_fleet(FleetSettings(file=tmp_path / "fleet.xlsx")).listed
    assert (bus.id, bus.free_at(datetime(2026, 3, 3, tzinfo=UTC), UTC).hour) == ("7", 9)


def test_ids_stay_text_and_counted_buses_avoid_them(fleet):
    loaded = fleet("bus_id,count,depot\n007,,X\nNA,,X\nX-1,,X\n,1,X\n")
    assert [bus.id for bus in loaded.listed] == ["007", "NA", "X-1", "X-2"]


def test_depots_alone_share_the_buses_evenly(fleet):
    loaded = fleet("name,lat,lon\nA,1,1\nB,2,2\n", buses=5)
    assert Counter(bus.depot.name for bus in loaded.buses(loaded.size)) == {"A": 3, "B": 2}


def test_a_count_of_zero_means_no_buses_not_the_default(fleet):
    assert fleet("depot,count\nA,0\n").size == 0


def test_a_bus_that_is_out_survives_a_smaller_fleet():
    assert [bus.id for bus in load_fleet(FleetSettings()).buses(2, {"bus-9"})] == ["bus-1", "bus-2", "bus-9"]


@pytest.mark.parametrize(
    ("text", "utc_hour"), [("09:30", 8), ("9:30 pm", 20), ("2026-03-03 11:30", 10), ("2026-03-03T11:30Z", 11)]
)
def test_available_from_is_in_the_networks_zone(fleet, text, utc_hour):
    (bus,) = fleet(f"bus_id,available_from\n1,{text}\n").listed
    assert bus.free_at(datetime(2026, 3, 3, 7, tzinfo=UTC), MADRID) == datetime(
        2026, 3, 3, utc_hour, 30, tzinfo=UTC
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("depot,count\nA,2.5\n", "line 2: count must be a whole number"),
        ("depot,count\nA,-1\n", "line 2: count must be a whole number"),
        ("bus_id,capacity\n1,0\n", "capacity must be above 0"),
        ("bus_id,count\n1,2\n", "not both"),
        ("depot,count\nA,x\nB,y\nC,1\n", "2 such faults"),
        ("bus_id,available_from\n1,03/04/2026 08:00\n", "set fleet.date_format"),
        ("bus_id,available_from\n1,teatime\n", "is not HH:MM"),
        ("colour\nred\n", "no header"),
        ("bus_id\n", "no rows"),
    ],
)
def test_bad_files_name_the_cause(fleet, content, cause):
    with pytest.raises(InputError, match=cause):
        fleet(content)


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("\nUpdated 3 March by the duty manager", "taken as a note and left out (line 5: 'Updated 3 March"),
        ("Ring the garage before six", "taken as a note"),
        ("Checked by Ann, duty manager", "taken as a note"),
        ("-----", "taken as a note"),
        ("* spare", "taken as a note"),
        ("B1,North,90", "line 4: bus B1 is listed twice"),
        ("B3,North,lots", "line 4: 'lots' is not a number"),
        ("B3,North,90,,,,x", "line 4: more cells than headings"),
        ("B3,North,90,,,teatime", "available_from 'teatime'"),
    ],
)
def test_a_note_or_a_bad_row_is_no_bus(fleet, row, note):
    loaded = fleet(f"bus_id,depot,capacity,lat,lon,from\nB1,North,90\nB2,North,90\n{row}\n")
    assert [bus.id for bus in loaded.buses(loaded.size)] == ["B1", "B2"]
    assert note in next(loaded.warnings([Point(1, 1)]))


@pytest.mark.parametrize("row", ["B3", "\nSpare", "Spare bus 3,North", "Hired from Acme,,50"])
def test_a_bus_with_few_details_is_still_a_bus(fleet, row):
    loaded = fleet(f"bus_id,depot,capacity\nB1,North,90\n{row}\n")
    assert (loaded.size, loaded.notes) == (2, ())


def test_a_note_is_no_depot(fleet):
    loaded = fleet("depot,lat,lon\nNorth,1,1\nRing the garage before six\n", buses=2)
    assert [bus.depot.name for bus in loaded.buses(2)] == ["North", "North"]


@pytest.mark.parametrize("place", ["95,1", "0,0", "1,", "north,west"])
def test_bad_coordinates_cost_no_bus(fleet, place):
    loaded = fleet(f"depot,count,lat,lon\nA,2,{place}\n")
    assert (loaded.size, loaded.listed[0].depot) == (2, FleetDepot("A"))
    assert "read without coordinates" in loaded.notes[0]


@pytest.mark.parametrize("place", ["52.495;-1.505", "52,495;-1,505"])
def test_degrees_have_no_thousands(fleet, place):
    assert fleet(f"depot;lat;lon;count\nA;{place};2\n").listed[0].depot.place == Point(52.495, -1.505)


def test_swapped_coordinates_and_a_short_list_are_warned_of(fleet):
    warnings = list(fleet("depot,lat,lon,count\nA,-3.7,40.4,2\n", buses=3).warnings([Point(40.4, -3.7)]))
    assert "lists 2" in warnings[0]
    assert "are lat and lon right" in warnings[1]


def test_a_depots_turnout_stands_on_any_one_of_its_rows(fleet):
    loaded = fleet("depot,count,turnout_min\nA,1,\nA,1,12\nB,1,\nC,1,0\nD,1,-5\n")
    assert [bus.depot.turnout_min for bus in loaded.listed] == [12, 12, None, 0, None]
    assert "read without turnout_min (line 6" in loaded.notes[0]


def test_a_capacity_that_no_bus_has_is_warned_of(fleet):
    assert "for a bus larger than any (line 2: 900 riders)" in fleet("bus_id,capacity\n1,900\n").notes[0]
