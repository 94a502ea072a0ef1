import pytest

from busbridge.alerts.closures.model import Closure
from busbridge.board.map.tracks import tracks_during
from tests.support import gtfs


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    lines = [gtfs.Line("R", "A B C D E"), gtfs.Line("R", "A C E"), gtfs.Line("S", "X C Y")]
    return gtfs.network(tmp_path_factory.mktemp("gtfs"), lines)


@pytest.mark.parametrize(
    ("kind", "stations", "direction_id", "running", "closed", "unserved"),
    [
        ("segment_closed", "ABCDE", None, "CX CY", "AB BC CD DE", "ABDE"),
        ("segment_closed", "BCD", None, "AB CX CY DE", "BC CD", ""),
        ("segment_closed", "ABC", 1, "AB BC CD CX CY DE", "AB BC", ""),
        ("station_closed", "B", None, "AB BC CD CX CY DE", "", "B"),
        ("route_closed", "ECABD", None, "CX CY", "AB BC CD DE", "ABDE"),
    ],
)
def test_only_stations_that_no_train_reaches_are_crossed_out(
    network, kind, stations, direction_id, running, closed, unserved
):
    closure = Closure(kind=kind, route_ids=("R",), stations=tuple(stations), direction_id=direction_id)
    tracks = tracks_during(network, [closure])
    assert sorted(map("".join, tracks.running)) == running.split()
    assert sorted(map("".join, tracks.closed)) == closed.split()
    assert tracks.unserved == set(unserved)
