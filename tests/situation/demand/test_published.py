"""Tables as agencies publish them. In each, 60 riders enter at A and 20 at D in a weekday's noon hour."""

import gzip
import zipfile
from datetime import timedelta

import openpyxl
import pytest

from busbridge.errors import InputError
from tests.support.situations import NOON

FLAT = [1] * 24


def rows(heading, *times):
    """`times` are (what the row says, its share of the hour's riders)."""
    lines = [
        f"{s},{said},{riders * share:g}" for said, share in times for s, riders in (("A", 60), ("D", 20))
    ]
    return "\n".join([f"station,{heading},entries", *lines])


def columns(*times):
    lines = [
        ",".join([s, *(f"{riders * share:g}" for _, share in times)]) for s, riders in (("A", 60), ("D", 20))
    ]
    return "\n".join([",".join(["station", *(said for said, _ in times)]), *lines])


def entries(found):
    return [round(found.leaving(station), 6) for station in "AD"]


BINS = [
    [("11.0", 9), ("12.0", 1)],
    [("11 AM", 9), ("12 PM", 1)],
    [("11h", 9), ("12h", 1)],
    [("H11", 9), ("H12", 1)],
    [("hour_11", 9), ("hour_12", 1)],
    [("11a-12p", 9), ("12p-1p", 1)],
    [("11am-noon", 9), ("noon-1pm", 1)],
    [("11시-12시", 9), ("12시-13시", 1)],
    [("11:00 to 11:59", 9), ("12:00 to 12:59", 1)],
    [("1145-1200", 9), ("1200-1215", 0.25), ("1215-1300", 0.75)],
    [("930", 9), ("1130", 9), ("1200", 0.5), ("1230", 0.5)],
    [("11.5", 9), ("12", 0.5), ("12.5", 0.5)],
    [("11:30-12:30", 1), ("12:30-14:00", 1.5)],
    [("10:30", 9), ("11:30", 1.5), ("12:30", 0.5)],
    [(f"{hour}:00", 3) for hour in range(5, 24, 3)],
    [("5-7", 9), ("8-10", 9), ("11-14", 4), ("15-19", 9)],
    [("Morning (7:00-11:00)", 9), ("Lunch (11:00-13:00)", 2)],
    [("before 14", 10), ("after 14", 99)],
    [("11-12", 2), ("12-13", 1), ("11-13", 3), ("00-24", 3), ("Total", 3)],
]


@pytest.mark.parametrize("bins", BINS, ids=lambda bins: bins[1][0])
@pytest.mark.parametrize("table", [lambda *bins: rows("time", *bins), columns], ids=["rows", "columns"])
def test_bins_of_any_width_and_spelling(demand, table, bins):
    assert entries(demand(table(*bins), weekday_profile=FLAT)) == [60, 20]


