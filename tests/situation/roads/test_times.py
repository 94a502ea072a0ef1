import numpy as np
import pytest

from busbridge.errors import InputError
from busbridge.railway.network.geometry import Point
from busbridge.railway.network.hours import Hour
from busbridge.railway.network.lookup import StationLookup
from busbridge.settings.roads import RoadSettings
from busbridge.situation.roads.estimate import RoadEstimate
from busbridge.situation.roads.osrm import Osrm
from busbridge.situation.roads.times import RoadTimes
from tests.benchmarks import road_times
from tests.support.shared import shared
from tests.support.situations import said

NIGHT, PEAK = Hour("weekday", 3, 1), Hour("weekday", 8, 1)
AS_ROUTED = {"osrm_factor": 1, "access_min": 0, "osrm_timeout_s": 60}


def roads(network, **settings):
    return RoadTimes(network, StationLookup(network), RoadSettings(**settings))


def drives(times, network, stations="ABC", hours=(NIGHT,)):
    places = [network.stations[station] for station in stations]
    return times.between(places, places, list(hours))


@pytest.fixture
def road_file(tmp_path):
    def write(text):
        (tmp_path / "roads.csv").write_text(text)
        return tmp_path / "roads.csv"

    return write


def estimates(kilometres, stations_nearby):
    """In the peak, due north from one place, with that many stations at both ends of each drive."""
    start, ends = Point(0, 0), [Point(km / 111.195, 0) for km in kilometres]
    estimate = RoadEstimate(RoadSettings(detour=1, town_kmh=30), [start, *ends] * stations_nearby)
    return estimate.minutes([start], ends, [PEAK])[0]


def test_the_estimate_adds_town_streets_main_roads_and_open_roads():
    assert estimates([2, 9, 34], stations_nearby=7) == pytest.approx([1 + 6, 1 + 12 + 7.5, 1 + 27 + 15])


def test_a_drive_between_villages_has_less_town_and_less_traffic():
    assert estimates([9], stations_nearby=1) == pytest.approx([1 + 1.125 * (2 + 8)])


def test_the_estimate_is_slower_in_the_peak_and_marked(network):
    night, peak = (drives(roads(network), network, hours=[hour]) for hour in (NIGHT, PEAK))
    assert peak.minutes[0, 1] - 1 == pytest.approx(1.5 * (night.minutes[0, 1] - 1))
    assert not peak.minutes.diagonal().any()
    assert [assumption.estimate for assumption in peak.assumptions] == [True]


@pytest.mark.slow
def test_the_estimate_is_within_a_quarter_of_real_shuttles_on_average():
    errors = [abs(a.errors(RoadSettings())).mean() for a in road_times.agencies(shared("data")).values()]
    assert (len(errors), np.mean(errors) < 0.25) == (7, True)


def test_a_file_serves_both_ways_and_along_a_chain(network, road_file):
    path = road_file("from,to,minutes\nA,B,20\nB,A,25\nStation B,Station C,7\n")
    found = drives(roads(network, file=path), network)
    assert found.minutes.tolist() == [[0, 20, 27], [25, 0, 7], [32, 7, 0]]
    assert [(a.text, a.estimate) for a in found.assumptions] == [("Road times come from roads.csv.", False)]


def test_a_bad_row_is_named_and_the_rest_is_used(network, road_file):
    path = road_file("from,to,minutes\nA,B,20\nB,C,\nTotal,,20\n")
    found = drives(roads(network, file=path), network)
    assert found.minutes[0, 1] == 20
    assert "1 row is left out (line 3: an empty cell)" in said(found)


def test_the_narrowest_row_that_holds_is_used_and_the_rest_is_estimated(network, road_file):
    times = roads(network, file=road_file("from,to,minutes,hour,day\nA,B,10,,\nA,B,30,7-9,weekday\n"))
    assert drives(times, network, hours=[PEAK]).minutes[0, 1] == 30
    assert drives(times, network, hours=[Hour("sunday", 8, 1)]).minutes[0, 1] == 10
    across = drives(times, network, "ABCD", hours=[Hour("weekday", 8, 0.25), Hour("weekday", 9, 0.75)])
    assert across.minutes[0, 1] == 15
    assert 2 < across.minutes[2, 3] < 10
    assert "10 of 12 road times are estimated" in said(across)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,Z,5,", "line 2: the timetable has no rail station 'Z'"),
        ("A,B,0,", "line 2: minutes must be above zero"),
        ("A,B,5,soon", "line 2: 'soon' is not an hour"),
        ("A,B,300,", "set roads.unit"),
        ("", "no driving times"),
    ],
)
def test_a_bad_file_is_refused(network, road_file, rows, cause):
    with pytest.raises(InputError, match=cause):
        roads(network, file=road_file(f"from,to,minutes,hour\n{rows}"))


