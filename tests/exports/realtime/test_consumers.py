"""The riders' feeds and the addition to the timetable, as real journey planners take them."""

import csv
import io
import re
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from busbridge.alerts.closures.declared import closure_between
from busbridge.alerts.closures.incident import Incident
from busbridge.board.riders.routes import public_app
from busbridge.exports.gtfs import shuttle_gtfs
from busbridge.exports.realtime.feeds import feed_message
from busbridge.planning.planner import Planner
from busbridge.planning.request import PlanRequest
from busbridge.settings.root import NetworkSettings
from tests.support import gtfs
from tests.support.browser import serving
from tests.support.bulletins import FixedBulletins, bulletin
from tests.support.command import run
from tests.support.journey_planners import motis, open_trip_planner
from tests.support.service import until
from tests.support.shared import shared

pytestmark = pytest.mark.slow

MORNING = datetime.fromisoformat("2025-02-11T08:00:00-05:00")
LATER = MORNING + timedelta(minutes=25)


def planned(route, first, last, **settings):
    planner = Planner.load(NetworkSettings(solver={"work_limit": 60}, **settings))
    closure = closure_between(planner.network, route, first, last)
    incident = Incident(
        id="metro-1", alert_ids=("1",), closures=(closure,), end=MORNING + timedelta(hours=4), planned=True
    )
    return planner.network, planner.plan(PlanRequest([incident], MORNING)).plans[0]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """B to E is closed. The agency has named a kerb at B that none of its trips serves."""
    folder = tmp_path_factory.mktemp("town")
    places = {name: (40.0, -3.0 + 0.03 * n) for n, name in enumerate("ABCDEFG")}
    tables = gtfs.tables(timezone="America/New_York", platforms=True, places=places)
    tables["stops"] += [["B-street", "High Street", 40.0004, -2.97, 0, ""]]
    gtfs.write_tables(folder / "gtfs", tables)
    (folder / "od.csv").write_text("origin,destination,trips\nA,G,900\nG,A,700")
    (folder / "town.toml").write_text('gtfs = "gtfs"\n[stations.B]\nkerbs = [{ stop = "B-street" }]')
    settings = {"gtfs": folder / "gtfs", "demand": {"file": folder / "od.csv", "period": "hour"}}
    return folder, *planned("R", "B", "E", **settings, stations={"B": {"kerbs": [{"stop": "B-street"}]}})


def through_motis(timetable, shown, start, end, folder):
    """The journeys before and after, as pairs of names; having checked that every update was taken."""
    message = feed_message("trip-updates", shown)
    (folder / "feed.pb").write_bytes(message.SerializeToString())
    found = motis(timetable, folder / "feed.pb", start, end, LATER)
    assert found["taken"] == found["entities"] == len(message.entity) > 0
    return found["before"], found["after"]


