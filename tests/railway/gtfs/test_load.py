import pytest

from busbridge.errors import InputError
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.timetable import TimetableSettings
from tests.support import gtfs
from tests.support.gtfs import Line
from tests.support.shared import shared

ONE_TRAIN = {"first": "08:00", "last": "08:00", "both_ways": False}


def load(folder, tables, **settings):
    return load_network(gtfs.write_tables(folder, tables), TimetableSettings(cache=False, **settings))


def one_train(stations="A B C D", **options):
    return gtfs.tables([Line("R", stations, **ONE_TRAIN)], **options)


def with_times(tables, *clocks):
    for row, clock in zip(tables["stop_times"][1:], clocks, strict=True):
        row[1:3] = clock, clock
    return tables


def test_platforms_fold_into_stations_and_branches_are_patterns(tmp_path):
    lines = [Line("R", "A B C", hop_min=3), Line("R", "A B D", headway_min=60, both_ways=False)]
    network = gtfs.network(tmp_path, lines, platforms=True)
    assert list(network.stations) == ["A", "B", "C", "D"]
    assert network.station_of["B-1"] == "B"
    assert network.platforms["B-1"] == {("R", 1)}
    assert [(p.direction_id, p.stations, p.offsets_min, p.trips) for p in network.patterns] == [
        (0, ("A", "B", "C"), (0, 3, 6), 109),
        (0, ("A", "B", "D"), (0, 2, 4), 19),
        (1, ("C", "B", "A"), (0, 3, 6), 109),
    ]


def test_near_namesakes_without_a_parent_are_one_station_and_far_ones_are_not(tmp_path):
    names = {"M": "Market", "M_N": "Market Northbound", "FAR": "Market"}
    places = {"M": (40.0, -3.0), "M_N": (40.0005, -3.0), "FAR": (40.1, -3.0)}
    lines = [Line("R", "A M FAR", **ONE_TRAIN), Line("R", "FAR M_N A", **ONE_TRAIN)]
    network = gtfs.network(tmp_path, lines, names=names, places=places)
    assert list(network.stations) == ["A", "FAR", "M"]
    assert network.station_of["M_N"] == "M"


@pytest.mark.parametrize(
    ("route_type", "rail"), [(0, 1), (2, 1), (12, 1), (109, 1), (401, 1), (900, 1), (3, 0), (700, 0)]
)
def test_basic_and_extended_route_types(tmp_path, route_type, rail):
    network = gtfs.network(tmp_path, [Line("R", "A B", route_type=route_type, **ONE_TRAIN)])
    assert (len(network.routes), len(network.other_route_ids)) == (rail, 1 - rail)


def test_a_busway_can_be_declared_rail(tmp_path):
    tables = gtfs.tables([Line("BRT", "A B", route_type=3, **ONE_TRAIN)])
    assert list(load(tmp_path, tables, rail_routes=["BRT"]).routes) == ["BRT"]


def test_buses_under_a_rail_lines_name_and_colour_are_track_without_trains(tmp_path):
    lines = [
        Line("rail", "A B", name="C9"),
        Line("bus", "B C", name="C9", route_type=3),
        Line("elsewhere", "X Y", name="C9", route_type=3),
    ]
    tables = gtfs.tables(lines)
    tables["routes"] = [
        [*row, "route_color" if not n else "F3972A"] for n, row in enumerate(tables["routes"])
    ]
    network = load(tmp_path, tables)
    assert {pattern.route_id for pattern in network.patterns} == {"rail"}
    assert {pattern.route_id for pattern in network.replaced_patterns} == {"bus"}
    assert network.other_route_ids == {"elsewhere"}


def test_routes_of_one_name_are_one_line_only_where_they_share_track(tmp_path):
    lines = [Line("out", "A B C", name="C1"), Line("back", "C B", name="C1"), Line("far", "X Y", name="C1")]
    routes = gtfs.network(tmp_path, lines).routes
    assert routes["out"].line == routes["back"].line != routes["far"].line


def test_ids_stay_text(tmp_path):
    network = gtfs.network(tmp_path, [Line("NA", "007 7 NA null 1e3", **ONE_TRAIN)])
    assert network.patterns[0].route_id == "NA"
    assert network.patterns[0].stations == ("007", "7", "NA", "null", "1e3")


