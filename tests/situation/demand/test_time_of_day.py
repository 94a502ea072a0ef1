from datetime import timedelta

import pytest

from tests.support.situations import NOON

DAILY = "origin,destination,trips\nA,D,1200\nD,A,1200\n"
FLAT = [1] * 24


def test_a_days_hours_add_up_to_the_daily_total(demand):
    hours = [demand(DAILY, at=NOON.replace(hour=hour), centre=["D"]) for hour in range(24)]
    assert sum(sum(hour.trips.values()) for hour in hours) == pytest.approx(2400)
    assert hours[8].leaving("A") > 10 * hours[3].leaving("A")
    assert "time-of-day profile" in hours[8].said


def test_a_horizon_across_two_hours_takes_its_share_of_each(demand):
    found = demand("from,to,hour,trips\nA,D,12,100\nA,D,13,20\n", at=NOON + timedelta(minutes=45))
    assert found.trips == {("A", "D"): 40}


@pytest.mark.parametrize(("hour", "busier", "quieter"), [(8, "A", "D"), (17, "D", "A")])
def test_the_peak_flows_to_the_centre_and_back(demand, hour, busier, quieter):
    found = demand(DAILY, at=NOON.replace(hour=hour), centre=["Dockside"], weekday_profile=FLAT)
    assert found.leaving(busier) + found.leaving(quieter) == pytest.approx(100)
    assert 70 < found.leaving(busier) <= 80


def test_the_centre_is_where_the_busiest_stations_are(demand):
    found = demand(DAILY + "D,007,9000\n007,D,9000\n", at=NOON.replace(hour=8))
    assert found.trips["A", "D"] > 2 * found.trips["D", "A"]


def test_an_hour_that_the_file_lacks_is_scaled_from_the_others(demand):
    found = demand("from,to,hour,trips\nA,D,7,80\nD,A,7,20\n", weekday_profile=FLAT)
    assert found.trips == pytest.approx({("A", "D"): 50, ("D", "A"): 50})
    assert "no weekday figures for 12:00" in found.said


def test_a_day_that_the_file_lacks_is_scaled_from_the_nearest(demand):
    found = demand("day,from,to,trips\nweekday,A,D,2400\n", at=NOON + timedelta(days=4), weekend_profile=FLAT)
    assert found.trips == pytest.approx({("A", "D"): 40})
    assert "no sunday figures" in found.said


@pytest.mark.parametrize(
    "text",
    [
        "station,hour,entries\nA,12,50\nB,12,40\nD,12,30\n",
        "Station,11:00,12:00\nA,1,50\nB,1,40\nD,1,30\n",
        "Station name,Entries\nAlder Street,1200\nNorth Birch,960\nDockside,720\n",
    ],
)
def test_entry_counts_alone_are_sent_to_other_stations(demand, text):
    found = demand(text, weekday_profile=FLAT)
    assert [found.leaving(station) for station in "ABD"] == pytest.approx([50, 40, 30])
    assert set(found.trips) == {(a, b) for a in "ABD" for b in "ABD" if a != b}
    assert "entries only" in found.said


def test_with_no_file_demand_follows_the_trains_and_is_marked_as_an_estimate(demand):
    found = demand(weekday_profile=FLAT, riders_per_call=24)
    assert found.leaving("A") == pytest.approx(2 * 109)  # 109 trains each way, and 24 riders over 24 hours.
    assert [assumption.estimate for assumption in found.assumptions] == [True]


@pytest.mark.parametrize(("basis", "estimate"), [("counted", False), ("estimated", True), ("invented", True)])
def test_the_plan_says_where_a_files_figures_come_from(demand, basis, estimate):
    (assumption,) = demand("from,to,hour,trips\nA,D,12,5\n", basis=basis).assumptions
    assert assumption.estimate is estimate
    assert basis.removesuffix("ed") in assumption.text
