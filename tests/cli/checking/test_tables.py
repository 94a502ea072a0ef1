"""What `check` says of the agency's tables, and the settings that it prints."""

import shutil
from datetime import UTC, datetime

import pytest

from busbridge.cli.checking.inputs import check_inputs
from busbridge.planning.planner import Planner
from busbridge.railway.gtfs.load import load_network
from busbridge.settings.root import load_settings
from tests.support.samples import write_table, write_town
from tests.support.shared import ROOT

NOW = datetime(2025, 6, 4, 12, tzinfo=UTC)
FILES = {
    "demand": "demand.file",
    "roads": "roads.file",
    "history": "outage.history",
    "fleet": "fleet.file",
    "ridership": "borrowing.ridership",
}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return write_town(tmp_path_factory.mktemp("gtfs"))


@pytest.fixture(scope="module")
def check(town):
    flags = {"gtfs": town, "timetable.cache": False, "roads.regular_buses": False}
    network = load_network(town, load_settings(None, flags).timetable)

    def run(config=None, within=(), **more):
        (settings,) = load_settings(config, flags | more).each_network().values()
        return check_inputs(network, settings, NOW, within)[0], settings

    return run


def doubts(report, *topics):
    found = (check for check in report.checks if check.topic in topics and check.level != "ok")
    return [check.message for check in found if "no coordinates" not in check.message]