@pytest.mark.parametrize(
    ("clocks", "offsets_min"),
    [
        (["23:50:00", "24:00:00", "25:10:00", "25:10:30"], (0, 10, 80, 80.5)),
        (["8:00", "8:02", "08:05", "8:09"], (0, 2, 5, 9)),
        (["08:00:00", "", "", "08:09:00"], (0, 3, 6, 9)),
        (["23:58:00", "00:00:00", "00:02:00", "00:05:00"], (0, 2, 4, 7)),
        (["11:58:00 AM", "12:00:00 PM", "12:30 pm", "1:00:00 PM"], (0, 2, 32, 62)),
    ],
    ids=["past 24:00", "no seconds", "between timepoints", "wrapped at midnight", "12-hour clock"],
)
def test_times(tmp_path, clocks, offsets_min):
    assert load(tmp_path, with_times(one_train(), *clocks)).patterns[0].offsets_min == offsets_min


def test_a_stop_where_nobody_may_board_or_alight_is_not_a_call(tmp_path):
    tables = one_train()
    for row, flags in zip(
        tables["stop_times"], [("pickup_type", "drop_off_type"), "01", "11", "00", "10"], strict=True
    ):
        row += flags
    assert load(tmp_path, tables).patterns[0].stations == ("A", "C", "D")


def test_no_direction_id(tmp_path):
    tables = gtfs.tables([Line("R", "A B")])
    tables["trips"] = [row[:3] for row in tables["trips"]]
    patterns = load(tmp_path, tables).patterns
    assert [(p.direction_id, p.stations) for p in patterns] == [(None, ("A", "B")), (None, ("B", "A"))]


def test_a_circular_line_ends_where_it_starts(tmp_path):
    assert load(tmp_path, one_train("A B C A")).patterns[0].stations == ("A", "B", "C", "A")


def test_walks_between_stations(tmp_path):
    tables = one_train(transfers=[("A", "B", 90), ("A", "A", 60), ("C", "D", "")], platforms=True)
    walks = load(tmp_path, tables).transfer_min
    assert walks == {("A", "B"): 1.5, ("C", "D"): pytest.approx(17, abs=0.1)}


@pytest.mark.parametrize(
    ("table", "column", "value", "message"),
    [
        ("stops", 2, "140", r"stops.txt: stop 007: '140', .* is no latitude and longitude"),
        ("routes", 4, "metro", r"route_type 'metro' is not a number"),
        ("calendar", 8, "01/02/2024", r"start_date '01/02/2024' is not a date written YYYYMMDD"),
        ("agency", 3, "Mars/Olympus", r"agency_timezone 'Mars/Olympus' is not a time zone"),
        ("trips", 1, "unheard-of", r"no day on which any train's service_id runs"),
        ("trips", 2, "unheard-of", r"has no row for any rail trip_id"),
    ],
)
def test_a_bad_cell_that_leaves_nothing_to_go_by_is_named(tmp_path, table, column, value, message):
    tables = one_train("007 B")
    tables[table][1][column] = value
    with pytest.raises(InputError, match=message):
        load(tmp_path, tables)


def test_a_timetable_needs_times(tmp_path):
    with pytest.raises(InputError, match="only trips with fewer than two timed calls"):
        load(tmp_path, with_times(one_train("A B"), "08:00:00", ""))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "stations"),
    [
        ("bart/gtfs.zip", 48),
        ("bart/gtfs_2018.zip", 48),
        ("cities/caltrain/gtfs.zip", 31),
        ("cities/mexico-city/gtfs.zip", 220),
        ("cities/portland/gtfs.zip", 70),
        ("cities/seattle/gtfs.zip", 44),
        ("cities/singapore/gtfs.zip", 181),
        ("cities/washington/gtfs_2025-10.zip", 98),
        ("madrid-metro/gtfs.zip", 230),
        ("mbta/gtfs.zip", 118),
        ("mta/gtfs.zip", 496),
        ("renfe/gtfs.zip", 917),
        ("renfe/gtfs_madrid.zip", 93),
        ("spec-samples/bullrunner-gtfs.zip", 0),
        ("spec-samples/sample-feed-1.zip", 0),
        ("spec-samples/testagency.zip", 17),
    ],
)
def test_real_timetables_load(name, stations):
    network = load_network(shared(f"data/{name}"))
    assert len(network.stations) == stations
    assert bool(network.notes) == ("testagency" in name)  # Its stations are hundreds of kilometres apart.
