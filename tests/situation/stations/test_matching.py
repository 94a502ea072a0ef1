import pytest

from busbridge.railway.network.lookup import StationLookup
from busbridge.situation.stations.matching import Matcher
from tests.support import gtfs
from tests.support.gtfs import Line

NAMES = {
    "101": "Alder",
    "1": "Birch Boulevard Station",
    "NS3": "Cedar (Old Town)",
    "R4": "86 St",
    "B4": "86 St",
    "X1": "Cross Upper",
    "X2": "Cross Lower",
}


@pytest.fixture(scope="module")
def matcher(tmp_path_factory):
    lines = [Line("Red", "101 1 NS3 R4 X1", 600), Line("Blue", "B4 X2", 600, hop_min=9)]
    places = {"X1": (40.0, -2.94), "X2": (40.001, -2.94)}
    network = gtfs.network(tmp_path_factory.mktemp("gtfs"), lines, names=NAMES, places=places)
    return Matcher(network, StationLookup(network))


@pytest.mark.parametrize(
    ("label", "stations"),
    [
        *((label, "101") for label in ("Alder (R)", "101: Alder", "101 Alder", "Alder - Red Line", "101/B7")),
        *((label, "101") for label in ("Alder Red Line", "Alder (1)", "ALDER STN", "101.0", "Red | Alder")),
        ("Birch Blvd", "1"),
        ("Cedar", "NS3"),
        ("NS3 Cedar (Old Town) MRT", "NS3"),
        ("86 St (Blue)", "B4"),
        ("R4: 86 Street", "R4"),
        ("X1/X2", "X1 X2"),
        *((label, "") for label in ("86 St", "Alder North", "New Alder", "Zinc (1)", "101/NS3", "Alder 2")),
        *((label, "") for label in ("01/16/2026", "1:00pm")),
        ("Alder / Birch Blvd", ""),
    ],
)
def test_a_label_that_holds_one_stations_whole_name_or_id(matcher, label, stations):
    found = matcher.match([label])
    assert (found.exact | found.within).get(label, ()) == tuple(stations.split())
