from datetime import datetime
from zoneinfo import ZoneInfo

from busbridge.railway.network.hours import Hour, hours_between


def hours(start, end, zone):
    return hours_between(datetime.fromisoformat(start), datetime.fromisoformat(end), ZoneInfo(zone))


def test_a_horizon_is_split_at_the_local_hour_and_at_midnight():
    found = hours("2025-03-14T18:15Z", "2025-03-14T19:15Z", "Asia/Kolkata")
    assert found == [Hour("weekday", 23, 0.25), Hour("saturday", 0, 0.75)]


def test_the_hour_that_repeats_when_clocks_go_back_counts_twice():
    found = hours("2025-11-02T05:00Z", "2025-11-02T07:00Z", "America/New_York")
    assert found == [Hour("sunday", 1, 1), Hour("sunday", 1, 1)]
