"""Published ridership files, against direct sums of their cells."""

import csv
import gzip

import openpyxl
import pytest

from busbridge.railway.gtfs.load import load_network
from busbridge.railway.network.lookup import StationLookup
from busbridge.settings.demand import DemandSettings
from busbridge.situation.demand.file import read_counts
from tests.support.shared import shared

pytestmark = pytest.mark.slow


def weekday_trips(timetable, path, **settings):
    """All of them, and the share that has a station."""
    network = load_network(shared(f"data/{timetable}"))
    counts = read_counts(path, network, StationLookup(network), DemandSettings(**settings))
    known = sum(sum(trips.values()) for when, trips in counts.trips.items() if when.day in (None, "weekday"))
    total = known + counts.unmatched[None] + counts.unmatched["weekday"]
    return total, known / total


@pytest.mark.parametrize(("name", "first"), [("boardings_by_period.csv", 1), ("daily_entries.csv", 3)])
def test_washington(name, first):
    path = shared(f"data/cities/washington/{name}")
    direct = sum(
        float(c or 0) for row in list(csv.reader(path.read_text().splitlines()))[1:] for c in row[first:]
    )
    assert weekday_trips("cities/washington/gtfs_2025-10.zip", path) == pytest.approx((direct, 1))


@pytest.mark.parametrize(("name", "weekdays"), [("lta_2025-02.csv", 20), ("lta_6_months.csv.gz", 130)])
def test_singapore(name, weekdays):
    path = shared(f"data/cities/singapore/{name}")
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        direct = sum(
            int(r["TOTAL_TAP_IN_VOLUME"]) for r in csv.DictReader(file) if r["DAY_TYPE"] == "WEEKDAY"
        )
    columns = {"station": "PT_CODE", "trips": "TOTAL_TAP_IN_VOLUME"}
    total, matched = weekday_trips("cities/singapore/gtfs.zip", path, columns=columns, period="month")
    assert total == pytest.approx(direct / weekdays)
    assert matched > 0.98


def test_barts_workbook():
    path = shared("data/bart/Ridership_201806.xlsx")
    rows = openpyxl.load_workbook(path, data_only=True)["Avg Weekday OD"].iter_rows(values_only=True)
    own_total = max(cell for row in rows if row[0] == "Entries" for cell in row[1:] if cell)
    found = weekday_trips("bart/gtfs_2018.zip", path, codes=shared("data/bart/station-names.csv"))
    assert found == pytest.approx((own_total, 1))


def test_bostons_boardings_and_not_its_loads():
    path = shared("data/mbta/MBTA_Rail_Ridership_All.csv")
    with path.open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["day_type_name"] == "weekday"]
    direct = sum(float(row["average_ons"] or 0) for row in rows) / len({row["season"] for row in rows})
    assert weekday_trips("mbta/gtfs.zip", path) == pytest.approx((direct, 0.997), abs=0.001)
