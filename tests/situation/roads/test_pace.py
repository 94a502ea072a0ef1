from datetime import timedelta

import numpy as np
import pytest

from busbridge.railway.network.geometry import Point
from tests.benchmarks import bus_pace
from tests.support.kerb_town import AT, planner_for, request_for, town
from tests.support.shared import shared
from tests.support.situations import said


def b_to_d(folder, found, at=AT, north=0):
    planner = planner_for(folder, found)
    b, d = (Point(s.lat + north, s.lon) for s in map(planner.network.stations.get, "BD"))
    return planner.builder.drive_min([b], [d], at)[0][0]


@pytest.mark.parametrize("hop_min", [2, 6])
def test_the_estimate_comes_near_the_regular_buses_time_less_their_stops(tmp_path, hop_min):
    plain, nonstop = b_to_d(tmp_path, town(served="")), 2 * (hop_min - 0.25)
    share_of_the_way = (b_to_d(tmp_path, town(hop_min=hop_min)) - plain) / (nonstop - plain)
    assert 0.75 < share_of_the_way < 1


@pytest.mark.parametrize(
    ("route", "asked"),
    [
        ({"first": "12:00"}, {}),
        ({"days": "1111100"}, {"at": AT + timedelta(days=5)}),
        ({}, {"north": 0.1}),
        ({"hop_min": 0}, {}),
    ],
    ids=["another hour", "another type of day", "another place", "placeholder times"],
)
def test_it_is_not_scaled_by_buses_that_tell_nothing_of_the_drive(tmp_path, route, asked):
    assert b_to_d(tmp_path, town(**{"hop_min": 6} | route), **asked) == b_to_d(
        tmp_path, town(served=""), **asked
    )


def test_the_agencys_table_still_comes_first_and_the_plan_says_which_is_which(tmp_path):
    (tmp_path / "roads.csv").write_text("from,to,minutes\nB,C,20\n")
    planner = planner_for(tmp_path, roads={"file": tmp_path / "roads.csv"})
    situation = planner.builder.build(request_for(planner).incidents[0], AT)
    assert situation.problem.drive_min["B"]["C"] == 20
    assert "at the pace of regular buses nearby" in said(situation)


@pytest.mark.slow
def test_the_pace_beats_the_plain_estimate_on_real_routes_that_it_has_not_seen():
    shared("data/cities/porto-alegre")
    *plain, paced = abs(np.concatenate(list(bus_pace.errors("porto-alegre").values()))).mean(axis=0)
    assert paced < 0.8 * min(plain)
