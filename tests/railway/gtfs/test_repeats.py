from datetime import UTC, datetime, timedelta

import pytest

from tests.support import gtfs
from tests.support.gtfs import Line


def calls(network, day):
    """At the first station, from 08:00 to 09:00 on that day of June 2025, whose 2nd is a Monday."""
    start = datetime(2025, 6, day, 8, tzinfo=UTC)
    return len(network.trains_calling("A", ["R"], start, start + timedelta(hours=1)))


def line(route="R", **options):
    return Line(route, "A B C", 30, both_ways=False, **options)


@pytest.mark.parametrize(
    "second",
    [{}, {"days": "0000011"}, {"days": "0011111"}, {"start_date": "20250604", "end_date": "99991231"}],
)
def test_the_same_train_twice_counts_once_on_each_day(loaded, second):
    network, notes = loaded(gtfs.tables([line(days="1111110"), line(**second)]))
    assert [calls(network, day) for day in range(2, 9)] == [2] * 7
    assert "37 trains of R again" in notes


def test_the_same_train_twice_under_one_service(loaded):
    tables = gtfs.tables([line(), line()])
    for row in tables["trips"][1:]:
        row[1] = "s0"
    assert loaded(tables)[0].patterns[0].trips == 37


@pytest.mark.parametrize("second", [{"days": "0000011"}, {"first": "05:15"}])
def test_other_days_or_other_times_are_other_trains(loaded, second):
    assert loaded(gtfs.tables([line(days="1111100"), line(**second)]))[1] == ""


@pytest.mark.parametrize(("removed", "repeated"), [(True, False), (False, True)])
def test_a_holiday_service_repeats_only_what_is_not_taken_off(loaded, removed, repeated):
    tables = gtfs.tables([line(), line(days="0000000")])
    dates = [["service_id", "date", "exception_type"], ["s1", "20250604", 1]] + [
        ["s0", "20250604", 2]
    ] * removed
    network, notes = loaded(tables | {"calendar_dates": dates})
    assert (calls(network, 4), bool(notes)) == (2, repeated)


def test_the_same_train_under_two_route_ids_is_said(loaded):
    assert "37 trains of R under two route ids" in loaded(gtfs.tables([line(), line("R2", name="R")]))[1]
