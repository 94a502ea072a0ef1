from busbridge.cli.checking.kerbs import check_kerbs
from tests.support.kerb_town import planner_for, town
from tests.support.street_map import mapped_planner


def findings(planner):
    checks = check_kerbs(planner.network, planner.settings, planner.builder.streets)
    return [(check.level, check.message) for check in checks]


def test_it_lists_the_stations_that_have_no_kerb(tmp_path):
    one_way = {"B": {"kerbs": [{"towards": "E", "name": "Gate", "lat": 40.001, "lon": -2.982}]}}
    assert findings(planner_for(tmp_path, town(served="CDE"), stations=one_way)) == [
        ("ok", "4 of 5 stations have a kerb"),
        ("warning", "no kerb (set stations.NAME.kerbs): Station A"),
        ("warning", "no kerb in some direction (set stations.NAME.kerbs): Station B"),
    ]


def test_a_timetable_of_trains_alone_gets_no_warning(tmp_path):
    ((level, message),) = findings(planner_for(tmp_path, town(served="")))
    assert (level, message.endswith("the timetable has no buses")) == ("ok", True)


def test_it_lists_the_stations_that_are_off_the_map(tmp_path):
    found = findings(mapped_planner(tmp_path, town(places={"E": (39.98, -2.93)})))
    assert ("warning", "off the map: Station E") in found