@pytest.mark.parametrize(
    "text",
    [
        rows("from,to", ("11:00,13:00", 2)),
        rows("time", ("1899-12-30 12:00:00", 1)),
        rows("hour,direction", ("12,Exits", 7), ("12,Entries", 1)),
        rows("hour,kind", ("12,Tap out", 7), ("12,Transfer", 7), ("12,Tap in", 1)),
        rows("start,end", ("1200,1230", 0.5), ("1230,1300", 0.5)),
        rows("hour,week", ("12,1", 0.5), ("12,2", 1.5)),
        columns(("tap_out", 99), ("tap_in", 24)),
        columns(("total_ons", 99), ("average_ons", 24)),
        rows("hour,fare", ("12,adult", 0.75), ("12,child", 0.25), ("12,All", 1)),
        rows("hour", ("12", 1), ("12", 1)),
        rows(
            "hour,month,day", ("12,2025-02,weekday", 0.5), ("12,2025-03,weekday", 1.5), ("12,2025-03,Sat", 9)
        ),
        rows("hour,year,month,day", ("12,2025,3,11", 1), ("12,2025,3,15", 9)),
        rows("hour,date", ("12,45727", 1), ("12,45731", 9)),
        "station,hour,entries\nA,１２,６０．０\nD,12,20\n",
        rows("hour,date", ("12,Feb 2025", 0.5), ("12,Mar 2025", 1.5)),
        rows("hour,day", ("12,Mon-Thu", 0.75), ("12,Fri", 2), ("12,Holiday", 9)),
        rows("hour,day type", ("12,W", 1), ("12,A", 9), ("12,U", 9)),
        rows(
            "hour,date,day type",
            ("12,2025-03-11,L", 1),
            ("12,2025-03-12,L", 1),
            ("12,2025-03-16,F", 9),
            ("12,2025-03-19,F", 9),
        ),
        rows("hour,date,holiday", ("12,2025-03-11,No", 1), ("12,2025-03-12,Yes", 9)),
        rows("period", ("AM Peak", 10), ("Midday", 4), ("PM Peak", 10)),
        columns(("AM Peak", 10), ("Midday", 4), ("PM Peak", 10)),
        columns(("Avg Weekday", 24), ("Avg Saturday", 9), ("Total", 99)),
        columns(("2025-03-11", 12), ("2025-03-12", 36), ("2025-03-15", 99)),
        columns(("Jan 2025", 12), ("Feb 2025", 36)),
        columns(("Entries 11:00", 9), ("Exits 11:00", 9), ("Entries 12:00", 1), ("Exits 12:00", 9)),
        columns(("Weekday 12:00", 1), ("Sunday 12:00", 9)),
        columns(("Exits", 99), ("Average daily entries", 24)),
        columns(("Annual entries", 24 * 365.25)),
        "station,11:00,,12:00,\n,in,out,in,out\nA,1,1,60,1\nD,1,1,20,1\n",
        "station_id,station,hour,entries\n901,Alder Street,12,60\n902,Dockside,12,20\n",
        "station,time,entries per hour\nA,11:00-14:00,60\nD,11:00-14:00,20\n",
        "from,hour,A,D\nA,11,0,9\nD,11,9,0\nA,12,0,60\nD,12,20,0\n",
        "Exit stations,Entry stations,WEEKDAY\n,A,D\nA,0,480\nD,1440,0\n",
    ],
)
def test_days_months_and_ways_are_understood_unaided(demand, text):
    assert entries(demand(text, weekday_profile=FLAT, peak_direction_share=0.5)) == [60, 20]


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (rows("hour,mode", ("12,Train", 1), ("12,Bus", 9)), {"keep": {"Mode": "train"}}),
        (rows("hour,mode", ("12,Train", 1), ("12,Bus", 9), ("12,Boat", 9)), {"drop": {"3": ["bus", "boat"]}}),
        (rows("hour,way", ("12,in", 9), ("12,out", 1)), {"keep": {"way": "out"}}),
        (rows("period", ("Lunch", 2), ("Tea", 9)), {"periods": {"lunch": "11-13", "Tea": "15:00-17:00"}}),
        (columns(("12", 9), ("13", 1)), {"periods": {"12": "11:00-12:00", "13": "12:00-13:00"}}),
        (columns(("L", 24), ("F", 99)), {"days": {"L": "weekday", "F": "weekend"}}),
        (rows("hour,day", ("12,1", 9), ("12,2", 1)), {"days": {"1": "sunday", "2": "monday"}}),
        (rows("hour,month,day", ("12,2025-02,weekday", 20), ("12,2025-03,weekday", 21)), {"period": "month"}),
        (rows("hour,month,day", ("12,2025-01,weekday", 22)), {"period": "month", "holidays": ["2025-01-01"]}),
        (rows("hour,day", ("12,weekday", 41)), {"period": ["2025-02-01", "2025-03-31"]}),
        (columns(("Jan 2025", 24 * 31), ("Feb 2025", 24 * 28)), {"period": "month"}),
        (columns(("Paid", 18), ("Free", 6), ("Total", 99)), {"columns": {"trips": ["Paid", "Free"]}}),
        (columns(("Tapped", 24), ("11:00", 9), ("12:00", 9)), {"columns": {"station": 1, "trips": "Tapped"}}),
        (
            "source,to,station,hour,n\nB,C,A,12,60\nB,C,D,12,20",
            {"columns": {"station": "station", "trips": "n"}},
        ),
        ("station;entries\nA;1.440\nD;480\n", {"decimal_mark": ","}),
    ],
)
def test_settings_win_and_are_enough(demand, text, settings):
    assert entries(demand(text, weekday_profile=FLAT, **settings)) == [60, 20]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("B,12,<5", "1 figure is withheld or missing, and taken as 0 (line 4: '<5')"),
        ("B,12,-1", "withheld"),
        ("B,12,", "withheld"),
        ("B,12,-30", "line 4: -30 trips"),
        ("B,12,lots", "line 4: 'lots' is not a number"),
        ("B,soon,5", "line 4: 'soon' is not an hour"),
        (",12,5", "line 4: a count with no station"),
        ("B,12,1,500", "line 4: more cells than headings"),
    ],
)
def test_a_bad_row_is_named_and_the_rest_is_read(demand, row, said):
    found = demand(rows("hour", ("12", 1)) + "\n" + row)
    assert entries(found) == [60, 20]
    assert said in " ".join(found.warnings)
    assert said in found.said


