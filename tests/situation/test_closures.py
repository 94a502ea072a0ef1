"""Each kind of closure gives the right stations to bridge and the right riders."""

import math
from datetime import timedelta

import pytest

from busbridge.railway.gtfs.load import load_network
from tests.support import gtfs
from tests.support.gtfs import Line
from tests.support.situations import NOON, all_stops, build, builder, closure, hourly, incident, said


def test_riders_leave_and_rejoin_the_railway_at_the_ends_of_a_segment(line, tmp_path):
    demand = hourly(tmp_path, A_G=100, B_F=20, G_A=70, A_D=30, D_G=5, A_C=999, E_G=999)
    situation = build(line, closure("C D E"), demand=demand)
    assert situation.problem.demand == {"C": {"D": 30, "E": 120}, "D": {"E": 5}, "E": {"C": 70}}
    assert (situation.displaced, situation.diverted) == (225, 0)
    assert all_stops(situation) == ["C D E"]


def test_a_closed_terminal(line, tmp_path):
    situation = build(line, closure("A B"), demand=hourly(tmp_path, A_G=10, G_A=20, B_G=999))
    assert situation.problem.demand == {"A": {"B": 10}, "B": {"A": 20}}


def test_one_direction_displaces_only_its_own_riders(line, tmp_path):
    problem = build(line, closure("C D E", direction=0), demand=hourly(tmp_path, A_G=100, G_A=70)).problem
    assert problem.demand == {"C": {"E": 100}}
    assert "E" not in problem.rail_min.get("C", {})
    assert problem.rail_min["E"]["C"] == pytest.approx(5 + 4)


def test_trains_run_through_a_closed_station(line, tmp_path):
    demand = hourly(tmp_path, A_G=999, A_D=10, D_A=20, D_G=30)
    situation = build(line, closure("D", kind="station_closed"), demand=demand)
    assert situation.problem.demand == {"C": {"D": 10}, "D": {"C": 20, "E": 30}}
    assert all_stops(situation) == ["C D E"]
    assert situation.problem.walk_min["D"].keys() == {"B", "C", "E", "F"}


def test_a_closed_station_at_the_end_of_a_segment_lengthens_the_bridge(line, tmp_path):
    closures = closure("B C D"), closure("D", kind="station_closed")
    situation = build(line, *closures, demand=hourly(tmp_path, A_G=10))
    assert all_stops(situation) == ["B C D E"]
    assert situation.problem.demand == {"B": {"E": 10}}


def test_stretches_that_touch_become_one(line):
    situation = build(line, closure("B C D"), closure("F E D C"))
    assert situation.closures in [(closure("B C D E F"),), (closure("F E D C B"),)]


def test_stretches_apart_are_linked_by_the_trains_between(line, tmp_path):
    situation = build(line, closure("A B"), closure("F G"), demand=hourly(tmp_path, A_G=10))
    assert all_stops(situation) == ["A B", "F G"]
    assert situation.problem.demand == {"A": {"G": 10}}
    assert situation.problem.rail_min["B"]["F"] == pytest.approx(5 + 8)


def test_a_closed_branch_leaves_the_other_running(fork, tmp_path):
    situation = build(fork, closure("C X Y"), demand=hourly(tmp_path, A_F=999, A_Z=10, F_Z=5))
    assert situation.displaced == 15
    assert situation.problem.demand["C"].keys() == {"Y"}


def test_two_closed_branches_stay_two(fork):
    assert all_stops(build(fork, closure("E D C"), closure("C X Y"))) == ["C D E", "C X Y"]


def test_a_closed_route_is_bridged_along_each_branch(fork):
    situation = build(fork, closure("Z F A C B X E Y D", kind="route_closed"))
    assert all_stops(situation) == ["A B C D E F", "A B C X Y Z"]
    assert not situation.problem.rail_min


def test_an_express_is_cut_though_it_calls_at_no_closed_station(network_of, tmp_path):
    network = network_of(Line("R", "A B C D E F G"), Line("R", "A G", hop_min=5))
    situation = build(network, closure("C D E"), demand=hourly(tmp_path, A_G=100))
    assert situation.problem.demand == {"C": {"E": 100}}


