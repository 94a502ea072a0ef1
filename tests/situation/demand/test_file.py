from datetime import timedelta

import openpyxl
import pytest

from busbridge.errors import InputError
from tests.support.situations import NOON

EXPECTED = {("A", "D"): 30, ("D", "A"): 10}
SATURDAY = NOON + timedelta(days=3)


@pytest.mark.parametrize(
    "text",
    [
        "origin,destination,trips\nA,D,30\nD,A,10\n",
        "To Station;From Station;Passengers\ndockside;ALDER ST.;30\nAlder Street;Dóckside;10\n",
        "origin,destination,trips\nA,D,20\nA,D,10\nD,A,10\nTotal,,40\nSource: fare gates\n",
        "origin_name,origin_id,destination_id,riders\nx,A,D,30\ny,D,A,10\n",
        "A,D,30\nD,A,10\n",
        ",A,D\nA,,30\nD,10,-\n",
        "Trips in March\nfrom \\ to,A,D,Total\nA,0,30,30\nD,10,0,10\nTotal,10,30,40\n",
        "D,from,A,remark\n30,A,0,checked\n0,D,10,\n",
        "from,name,A,D\nA,Alder Street,0,30\nD,Dockside,10,0\n",
        "destination / origin,A,D\nA,0,10\nD,30,0\n",
        "Exit stations,Entry stations->\n,A,D,Exits\nA,0,10,10\nD,30,0,30\nEntries,30,10,40\n",
        "origin,destination,hour,trips\nA,D,12,30\nD,A,12,10\nA,D,13,99\n",
        "origin,destination,time,trips\nA,D,12:00,15\nA,D,12:30,15\nD,A,11:00-14:00,30\n",
        "2025-03-10,12,A,D,40\n2025-03-11,12,A,D,20\n2025-03-11,12,D,A,20\n2025-03-15,12,A,D,99\n",
        "date,origin,destination,trips\n2025-03-10 12:00,A,D,30\n2025-03-10T12:10:00,D,A,10\n",
        "date,hour,origin,destination,trips\n14/03/2025,12,A,D,30\n14/03/2025,12,D,A,10\n",
        "day type,origin,destination,trips\nWeekday,A,D,30\nWeekday,D,A,10\nWeekend,A,D,99\n",
    ],
)
def test_each_layout_is_recognised_unaided(demand, text):
    assert demand(text, period="hour").trips == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (",A,D\nA,0,10\nD,30,0\n", {"rows": "destinations"}),
        (
            "van,naar,reizen\nA,D,30\nD,A,10\n",
            {"columns": {"origin": "van", "destination": "naar", "trips": "reizen"}},
        ),
        ("30,D,A\n10,A,D\n", {"columns": {"trips": 1, "destination": 2, "origin": 3}}),
        ("origin,destination,trips\nQuay,A,10\nA,Quay,30\n", {"aliases": {"Quay": "Dockside"}}),
        ("origin,destination,trips\nA,D,3\nD,A,1\n", {"scale": 10}),
        ("date,from,to,trips\n01/04/2025,A,D,30\n01/04/2025,D,A,10\n", {"date_format": "%d/%m/%Y"}),
    ],
)
def test_settings_say_what_a_file_does_not(demand, text, settings):
    assert demand(text, period="hour", **settings).trips == pytest.approx(EXPECTED)


@pytest.mark.parametrize(
    ("text", "guess"),
    [
        (",A,D\nA,,30\nD,10,\n", "rows are taken as origins"),
        ("A,D,30\n", "no header"),
        ("Tag,from,to,trips\n1,A,D,3\n2,A,D,3\n", "differ only in Tag are added up"),
    ],
)
def test_a_guess_at_the_layout_is_said(demand, text, guess):
    found = demand(text)
    assert guess in found.warnings[0]
    assert guess in found.said


def test_a_code_table_and_part_of_a_name_find_the_station(demand, tmp_path):
    codes = tmp_path / "codes.csv"
    codes.write_text(",Code,Station Name\n,NB,North Birch\n,BI,Birch\n,19,Alder\n,EL,Elm\n")
    found = demand("from,to,trips\nNB,BI,1\n19,EL,2\n", codes=codes, period="hour")
    assert found.trips == {("B", "C"): 1, ("A", "007"): 2}
    assert "BI (Birch) as Downtown Birch" in found.said


def test_an_id_that_lost_its_zeros_in_a_spreadsheet_still_matches(demand):
    assert demand("from,to,trips per hour\n7,A,5\n").trips == {("007", "A"): 5}


def test_unknown_and_ambiguous_stations_are_reported_with_their_share(demand):
    found = demand("from,to,trips\nA,D,75\nBirch,A,15\nA,Zinc,10\n", period="hour")
    assert found.trips == {("A", "D"): 75}
    (warning,) = found.warnings
    assert "Birch and Zinc" in warning
    assert "25.0% of its trips" in warning
    assert warning in found.said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("origin,destination,trips\nA,D,-3\n", "line 2: -3 trips"),
        ("origin,destination,trips\nA,D,lots\n", "line 2: 'lots' is not a number"),
        ("origin,destination,trips\nA,,3\n", "line 2: a count with no station"),
        ("origin,destination,hour,trips\nA,D,peak,3\n", "line 2: 'peak' is not an hour"),
        ("date,origin,destination,trips\n01/04/2025,A,D,3\n", "set demand.date_format"),
        ("day,origin,destination,trips\nfeast,A,D,3\n", "'feast' is not a date"),
        ("origin,destination,trips\nX,Y,3\n", "set demand.codes for X and Y"),
        ("origin,destination,trips\n", "no trips"),
        ("origin,destination,am,pm\nA,D,1,2\n", "set demand.columns"),
        ("destination,trips\nA,3\n", "not recognised as demand"),
        ("station,exit gate,weather\nA,x,y\n", "not recognised as demand"),
        (",A,D\nA,0,1\nD,1,0\nA,0,2\n", "line 4: a second row for 'A'"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(demand, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        demand(text)
    assert "od.csv" in refusal.value.source


def workbook(path, **trips_by_sheet):
    book = openpyxl.Workbook()
    for name, trips in trips_by_sheet.items():
        sheet = book.create_sheet(name)
        sheet.append(["origin", "destination", "trips per hour"])
        sheet.append(["A", "D", trips])
    book.save(path)
    return path


def test_sheets_named_for_types_of_day_are_used_on_those_days(demand, tmp_path):
    path = workbook(tmp_path / "od.xlsx", Weekday=30, Saturday=7, Totals=999)
    assert demand(file=path).trips == {("A", "D"): 30}
    assert demand(file=path, at=SATURDAY).trips == {("A", "D"): 7}


def test_other_sheets_must_be_chosen(demand, tmp_path):
    path = workbook(tmp_path / "od.xlsx", May=30, June=7)
    with pytest.raises(InputError, match="to one of its sheets: May, June"):
        demand(file=path)
    assert demand(file=path, sheet="June").trips == {("A", "D"): 7}
    assert demand(file=path, sheet={"weekday": "June", "saturday": "May"}, at=SATURDAY).trips == {
        ("A", "D"): 30
    }
