"""One bad row does not refuse a timetable, and what the specification allows is not bad."""

import pytest

from busbridge.errors import InputError
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.timetable import TimetableSettings
from tests.support import gtfs
from tests.support.gtfs import Line

CALLS = ["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"]
FREQUENCIES = ["trip_id", "start_time", "end_time", "headway_secs"]
WHOLE = [(("007", "B", "C", "D"), (0, 2, 4, 6), 4)]


@pytest.fixture
def tables():
    return gtfs.tables([Line("R", "007 B C D", headway_min=60, last="08:00", both_ways=False)])


def trains(network):
    return [(p.stations, p.offsets_min, p.trips) for p in network.patterns]


@pytest.mark.parametrize(
    ("table", "rows", "said"),
    [
        ("agency", [["bus", "Buses", "", "Mars/Olympus"]], "'Mars/Olympus' is not a time zone"),
        ("routes", [["Q", "metro", "Q", "", ""]], "routes.txt, 1 row is left out (line 3: route 'Q'"),
        ("routes", [["R", "metro", "Other", "", 3]], "route_id 'R' is used twice"),
        ("stops", [["B", "Elsewhere", 1, 1]], "different rows for B: the first is used"),
        ("trips", [["Q", "s0", "t", 0]], "route_id 'Q' is not in routes.txt"),
        ("trips", [["R", "s0", "s0-0-300", 1]], "trip_id 's0-0-300' is used twice"),
        ("trips", [["R", "s0", "t", 0]], "1 trip with fewer than two timed calls is left out (t)"),
        ("stop_times", [["s0-0-300", "05:09", "05:09", "X", 9]], "line 18: stop_id 'X' is not in stops.txt"),
        ("stop_times", [["s0-0-300", "05:09", "05:09", "B", "last"]], "stop_sequence 'last' is not a number"),
        ("stop_times", [["S0-0-300", "05:09", "05:09", "B", 9]], "trip_id 'S0-0-300' is not listed"),
        ("calendar", [["s0", *"1111111", "soon", "20300101"]], "start_date 'soon' is not a date"),
        (
            "calendar_dates",
            [["service_id", "date", "exception_type"], ["s0", "20250101", 3]],
            "neither 1 nor 2",
        ),
        ("transfers", [["B", "C", 2, "-60"]], "1 row is timed by distance"),
    ],
)
def test_a_bad_row_is_named_and_the_rest_is_read(loaded, tables, table, rows, said):
    tables[table] = tables.get(table, []) + rows
    network, notes = loaded(tables)
    assert trains(network) == WHOLE
    assert said in notes


@pytest.mark.parametrize("call", range(4))
@pytest.mark.parametrize("clock", ["soon", "0.25", "slip"])
def test_a_bad_time_is_worked_out_from_the_others(loaded, tables, call, clock):
    slip = "01:00:00" if call == 3 else "15:00:00"
    tables["stop_times"][1 + call][1:3] = [slip if clock == "slip" else clock] * 2
    network, notes = loaded(tables)
    assert (network.trains[0].times_s[0] / 60).tolist() == [300, 302, 304, 306]
    assert "s0-0-300" in notes or repr(clock) in notes


def test_ids_that_lost_their_zeros_are_matched(loaded, tables):
    tables["stop_times"] = [[{"007": "7"}.get(cell, cell) for cell in row] for row in tables["stop_times"]]
    network, notes = loaded(tables)
    assert trains(network) == WHOLE
    assert "4 rows are matched to an id that a spreadsheet changed" in notes


def test_a_template_with_no_readable_frequency_is_not_one_train(loaded, tables):
    good = [
        [f"s0-0-{start}", f"{start // 60}:00:00", f"{start // 60}:59:00", 1800] for start in (360, 420, 480)
    ]
    network, notes = loaded(tables | {"frequencies": [FREQUENCIES, ["s0-0-300", "5:00", "6:00", 0], *good]})
    assert network.patterns[0].trips == 6
    assert "headway_secs above 0" in notes


@pytest.mark.parametrize("filler", [0, 6000], ids=["a small table", "beyond the longest cell"])
def test_a_quote_that_is_never_closed_costs_no_other_row(tmp_path, tables, filler):
    tables["stops"] += [[f"bus{n}", "A stop for buses only", 1, 1] for n in range(filler)]
    stops = gtfs.write_tables(tmp_path, tables) / "stops.txt"
    stops.write_text(stops.read_text().replace("Station B", '"Station B'))
    network = load_network(tmp_path, TimetableSettings(cache=False))
    assert (trains(network), network.stations["B"].name) == (WHOLE, "Station B")
    assert "line 3: a quote is never closed" in network.notes[0].text


def test_many_bad_rows_refuse_the_table(loaded, tables):
    for row in tables["stop_times"][1:9]:
        row[1:3] = "0.25", "0.25"
    with pytest.raises(InputError, match=r"line 2: time '0\.25' is not HH:MM:SS \(8 such faults in 16 rows"):
        loaded(tables)


def test_one_bad_row_that_takes_most_trains_refuses_the_timetable(loaded):
    tables = gtfs.tables([Line("R", "A B", days="1111100"), Line("R", "A B", 60, days="0000011")])
    tables["calendar"][1][-1] = "20351331"
    with pytest.raises(InputError, match=r"line 2: end_date .* 85% of the trains would be lost"):
        loaded(tables)


def test_the_calls_of_buses_are_passed_over_without_remark(loaded):
    assert loaded(gtfs.tables([Line("R", "A B", 600), Line("bus", "X Y", 60, route_type=3)]))[1] == ""


def test_a_note_goes_with_the_routes_that_it_concerns(loaded):
    tables = gtfs.tables([Line("R", "A B C", 600), Line("S", "C D E", 600)])
    tables["stop_times"][2][1] = "soon"
    network, note = loaded(tables)
    assert network.notes_on(["R"], []) == network.notes_on(["S"], ["C"]) == [note]
    assert network.notes_on(["S"], ["D", "E"]) == []


@pytest.mark.parametrize(
    "change",
    [
        lambda t: {
            "transfers": [["from_trip_id", "to_trip_id", "transfer_type"], ["s0-0-300", "s0-0-360", 4]]
        },
        lambda t: {"transfers": [*t["transfers"], ["", "", 5, ""], ["B", "C", 4, ""]]},
        lambda t: {"stop_times": [[*row[:2], *row[3:]] for row in t["stop_times"]]},
        lambda t: {
            "stop_times": [[*CALLS, "location_id"], *t["stop_times"][1:], ["s0-0-300", "", "", "", 9, "z"]]
        },
        lambda t: {"stops": [*t["stops"], ["node", "", "", "", 3, "B"]]},
        lambda t: {
            "agency": [row[1:] for row in t["agency"]],
            "routes": [[r[0], *r[2:]] for r in t["routes"]],
        },
    ],
    ids=["in-seat transfers", "among others", "arrivals only", "a zone", "a node", "no agency_id"],
)
def test_what_the_specification_allows_is_read_without_remark(loaded, tables, change):
    network, notes = loaded(tables | change(tables))
    assert (trains(network), network.transfer_min, notes) == (WHOLE, {}, "")
