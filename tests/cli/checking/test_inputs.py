import json
from datetime import UTC, datetime

import pytest

from busbridge.cli.checking.inputs import check_inputs
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.root import load_settings
from tests.support import feeds, gtfs
from tests.support.command import run
from tests.support.gtfs import Line

NOW = datetime(2025, 6, 4, 12, tzinfo=UTC)
GOOD = feeds.alert(stops="C D")
STATIONS = "A B C D E"


def check(tmp_path, alerts=(GOOD,), lines=None, **flags):
    network = gtfs.network(tmp_path / "gtfs", lines or [Line("R", STATIONS, 60)])
    (tmp_path / "alerts.pb").write_bytes(feeds.feed(*alerts))
    return check_inputs(
        network, load_settings(None, {"feed.source": str(tmp_path / "alerts.pb")} | flags), NOW
    )


def faults(report):
    return [f"{c.topic} {c.level}: {c.message}" for c in report.checks if c.level != "ok"]


def test_inputs_that_fit(tmp_path):
    report, errors = check(tmp_path)
    assert (report.fits, report.suggested_profile, faults(report), errors) == (True, "standard", [], [])


def test_a_fleet_says_its_depots_and_whether_its_size_is_a_guess(tmp_path):
    def fleet(flags):
        return next(c.message for c in check(tmp_path, **flags)[0].checks if c.topic == "fleet")

    (tmp_path / "fleet.csv").write_text("depot,count,lat,lon\nNorth,3,40,-3\nSouth,4,40.1,-3\n")
    assert fleet({}).startswith("50 buses; the number is a guess")
    assert fleet({"fleet.buses": 50}) == "50 buses"
    assert fleet({"fleet.file": tmp_path / "fleet.csv"}) == "7 buses from 2 depots"


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        (
            {"alerts": [feeds.alert(stops="B C X")]},
            "alerts warning: 1 of 3 stop ids are not in the timetable: X",
        ),
        (
            {"alerts": [feeds.alert(route="Q")]},
            "alerts problem: 1 of 1 route ids are not in the timetable: Q",
        ),
        ({"alerts": []}, "alerts warning: none in the feed"),
        ({"alerts": [feeds.alert(effect="DETOUR", stops="B C")]}, "profile warning: mbta may fit better"),
        ({"lines": [Line("R", STATIONS, 60, end_date="20250101")]}, "calendar warning: has lapsed"),
        ({"lines": [Line("R", STATIONS, 60, end_date="20250610")]}, "lapses soon"),
        ({"lines": [Line("R", STATIONS, 60), Line("S", "X Y", 60, end_date="20250101")]}, "2025-06-04 for S"),
        ({"lines": [Line("R", STATIONS, 60), Line("S", "X Y", 60, days="0000000")]}, "1 of 2 service ids"),
        ({"lines": [Line("R", STATIONS, 60, route_type=3)]}, "timetable problem: no rail route"),
        ({"timetable.rail_routes": ["BRT"]}, "settings problem: timetable.rail_routes"),
    ],
)
def test_what_does_not_fit_is_named(tmp_path, options, fault):
    report, _ = check(tmp_path, **options)
    assert any(fault in found for found in faults(report)), faults(report)
    assert report.fits == ("problem" not in fault)


def test_demand_for_an_unknown_station_is_named(tmp_path):
    (tmp_path / "demand.csv").write_text("origin,destination,trips\nA,B,100\nB,C,100\nA,Atlantis,5\n")
    report, _ = check(tmp_path, **{"demand.file": tmp_path / "demand.csv"})
    assert any(found.startswith("demand warning") and "Atlantis" in found for found in faults(report))


def test_check_says_how_demand_was_read_and_what_the_timetable_lost(tmp_path):
    tables = gtfs.tables([Line("R", STATIONS, 60)])
    tables["stop_times"][2][1] = "soon"
    (tmp_path / "demand.csv").write_text("station,entries\nA,900\nB,600\n")
    settings = load_settings(None, {"demand.file": tmp_path / "demand.csv"})
    report, _ = check_inputs(load_network(gtfs.write_tables(tmp_path / "gtfs", tables)), settings, NOW)
    assert any(c.level == "ok" and "1,500 trips on any day" in c.message for c in report.checks)
    assert any(found.startswith("timetable warning") and "'soon'" in found for found in faults(report))


def test_one_unreadable_input_does_not_hide_another(tmp_path):
    report, errors = check(
        tmp_path, **{"fleet.file": tmp_path / "no.csv", "feed.source": str(tmp_path / "no.pb")}
    )
    assert [found.split(":")[0] for found in faults(report)] == ["fleet problem", "alerts problem"]
    assert len(errors) == 2


def test_the_agencys_own_profile_is_suggested(tmp_path):
    mine = {"agency_names": ["Invented *"], "rules": [{"effects": ["NO_SERVICE"], "stops": "stretch"}]}
    report, _ = check(tmp_path, profiles={"mine": mine})
    assert (report.fits, report.suggested_profile) == (False, "mine")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("data", "flags", "code"),
    [
        (feeds.feed(GOOD), [], 0),
        (feeds.feed(feeds.alert(route="Q")), [], 1),
        (feeds.feed(), ["--strict"], 1),
        (b"", [], 2),
    ],
    ids=["fits", "does not fit", "a warning when strict", "unreadable"],
)
def test_the_commands_exit_code(tmp_path, data, flags, code):
    (tmp_path / "alerts.pb").write_bytes(data)
    timetable = gtfs.write_gtfs(tmp_path / "gtfs", [Line("R", STATIONS, 60)])
    done = run("check", "--gtfs", timetable, "--alerts", tmp_path / "alerts.pb", "--json", *flags)
    assert done.returncode == code, done.stderr
    assert json.loads(done.stdout)["fits"] == (code == 0 or bool(flags))