def test_a_local_is_cut_though_the_alert_lists_only_express_stations(network_of, tmp_path):
    network = network_of(Line("R", "A B C D E F G"), Line("R", "A C F G"))
    situation = build(network, closure("C F"), demand=hourly(tmp_path, D_G=10))
    assert all_stops(situation) == ["C D E F"]
    assert situation.problem.demand == {"D": {"F": 10}}


@pytest.fixture(scope="module")
def circle(network_of):
    angles = {station: k * math.tau / 8 for k, station in enumerate("ABCDEFGH")}
    places = {s: (40 + 0.03 * math.sin(angle), 0.04 * math.cos(angle)) for s, angle in angles.items()}
    return network_of(Line("R", "A B C D E F G H A"), places=places)


def test_a_circle_still_runs_the_long_way_round(circle):
    situation = build(circle, closure("C D"))
    assert all_stops(situation) == ["C D"]
    assert situation.problem.rail_min["C"]["D"] > 7 * 2


def test_a_circle_closed_all_but_one_hop_keeps_that_hop(circle):
    assert build(circle, closure("A B C D E F G H")).problem.rail_min["A"]["H"] == pytest.approx(5 + 2)


def test_a_closed_circle_is_covered_by_two_halves(circle):
    situation = build(circle, closure("A B C D E F G H", kind="route_closed"))
    assert all_stops(situation) == ["A B C D E", "A H G F E"]


def test_turn_backs_widen_a_closure_to_the_next_one_or_to_the_terminal(line):
    situation = build(line, closure("C D"), rail={"turn_backs": {"R": ["Station B"]}})
    assert situation.closures == (closure("B C D E F G"),)
    assert "widened" in said(situation)


def test_widening_into_a_trunk_cuts_the_other_branch_too(fork):
    situation = build(fork, closure("D E"), rail={"turn_backs": {"R": ["B", "E", "Y"]}})
    assert all_stops(situation) == ["B C D E", "B C X Y"]


def test_a_circle_widens_across_the_station_where_its_trips_begin(circle):
    situation = build(circle, closure("A B"), rail={"turn_backs": {"R": ["G", "C"]}})
    assert situation.closures == (closure("G H A B C"),)


def test_there_are_no_buses_at_night_until_shortly_before_the_first_train(line):
    situation = build(line, closure("A B"), at=NOON.replace(hour=1))
    assert situation.problem is None
    assert "until 05:00" in situation.no_bus_reason
    assert situation.replan_at == NOON.replace(hour=4, minute=30)
    assert build(line, closure("A B"), at=situation.replan_at).problem


def test_a_gap_between_rare_trains_is_not_the_night(network_of):
    network = network_of(Line("R", "A B C", headway_min=60))
    assert build(network, closure("A B"), at=NOON.replace(minute=20), model={"horizon_min": 15}).problem


def test_the_horizon_of_a_closure_to_come_starts_with_it(line):
    start = NOON + timedelta(minutes=20)
    situation = builder(line).build(incident(closure("C D"), start=start), NOON)
    assert (situation.starts_at, situation.replan_at) == (start, start + timedelta(hours=1))


def test_a_borrowed_day_is_said(line):
    assert "stand in" in said(build(line, closure("C D"), at=NOON.replace(year=2019)))
    assert "stand in" not in said(build(line, closure("C D")))


def test_a_station_that_the_timetable_has_lost_is_said(line):
    situation = build(line, closure("F G H"))
    assert all_stops(situation) == ["F G"]
    assert "No train in the timetable calls at H" in said(situation)


def test_a_line_that_the_timetable_lists_without_trains_is_left_to_a_person(tmp_path):
    tables = gtfs.tables()
    tables["routes"].append(["T", "metro", "Trolley", "", 0])
    network = load_network(gtfs.write_tables(tmp_path, tables))
    trolley = closure("", route="T", kind="route_closed")
    alone = build(network, trolley)
    assert alone.closures == (trolley,)
    assert "a person must decide" in alone.no_bus_reason
    assert "No bus is planned for Trolley" in said(build(network, trolley, closure("C D")))
