import pytest

from busbridge.situation.demand.estimated import RIDE_HOPS
from tests.situation.demand.conftest import Demand
from tests.support import gtfs
from tests.support.situations import NOON


def riders_per_call_and_load(folder, stops, route_type):
    """On a line with 109 trains each way, and 6 riders a call before any cut."""
    line = gtfs.Line("R", [f"{n:02}" for n in range(stops)], hop_min=1, route_type=route_type)
    settings = {"weekday_profile": [1] * 24, "riders_per_call": 6, "riders_per_tram_call": 6}
    trips = Demand(gtfs.network(folder, [line]), NOON, settings).trips
    hops = sum(24 * riders * abs(int(a) - int(b)) for (a, b), riders in trips.items())
    return 24 * sum(trips.values()) / (218 * stops), hops / (218 * (stops - 1))


def test_a_long_tram_line_is_not_overfilled(tmp_path):
    boarding, load = riders_per_call_and_load(tmp_path, 40, route_type=0)
    assert load == pytest.approx(6 * RIDE_HOPS, rel=0.02)
    assert boarding < 5


@pytest.mark.parametrize(("stops", "route_type"), [(8, 0), (40, 1)], ids=["short tram", "long metro"])
def test_other_lines_keep_all_their_riders(tmp_path, stops, route_type):
    assert riders_per_call_and_load(tmp_path, stops, route_type)[0] == pytest.approx(6, rel=0.02)