def test_osrm_is_asked_once_and_slowed_by_traffic(network, osrm):
    times = roads(network, osrm_url=f"{osrm.url}/routing?key=k", **AS_ROUTED)
    assert drives(times, network).minutes == pytest.approx(np.array([[0, 12, 24], [24, 0, 12], [48, 24, 0]]))
    assert drives(times, network, "CA", [PEAK]).minutes[1, 0] == pytest.approx(36)
    (request,) = osrm.requests
    assert request.startswith("/routing/table/v1/driving/-2.9")
    assert "key=k" in request


def test_the_file_beats_osrm(network, osrm, road_file):
    times = roads(network, osrm_url=osrm.url, file=road_file("from,to,minutes\nA,B,5\n"), **AS_ROUTED)
    assert drives(times, network).minutes[0] == pytest.approx([0, 5, 24])


@pytest.mark.parametrize("told", [("distance", "location"), ("location",), ()])
def test_places_beyond_the_map_are_estimated(network, osrm, told):
    osrm.east_edge, osrm.told = network.stations["B"].lon + 0.001, told
    found = drives(roads(network, osrm_url=osrm.url, **AS_ROUTED), network, "ABCD")
    estimated = drives(roads(network, access_min=0), network, "ABCD").minutes
    assert found.minutes[0, 1] == pytest.approx(12)
    assert found.minutes[2, 3] == estimated[2, 3]
    if told:
        assert (found.minutes[2:] == estimated[2:]).all()
        assert (found.minutes[:, 2:] == estimated[:, 2:]).all()
        assert "no road near Station C and Station D" in said(found)


def test_a_pair_with_no_route_is_estimated(network, osrm):
    osrm.canned = 200, '{"code": "Ok", "durations": [[0, null], [600, 0]]}'
    found = drives(roads(network, osrm_url=osrm.url, **AS_ROUTED), network, "AB")
    estimate = drives(roads(network, access_min=0), network, "AB").minutes[0, 1]
    assert sorted([found.minutes[0, 1], found.minutes[1, 0]]) == pytest.approx([estimate, 10])
    assert "1 of 2 road times are estimated" in said(found)


@pytest.mark.parametrize(
    ("canned", "cause"),
    [
        ((400, '{"code": "TooBig", "message": "Too many table coordinates"}'), "it answered 'TooBig'"),
        ((502, "<html>Bad gateway</html>"), "(HTTP 502) was not a table"),
        ((200, '{"code": "Ok", "durations": [[1]]}'), "wrong size"),
        ((200, '{"code": "Ok", "durations": [[-1]]}'), "not a table"),
    ],
)
def test_a_bad_answer_falls_back_on_the_estimate_and_says_so(network, osrm, canned, cause):
    osrm.canned = canned
    found = drives(roads(network, osrm_url=f"{osrm.url}?key=secret", osrm_timeout_s=60), network)
    assert (found.minutes == drives(roads(network), network).minutes).all()
    assert cause in said(found)
    assert "secret" not in said(found)


def test_a_silent_server_is_given_up_on(network, osrm):
    osrm.may_answer.clear()
    found = drives(roads(network, osrm_url=osrm.url, osrm_timeout_s=0.05), network)
    assert "did not answer within 0.05 s" in said(found)
    assert np.isfinite(found.minutes).all()


def test_a_server_that_failed_is_left_alone_for_a_minute(network, osrm):
    now = [0]
    client, places = Osrm(osrm.url, "driving", 60, clock=lambda: now[0]), list(network.stations.values())
    osrm.canned = 400, '{"code": "NoTable"}'
    client.minutes(places, places)
    osrm.canned = None
    assert "NoTable" in client.minutes(places, places).failure
    now[0] = 61
    routed = client.minutes(places, places)
    assert (np.isfinite(routed.minutes).all(), routed.failure, len(osrm.requests)) == (True, "", 2)
