"""Riders set out only while their trains would run. Trains leave A and G every 10 minutes, 05:00 to 23:00."""

from datetime import timedelta

import pytest

from tests.support.gtfs import Line
from tests.support.situations import NOON, builder, closure, hourly, incident


def at(network, folder, hour, minute, **trips):
    made = builder(network, demand=hourly(folder, **trips))
    start = NOON.replace(hour=hour, minute=minute)
    return made.build(incident(closure("B C D E F")), start, follow_demand=timedelta(hours=2))


def test_in_the_daytime_every_rider_comes(line, tmp_path):
    situation = at(line, tmp_path, 12, 20, B_F=600)
    assert situation.problem.demand["B"]["F"] == 600 and situation.demand_profile == (1,) * 24


def test_nobody_sets_out_after_the_last_train_from_their_station(line, tmp_path):
    """The last trains leave B at 23:02 and E at 23:08 one way, and E at 23:04 the other."""
    situation = at(line, tmp_path, 22, 38, B_F=600, E_F=600, E_B=600)
    assert situation.problem.demand == {"B": {"F": 240}, "E": {"B": 260, "F": 300}}
    assert situation.displaced == pytest.approx(800)
    per_hour = [factor * 800 for factor in situation.demand_profile]
    assert per_hour == pytest.approx([1800] * 4 + [1680, 720] + [0] * 18, abs=0.1)


def test_at_dawn_riders_come_from_one_headway_before_the_first_train(line, tmp_path):
    """It leaves B at 05:02, within the horizon, and E at 05:08, which is after it."""
    situation = at(line, tmp_path, 4, 7, B_F=600, E_F=600)
    per_hour = [factor * situation.displaced for factor in situation.demand_profile]
    assert per_hour == pytest.approx([0] * 9 + [600, 1080] + [1200] * 13, abs=0.1)


def test_a_station_whose_first_train_is_after_the_horizon_still_has_riders(network_of, tmp_path):
    slow = network_of(Line("R", "A B C D E F G", hop_min=15))
    demand = at(slow, tmp_path, 4, 30, B_F=600, E_F=600).problem.demand
    assert demand["B"]["F"] > demand["E"]["F"] > 0


def test_a_long_gap_between_trains_in_the_daytime_is_not_the_night(network_of, tmp_path):
    sparse = network_of(Line("R", "A B C D E F G", headway_min=180))
    situation = at(sparse, tmp_path, 10, 30, B_F=600)
    assert situation.problem.demand["B"]["F"] == 600 and set(situation.demand_profile) == {1}


def test_the_demand_before_the_start_follows_the_hours_too(line, tmp_path):
    made = builder(line, demand=hourly(tmp_path, B_F=600))
    start = NOON.replace(hour=5, minute=12)
    situation = made.build(incident(closure("B C D E F")), start, past_demand=timedelta(minutes=30))
    assert (situation.past_demand, situation.past_profile) == ({"B": {"F": 400}}, (0, 0, 1.5, 1.5, 1.5, 1.5))
