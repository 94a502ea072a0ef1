"""Timetables that name their stations otherwise than alerts do, and texts for several lines."""

import pytest

from busbridge.alerts.decoding.model import Alert, Selector, Snapshot
from busbridge.alerts.reading.profiles import find_profile
from busbridge.alerts.reading.reader import AlertReader
from busbridge.railway.gtfs.stops import GtfsStop, fold_stations
from tests.support import gtfs

NAMES = {"A": "Perth Station", "B": "East Perth", "C": "Cem. Gates", "D": "Elm Pk", "E": "Oak Park"}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    lines = [gtfs.Line(id_, "A B C D E", 120, name=id_) for id_ in ("Red", "Blue")]
    network = gtfs.network(tmp_path_factory.mktemp("perth"), lines, names=NAMES, timezone="Australia/Perth")

    def read(header, routes=("Red",)):
        alert = Alert("1", header=header, selectors=tuple(Selector(route_id=id_) for id_ in routes))
        (found,) = AlertReader(network, find_profile("standard", {})).read(
            Snapshot(None, False, (alert,), ())
        )
        closed = [f"{'/'.join(c.route_ids)} {''.join(c.stations)}" for c in found.closures]
        return closed if found.verdict == "closure" else found.verdict

    return read


@pytest.mark.parametrize(
    ("ends", "expected"),
    [
        ("Perth and Oak Park", ["Red ABCDE"]),
        ("East Perth and Oak Park", ["Red BCDE"]),
        ("Cemetery Gates and Elm Park", ["Red CD"]),
        ("Cemetery Gates and Oak Parkway", "review"),
    ],
)
def test_the_citys_name_and_short_forms(read, ends, expected):
    assert read(f"No trains between {ends}") == expected


def test_each_line_has_its_own_stretch(read):
    text = (
        "Red Line: no trains between Perth and East Perth. Blue Line: no trains between Elm Pk and Oak Park."
    )
    assert read(text, ["Red", "Blue"]) == ["Red AB", "Blue DE"]


def test_platforms_named_by_direction_are_one_station():
    stops = {}
    for n, name in enumerate(["Alder", "Birch", "Cedar", "Dock - Quay", "Main & 1st"]):
        stops[f"n{n}"] = GtfsStop(f"NB {name} Metro Station", f"51.0{n}", "0.1", "")
        stops[f"s{n}"] = GtfsStop(f"SB {name.replace(' - ', '/')} Staion", f"51.0{n}", "0.1001", "")
        stops[f"t{n}"] = GtfsStop(f"SB {name} Metro Station", f"51.0{n}", "0.1002", "")
    stops["x"] = GtfsStop("NB Main & 2nd Metro Station", "51.04", "0.101", "")
    stations, station_of = fold_stations(stops, stops.keys(), 200)
    assert sorted(stations) == ["n0", "n1", "n2", "n3", "n4", "x"]
    assert stations[station_of["s3"]].name == "Dock - Quay Metro Station"