def test_the_samples_fit_together_and_raise_no_doubt(check, tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    flags = {"borrowing.enabled": True, "feed.source": str(tmp_path / "no.pb")}
    report, _ = check(tmp_path / "config/agency.toml", **flags)
    assert (doubts(report, *FILES, "borrowing", "settings"), report.settings) == ([], "")
    said = " ".join(check.message for check in report.checks)
    for figure in ("5,162 trips on a weekday", "5 drives", "6 outages", "41 buses", "6,350 boardings"):
        assert figure in said


@pytest.mark.parametrize(
    ("topic", "content", "doubt"),
    [
        ("demand", "station,ons,flow\nHarbour,600,900", "'ons' is read as trips, but 'flow' could be meant"),
        ("demand", "station,entries,adjusted entries\nHarbour,600,650", "'adjusted entries' could be meant"),
        ("demand", "id,station name,entries\n105,Harbour,600", "as 'Harbour' stands beside '105'"),
        ("demand", "station,entries,entries\nHarbour,600,900", "two columns are headed"),
        ("demand", "gate,hour,taps out,n\nHarbour,8,9,600", "not recognised as demand"),
        ("demand", "van,naar,reizen\nHarbour,Central,600\nCentral,Harbour,60", "not recognised as demand"),
        ("demand", "Harbour,Central,600", "no header"),
        ("demand", ",Harbour,Central\nHarbour,,600\nCentral,60,", "which way it runs"),
        ("demand", 'station,fare,entries\nHarbour,"a ""b""",600\nHarbour,é,60', "differ only in fare"),
        ("demand", "station,entries\nHarbor,600\nCentral,60", "No single station matches Harbor"),
        ("demand", "station,entries\nHarbour (B),600", "Matched by a name or id within the label"),
        ("demand", "station;entries\nHarbour;1.600", "could be a decimal or thousands"),
        ("demand", "date,station,entries\n01/04/2025,Harbour,600", "can be read two ways"),
        ("demand", "svc,station,entries\n2026-03-17,Harbour,60\n2026-03-18,Harbour,70", "going by its cells"),
        (
            "demand",
            "station,month,entries\nHarbour,2026-03,900000\nCentral,2026-03,900000",
            "more than the trains",
        ),
        ("demand", "station,6,8,10,12\nHarbour,5,50,20,9", "120 minutes apart"),
        (
            "demand",
            {"May": "station,entries\nHarbour,60", "June": "station,entries\nHarbour,70"},
            "its sheets",
        ),
        ("ridership", "route,year,ridership\n10,2025,190000", "sums over a month or a year"),
        ("ridership", "route,month,ridership\n10,2026-03,9000", "taken as an average day"),
        ("ridership", "dienst,gasten\n10,600", "not recognised as ridership"),
        (
            "ridership",
            {"2025": "route,riders\n10,600", "2026": "route,riders\n10,700"},
            "only the sheet 2025",
        ),
        ("roads", "from,to,duration\n101,102,330", "set roads.unit"),
        ("roads", "from,to,scheduled minutes,observed minutes\n101,102,5,7", "could be meant"),
        (
            "roads",
            "from,to,via,minutes\n101,102,bridge,5\n101,102,tunnel,7",
            "differ only in via are averaged",
        ),
        ("roads", "van,naar,rijtijd\nHarbour,Central,12", "not recognised as road times"),
        ("history", "duration\n4800\n1200", "Are these seconds"),
        ("history", "duration\n1.5\n0.5", "no outage of ten minutes"),
        ("history", "duration,min delay\n80,20", "could be meant"),
        ("history", "minutes,code\n80,SIGNAL\n30,POLICE", "No cause is read"),
        ("history", "minutes,cause\n80,Signal failure\n30,Leaves", "'Signal failure' and 'Leaves'"),
        ("history", "wat,storing\nx,80", "not recognised as history"),
        ("fleet", "garage,wagen\nNorth,1401\nNorth,1402", "read as bus_id or count"),
        ("history", "start,end,delay\n08:00,09:20,15", "not the time from start to end"),
        ("fleet", "depot,day,buses\nNorth,Weekday,10\nNorth,Weekend,30", "as if all were there at once"),
        ("demand", "station_id,where,entries\n105,Harbour,600", "ids and names disagree"),
        ("demand", "gate,where,n\n105,Harbour,600", "the columns station and trips"),
        ("demand", "station,average flow\nHarbour,600", "may be the riders aboard"),
        ("roads", "from,to,rijtijd\n101,102,5", "not recognised as road times"),
        ("history", "van,tot\n08:00,09:20", "the columns start and end"),
        ("fleet", "garage,buses,spares\nNorth,200,15", "'spares' could be meant"),
        ("fleet", "bus,out of service\n1401,yes\n1402,no", "all its buses are taken as available"),
        ("fleet", "bus,seats\n1401,40", "only seats"),
        ("fleet", "bus,vehicle id\n1401,y1401", "could be meant"),
        ("fleet", "bus,status\n1401,Active\n1402,Training", "'Training' are taken as available"),
    ],
)
def test_pasting_what_is_printed_settles_the_doubt(check, tmp_path, topic, content, doubt):
    flags = {FILES[topic]: write_table(tmp_path, content), "borrowing.enabled": topic == "ridership"}
    report, _ = check(**flags)
    assert any(doubt in found for found in doubts(report, topic)), doubts(report, topic)
    (tmp_path / "pasted.toml").write_text(report.settings, encoding="utf-8")
    after, _ = check(tmp_path / "pasted.toml", **flags)
    assert after.fits, (report.settings, doubts(after, topic))
    assert not any(doubt in found for found in doubts(after, topic)), report.settings


def test_settings_are_printed_for_the_network_that_was_checked(check, tmp_path):
    path = write_table(tmp_path, "station,period,entries\nHarbour,AM Peak,600\nHarbour,Off peak,60")
    report, _ = check(within=("networks", "metro"), **{"demand.file": path})
    assert report.settings == '[networks.metro.demand.periods]\n# "AM Peak" = ""\n# "Off peak" = ""'


def test_no_file_that_cannot_be_read_hides_another(check, tmp_path):
    flags = {"borrowing.enabled": True, "borrowing.protected_routes": ["99"], "stations.Atlantis.berths": 2}
    report, _ = check(**flags, **dict.fromkeys(FILES.values(), write_table(tmp_path, "no,use\nx,y")))
    problems = {check.topic for check in report.checks if check.level == "problem"}
    assert problems >= {*FILES, "borrowing", "settings"}


def test_check_and_plan_give_the_same_warnings(check, tmp_path):
    texts = {
        "demand": "station,entries\nHarbour,600\nCentral,<5",
        "roads": "from,to,minutes\n101,102,5\n102,103,",
        "history": "minutes\n80\nlong",
        "fleet": "bus\n1\n1",
        "ridership": "route,boardings\n10,600\n99,5",
    }
    for topic, text in texts.items():
        (tmp_path / f"{topic}.csv").write_text(text)
    report, settings = check(
        **{"borrowing.enabled": True}, **{FILES[t]: tmp_path / f"{t}.csv" for t in texts}
    )
    assert len(doubts(report, *FILES)) == len(texts)
    assert set(doubts(report, *FILES)) <= set(Planner.load(settings).warnings)
