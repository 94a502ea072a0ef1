import pytest

from busbridge.errors import InputError
from tests.support import gtfs
from tests.support.gtfs import Line

PLACES = {station: (52.4 + 0.015 * n, -1.5) for n, station in enumerate("ABCDEFG")}
SLIPS = {
    "sign": lambda lat, lon: (lat, -lon),
    "exchanged": lambda lat, lon: (lon, lat),
    "decimal point": lambda lat, lon: (round(lat * 1e6), round(lon * 1e6)),
    "zeros": lambda lat, lon: (0, 0),
    "empty": lambda lat, lon: ("", ""),
    "text": lambda lat, lon: ("inf", "n/a"),
    "a wrong digit": lambda lat, lon: (lat + 1, lon),
}


def timetable(wrong, slip, places=PLACES, platforms=False, **line):
    tables = gtfs.tables([Line("R", list(places), 600, **line)], places=places, platforms=platforms)
    for row in tables["stops"]:
        if row[0] in list(wrong):
            row[2:4] = slip(*row[2:4])
    return tables


@pytest.mark.parametrize("slip", SLIPS)
@pytest.mark.parametrize("wrong", ["A", "B", "D", "G", "CD"])
def test_a_station_that_no_train_could_reach_is_put_back(loaded, slip, wrong):
    network, _ = loaded(timetable(wrong, SLIPS[slip]))
    for id_, station in network.stations.items():
        assert (station.lat, station.lon) == pytest.approx(PLACES[id_])
    assert [note.text.split()[4] for note in network.notes] == list(wrong)


def test_a_slip_of_a_few_kilometres_is_found_by_the_lines_own_speed(loaded):
    network, notes = loaded(timetable("D", lambda lat, lon: (lat, lon + 0.15), route_type=2, hop_min=3))
    assert network.stations["D"].lon == pytest.approx(-1.5)
    assert "a guess from the ride times" in notes


def test_a_platform_places_its_station(loaded):
    places = PLACES | {"D": (52.445, -1.51)}
    network, notes = loaded(timetable("D", SLIPS["zeros"], places, platforms=True))
    assert (network.stations["D"].lon, "where its platform is" in notes) == (-1.51, True)


def test_a_hop_that_is_too_quick_moves_no_station(loaded):
    places = PLACES | {station: (PLACES[station][0] + 0.08, -1.5) for station in "EFG"}
    network, notes = loaded(timetable("", None, places))
    assert {id_: (s.lat, s.lon) for id_, s in network.stations.items()} == {
        id_: pytest.approx(place) for id_, place in places.items()
    }
    assert "a position or a time is wrong" in notes


def test_a_timetable_without_positions_is_refused(loaded):
    with pytest.raises(InputError, match="stop A: '', '' is no latitude and longitude"):
        loaded(timetable("ABCDEFG", SLIPS["empty"]))
