import pytest

from busbridge.dispatch.borrowing.writing import assumptions_of
from busbridge.errors import InputError
from tests.support.bus_town import AT, bus_line, lender_for, lending, take, town


def lender_with(folder, text, encoding="utf-8"):
    (folder / "riders.csv").write_text(text, encoding)
    found = town(bus_line("07", 10, last="12:00"), bus_line("20", 10, last="12:00"))
    return lender_for(folder, found, ridership=folder / "riders.csv")


def boardings(lender, route="07"):
    counted = lender.ridership.counted(route, lender.days.around(AT).of_route.get)
    return {run: riders for run, riders in counted.items() if run.day == AT.date()}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("route,boardings\n07,4500\nTotal,4500\n", "utf-8-sig"),
        ("Ridership, March\n\nLínea;Passengers\r\n7;4.500,0\r\n", "cp1252"),
        ("route\tday\triders\n07\tMon-Fri\t4500\n07\tSunday\t900\n", "utf-16"),
    ],
)
def test_a_day_is_shared_among_its_trips_however_the_file_was_saved(tmp_path, text, encoding):
    found = boardings(lender_with(tmp_path, text, encoding))
    assert sum(found.values()) == pytest.approx(4500)
    by_start = {run.start_time: riders for run, riders in found.items()}
    assert by_start["08:00:00"] > by_start["11:00:00"]


def test_an_hour_holds_over_the_day(tmp_path):
    found = boardings(lender_with(tmp_path, "route,hour,boardings\n07,,4500\n07,8,120\n"))
    assert [riders for run, riders in found.items() if run.start_time[:2] == "08"] == pytest.approx([10] * 12)


def test_the_plan_names_the_routes_whose_riders_are_estimated(tmp_path):
    lender = lender_with(tmp_path, "route,boardings\n07,4500\n99,10\n")
    assert "line 3: the buses' timetable has no route '99'" in lender.warnings[0]
    offered = lending(lender)
    (said,) = (a for a in assumptions_of(offered, take(offered)) if a.topic == "demand")
    assert said.estimate
    assert said.text == "Riders of 20 are estimated, at 60 boardings a bus-hour in the peak."


def test_the_emptier_route_lends_first(tmp_path):
    for text, first in (("07,9000\n20,900", "20"), ("07,900\n20,9000", "07")):
        assert take(lending(lender_with(tmp_path, f"route,boardings\n{text}\n")))[0].trip.route == first


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("route,boardings\n07,-4\n", "line 2: -4 boardings"),
        ("route,day,boardings\n07,someday,4\n", "line 2: 'someday' is not a date or type of day"),
        ("route,hour,boardings\n07,early,4\n", "line 2: 'early' is not an hour"),
        ("route,boardings\n99,4\n", "names no route"),
        ("stop,boardings\n07,4\n", "no header row"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        lender_with(tmp_path, text)