def test_a_quote_that_is_never_closed_costs_no_row(demand):
    assert entries(demand('station,hour,entries\n"A,12,60\nD,12,20\n')) == [60, 20]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            rows("date", ("2025-03-10", 1), ("2025-03-11", 1), ("2025-03-12", 0.25)),
            "2025-03-12 (25% of the usual",
        ),
        (
            rows("date,hour", ("2025-03-10,8", 1), ("2025-03-10,17", 0.5), ("2025-03-11,8", 1)),
            "03-11 (hours are",
        ),
        (
            rows("date", ("2025-03-10", 1), ("2025-03-11", 1)) + "\nB,2025-03-11,9",
            "lacks North Birch on some",
        ),
        (
            rows("date", ("2025-03-10", 1), ("2025-03-11", 1)) + "\nB,2025-02-31,9",
            "'2025-02-31' is not a date",
        ),
        (rows("date", ("2025-03-10T12:00:00Z", 1)), "marks its times as UTC"),
        (columns(("8", 1), ("10", 1), ("12", 1)), "120 minutes apart: each figure is taken to cover the 60"),
        (columns(("6", 1), ("8", 1), ("10", 1), ("12", 1)), "taken to cover the 120 minutes"),
        (columns(("11:00", 1), ("lunch", 1), ("14:00", 1)), "figures under lunch are not read"),
        (rows("time", ("11:00-12:30", 1)), "covers only 30 minutes of the hour from 12:00"),
    ],
)
def test_what_looks_partial_is_said(demand, text, said):
    assert said in demand(text).said


def test_the_plan_says_how_the_file_was_understood(demand):
    text = (
        rows("month,day,note", ("2025-02,weekday,x", 20), ("2025-02,weekend,y", 4))
        + "\nZinc,2025-02,weekday,z,400"
    )
    assert demand(text, period="month").assumptions[0].text == (
        "Demand is from the counts in od.csv. It is read as entries by station, month and type of day (day)."
        " Each figure is a sum over a month, and is divided by its days"
        " (holidays are not known: demand.holidays)."
        " That makes 100 trips on a weekday (80 at known stations), 40 on a Saturday and 40 on a Sunday."
        " Not read: the column note."
    )


@pytest.mark.parametrize(
    ("text", "settings", "cause"),
    [
        ("code,tally\nA,1\n", {}, "its headings are 'code' and 'tally'; set demand.columns"),
        ("van,naar,trips\nA,D,1\nD,A,2\n", {}, "set demand.columns"),
        ("what,when,how many\nA,8,9\nZinc,8,10\nD,8,9\n", {}, "not recognised"),
        (columns(*((str(day), 1) for day in range(1, 31))), {}, "not recognised"),
        (columns(("AM Peak", 1), ("PM Peak", 1)), {}, "demand.periods"),
        ("code,tally\nA,1\n", {"columns": {"trips": "taps"}}, r"demand.columns \('taps'\): its headings are"),
        (rows("mode", ("Bus", 1)), {"keep": {"mode": "Train"}}, "mode has Bus"),
        (rows("mode", ("Bus", 1)), {"keep": {"kind": "Train"}}, "no column is headed 'kind'"),
        (rows("hour", ("12", 1), ("x", 1), ("y", 1)), {}, "4 such faults"),
        ("station;entries\nA;1.440\nB;7\nD;480\n", {}, "could be a decimal or thousands"),
    ],
)
def test_a_refusal_says_what_to_set(demand, text, settings, cause):
    with pytest.raises(InputError, match=cause):
        demand(text, **settings)


def test_the_one_sheet_of_entries_is_found(demand, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me: counted in March"])
    for name, share in (("Exits", 9), ("Entries", 1)):
        sheet = book.create_sheet(name)
        for line in columns(("11:00", 5), ("12:00", share)).splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "od.xlsx")
    found = demand(file=tmp_path / "od.xlsx")
    assert entries(found) == [60, 20]
    assert "the sheets Sheet and Exits" in found.said


def test_a_packed_file_is_read(demand, tmp_path):
    text = rows("hour", ("12", 1))
    (tmp_path / "od.csv.gz").write_bytes(gzip.compress(text.encode()))
    with zipfile.ZipFile(tmp_path / "od.zip", "w") as zipped:
        zipped.writestr("od.csv", text)
    assert (
        entries(demand(file=tmp_path / "od.csv.gz")) == entries(demand(file=tmp_path / "od.zip")) == [60, 20]
    )


def test_a_weekends_sum_is_shared_by_both_days(demand):
    text = rows("hour,month,day", ("12,2025-03,WEEKENDS/HOLIDAY", 10))
    assert entries(demand(text, at=NOON + timedelta(days=4), period="month")) == [60, 20]