def bus_departures(shown):
    stations = shown.network.stations
    calls = (call for trip in shown.disruptions[0].trips for call in trip.calls)
    return {(stations[station].name, int(at.timestamp()) // 60) for station, at in calls}


def leaves_by_bus(journey, name, shown):
    (leaving, *_) = [at for start, end, at, _ in journey if start == name != end]
    return any((name, leaving // 60 + slack) in bus_departures(shown) for slack in (-1, 0))


def test_motis_takes_every_update_and_goes_by_the_buses(town, tmp_path):
    folder, network, plan = town
    shown = bulletin(network, plan, after_min=25)
    before, after = through_motis(folder / "gtfs", shown, "A", "G", tmp_path)
    assert [leg[:2] for leg in before[0] if leg[0] != leg[1]] == [["Station A", "Station G"]]
    assert after
    for journey in after:
        assert [leg[0] for leg in journey if leg[0] != leg[1]] == ["Station A", "Station B", "Station E"]
        assert leaves_by_bus(journey, "Station B", shown)


def test_motis_goes_from_oak_grove_to_back_bay_by_the_buses(tmp_path):
    timetable = shared("data/mbta/gtfs.zip")
    shown = bulletin(*planned("Orange", "Oak Grove", "North Station", gtfs=timetable), after_min=25)
    before, after = through_motis(timetable, shown, "place-ogmnl", "place-bbsta", tmp_path)
    assert ["Oak Grove", "Back Bay"] in [leg[:2] for leg in before[0]]
    assert not any(leg[:2] == ["Oak Grove", "Back Bay"] for journey in after for leg in journey)
    assert any(leaves_by_bus(journey, "Oak Grove", shown) for journey in after)


def rides(ask):
    """The quickest journey from A to G: the mode, and the stops, of each ride."""
    places = [f'{{location: {{stopLocation: {{stopLocationId: "f:{stop}"}}}}}}' for stop in "AG"]
    found = ask(
        f"{{ planConnection(origin: {places[0]}, destination: {places[1]}, modes: {{transitOnly: true}},"
        f' dateTime: {{earliestDeparture: "{LATER.isoformat()}"}})'
        " { edges { node { legs { mode from { stop { gtfsId } } to { stop { gtfsId } } } } } } }"
    )["planConnection"]["edges"]
    legs = [leg for edge in found[:1] for leg in edge["node"]["legs"] if leg["mode"] != "WALK"]
    return [(leg["mode"], *(leg[end]["stop"]["gtfsId"][2:] for end in ("from", "to"))) for leg in legs]


def test_open_trip_planner_follows_the_feeds_through_an_outage(town, tmp_path):
    folder, network, plan = town
    done = run("addition", "--config", folder / "town.toml", "--merged", "-o", tmp_path / "gtfs.zip")
    assert done.returncode == 0, done.stderr
    source, by_train = FixedBulletins(replace(bulletin(network), now=MORNING)), [("SUBWAY", "A-0", "G-0")]

    def bridged(mode, kerb):
        return [("SUBWAY", "A-0", "B-0"), (mode, kerb, "E-0"), ("SUBWAY", "E-0", "G-0")]

    with (
        serving(public_app({"metro": source})) as url,
        open_trip_planner(tmp_path, f"{url}/api/v1/networks/metro/gtfs-rt", MORNING) as ask,
    ):

        def comes_to(expected):
            until(lambda: rides(ask) == expected, deadline_s=60, pause_s=0.5)

        assert rides(ask) == by_train
        source.shown = bulletin(network, plan, after_min=25)
        comes_to(bridged("SUBWAY", "B-0"))
        source.shown = bulletin(network, plan, after_min=25, bus_route_id="busbridge")
        comes_to(bridged("BUS", "B-street"))
        alerts = until(
            lambda: ask("{ alerts { alertDescriptionText } }")["alerts"], deadline_s=30, pause_s=0.5
        )
        assert any("replacement bus" in alert["alertDescriptionText"] for alert in alerts)
        source.shown = replace(bulletin(network), now=LATER + timedelta(minutes=1))
        comes_to(by_train)
    taken = re.findall(r"(\d+) of (\d+) update messages", (tmp_path / "otp.log").read_text())
    assert any(int(total) for _, total in taken) and all(good == total for good, total in taken)


def test_the_gtfs_export_calls_at_no_parent_station(town):
    _, network, plan = town
    with zipfile.ZipFile(io.BytesIO(shuttle_gtfs([plan]))) as feed:
        stops = {row["stop_id"] for row in csv.DictReader(io.StringIO(feed.read("stop_times.txt").decode()))}
    assert "B-street" in stops and len(stops) > 1 and stops - {"B-street"} <= network.platforms.keys()


def test_the_addition_alone_is_a_route_whose_trips_never_run(town, tmp_path):
    assert run("addition", "--config", town[0] / "town.toml", "-o", tmp_path / "rows.zip").returncode == 0
    with zipfile.ZipFile(tmp_path / "rows.zip") as rows:
        assert sorted(rows.namelist()) == ["calendar.txt", "routes.txt", "stop_times.txt", "trips.txt"]
        assert "busbridge:never,0,0,0,0,0,0,0," in rows.read("calendar.txt").decode()
        assert "B-street" in rows.read("stop_times.txt").decode()
    refused = run("addition", "--config", town[0] / "town.toml", "-o", town[0] / "gtfs" / "rows.zip")
    assert refused.returncode == 2 and "the timetable itself" in refused.stderr
