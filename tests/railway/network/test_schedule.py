from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from busbridge.railway.gtfs.load import load_network
from busbridge.settings.timetable import TimetableSettings
from tests.support import gtfs
from tests.support.gtfs import Line

HOUR = timedelta(hours=1)
WEEKDAYS, SATURDAYS = "1111100", "0000010"
JANUARY = {"start_date": "20240101", "end_date": "20240131", "both_ways": False}


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def load(folder, lines, **more):
    return load_network(gtfs.write_tables(folder, gtfs.tables(lines) | more), TimetableSettings(cache=False))


def rates(network, start, hours=1, **options):
    service = network.service(at(start), at(start) + hours * HOUR, **options)
    return {
        "".join(p.stations): round(rate, 6) for p, rate in service.trains_per_hour.items()
    }, service.borrowed_day


def exceptions(*rows):
    return [["service_id", "date", "exception_type"], *rows]


def test_trains_per_hour_by_day_and_time(tmp_path):
    lines = [Line("R", "A B C", days=WEEKDAYS, **JANUARY), Line("R", "A B", 30, days=SATURDAYS, **JANUARY)]
    network = load(tmp_path, lines)
    assert rates(network, "2024-01-10T08:03") == ({"ABC": 6}, None)
    assert rates(network, "2024-01-13T08:00") == ({"AB": 2}, None)
    assert rates(network, "2024-01-14T08:00") == ({}, None)
    assert rates(network, "2024-01-10T02:00") == ({}, None)
    assert rates(network, "2024-01-10T00:00", hours=24) == ({"ABC": round(109 / 24, 6)}, None)


def test_trains_after_midnight_belong_to_the_day_before(tmp_path):
    network = load(tmp_path, [Line("R", "A B", 30, first="23:00", last="25:00", days=SATURDAYS, **JANUARY)])
    assert rates(network, "2024-01-14T00:00") == ({"AB": 2}, None)
    assert rates(network, "2024-01-13T00:00") == ({}, None)
    calls = network.trains_calling("B", ["R"], at("2024-01-13T23:32"), at("2024-01-14T01:02"))
    assert calls == [at("2024-01-13T23:32"), at("2024-01-14T00:02"), at("2024-01-14T00:32")]


@pytest.mark.parametrize(("day", "utc_hour"), [("2024-03-30", 7), ("2024-03-31", 6), ("2024-10-27", 7)])
def test_the_0800_train_leaves_at_0800_when_the_clocks_change(tmp_path, day, utc_hour):
    network = gtfs.network(
        tmp_path, [Line("R", "A B", first="08:00", last="08:00", both_ways=False)], timezone="Europe/Madrid"
    )
    midnight = datetime.fromisoformat(day).replace(tzinfo=ZoneInfo("Europe/Madrid"))
    (call,) = network.trains_calling("A", ["R"], midnight, midnight + 20 * HOUR)
    assert (call.hour, call.astimezone(UTC).hour) == (8, utc_hour)


def test_frequencies_repeat_a_trip(tmp_path):
    frequencies = [
        ["trip_id", "start_time", "end_time", "headway_secs"],
        ["s0-0-0", "07:00:00", "10:00:00", 300],
        ["s0-0-0", "10:00:00", "12:00:00", 900],
    ]
    network = load(
        tmp_path, [Line("R", "A B", first="00:00", last="00:00", **JANUARY)], frequencies=frequencies
    )
    assert network.patterns[0].trips == 36 + 8
    assert rates(network, "2024-01-10T08:00") == ({"AB": 12}, None)
    assert rates(network, "2024-01-10T00:00") == ({}, None)
    calls = network.trains_calling("B", ["R"], at("2024-01-10T09:55"), at("2024-01-10T10:20"))
    assert [f"{call:%H:%M}" for call in calls] == ["09:57", "10:02", "10:17"]


def test_only_calendar_dates(tmp_path):
    tables = gtfs.tables([Line("R", "A B", both_ways=False)])
    del tables["calendar"]
    tables["calendar_dates"] = exceptions(["s0", "20240110", 1], ["s0", "2024-01-12", 1])
    network = load_network(gtfs.write_tables(tmp_path, tables), TimetableSettings(cache=False))
    assert rates(network, "2024-01-12T08:00") == ({"AB": 6}, None)
    assert rates(network, "2024-01-11T08:00") == ({}, None)
    assert rates(network, "2025-06-07T08:00") == ({"AB": 6}, date(2024, 1, 12))


def test_a_lapsed_calendar_borrows_the_nearest_such_weekday(tmp_path):
    lines = [Line("R", "A B C", days=WEEKDAYS, **JANUARY), Line("R", "A B", 30, days=SATURDAYS, **JANUARY)]
    network = load(tmp_path, lines)
    assert rates(network, "2026-06-06T08:00") == ({"AB": 2}, date(2024, 1, 27))
    assert rates(network, "2020-06-03T08:00") == ({"ABC": 6}, date(2024, 1, 3))
    assert rates(network, "2026-06-07T08:00") == ({}, date(2024, 1, 28))


@pytest.fixture
def with_works(tmp_path):
    """On Wednesday 31 January the timetable cuts the line short, and on the 24th it runs nothing."""
    lines = [Line("R", "A B C", **JANUARY), Line("R", "A B", days="0000000", **JANUARY)]
    dates = exceptions(["s0", "20240131", 2], ["s1", "20240131", 1], ["s0", "20240124", 2])
    return load(tmp_path, lines, calendar_dates=dates)


def test_a_holiday_or_a_day_of_works_is_not_borrowed(with_works):
    assert rates(with_works, "2024-02-07T08:00") == ({"ABC": 6}, date(2024, 1, 17))


def test_the_usual_service_of_a_day_of_works(with_works):
    assert rates(with_works, "2024-01-31T08:00") == ({"AB": 6}, None)
    assert rates(with_works, "2024-01-31T08:00", usual=True) == ({"ABC": 6}, date(2024, 1, 17))
    assert rates(with_works, "2024-01-30T08:00", usual=True) == ({"ABC": 6}, None)


def test_only_the_lapsed_route_borrows_and_a_replaced_one_does_not(tmp_path):
    lines = [
        Line("new", "A B C", both_ways=False),
        Line("old", "A B", **JANUARY),
        Line("lapsed", "X Y", **JANUARY),
    ]
    network = load(tmp_path, lines)
    assert rates(network, "2024-06-05T08:00") == ({"ABC": 6, "XY": 6}, date(2024, 1, 31))
    assert list(network.service(at("2024-06-05T08:00"), at("2024-06-05T09:00")).borrowed_days) == ["lapsed"]
