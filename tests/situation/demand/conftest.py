from datetime import timedelta

import pytest

from busbridge.railway.network.area import Area
from busbridge.railway.network.lookup import StationLookup
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.load import load_demand
from tests.support import gtfs
from tests.support.situations import NOON, said

NAMES = {"A": "Alder Street", "B": "North Birch", "C": "Downtown Birch", "D": "Dóckside", "007": "Elm"}


class Demand:
    """The trips of one hour on a line of five stations."""

    def __init__(self, network, at, settings):
        source, self.warnings = load_demand(network, StationLookup(network), DemandSettings(**settings))
        area = Area(network.stations.values())
        trips = source.trips(area, 5 + 2 * area.km, at, at + timedelta(hours=1))
        self.said, self.assumptions = said(trips), trips.assumptions
        self.trips = {
            (a, b): trips.matrix[i, j]
            for a, i in area.position.items()
            for b, j in area.position.items()
            if trips.matrix[i, j]
        }

    def leaving(self, station):
        return sum(trips for (origin, _), trips in self.trips.items() if origin == station)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return gtfs.network(tmp_path_factory.mktemp("gtfs"), [gtfs.Line("R", list(NAMES))], names=NAMES)


@pytest.fixture
def demand(network, tmp_path):
    def load(text=None, at=NOON, **settings):
        if text is not None:
            settings["file"] = tmp_path / "od.csv"
            settings["file"].write_text(text, encoding="utf-8")
        return Demand(network, at, settings)

    return load
