import pytest

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.errors import InputError
from busbridge.planning.planner import Planner
from busbridge.runtime.owning.foreign_snapshots import check_belongs
from busbridge.settings.root import NetworkSettings
from tests.support import feeds
from tests.support.service import DOUBT, EAST

FOREIGN = feeds.alert("x", route="U1", stops="north south east")
BUSES = [feeds.alert(f"bus {n}", route=f"bus {n}", stops=[f"kerb {n}"]) for n in range(20)]
NEW_ROUTE = feeds.alert("x", route="U1")


@pytest.fixture(scope="module")
def check(timetable):
    planner = Planner.load(NetworkSettings(gtfs=timetable))

    def check(alerts, keyed_otherwise):
        snapshot = decode_snapshot(feeds.feed(*alerts), "test")
        check_belongs(snapshot, planner.network, lambda: planner.reader.read(snapshot), keyed_otherwise)

    return check


@pytest.mark.parametrize(
    ("alerts", "keyed_otherwise"),
    [([], True), ([EAST], True), ([DOUBT], True), ([EAST, *BUSES], True), ([NEW_ROUTE], False)],
    ids=["empty", "ours", "a new stop", "with buses that the timetable leaves out", "a new route"],
)
def test_a_snapshot_that_may_be_ours_is_taken(check, alerts, keyed_otherwise):
    check(alerts, keyed_otherwise)


@pytest.mark.parametrize(
    ("alerts", "keyed_otherwise"),
    [
        ([FOREIGN], False),
        ([NEW_ROUTE], True),
        ([FOREIGN, feeds.alert("y", stops="west up")], False),
        ([FOREIGN, feeds.alert("y", selectors=[{"route_type": 1}])], False),
        ([feeds.alert("y", selectors=[{"agency_id": "elsewhere"}])], False),
        ([*BUSES, feeds.alert("y")], False),
    ],
    ids=[
        "other ids",
        "another key",
        "a route id in common",
        "a mode in common",
        "another agency",
        "one of many",
    ],
)
def test_another_citys_is_refused(check, alerts, keyed_otherwise):
    with pytest.raises(InputError, match="another network's"):
        check(alerts, keyed_otherwise)
