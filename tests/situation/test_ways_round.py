"""Surviving trains, walks and giving up."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from busbridge.solver.problem.way_table import WayTable
from tests.support.gtfs import Line
from tests.support.situations import NOON, build, builder, closure, hourly, incident, said

FAR_APART = {station: (40, 0.03 * k) for k, station in enumerate("ABCDEFG")}


def with_bypass(network_of, stations, hop_min):
    """The line A to G, and a route Q that may call at P on its way."""
    lines = Line("R", "A B C D E F G"), Line("Q", stations, hop_min=hop_min)
    return network_of(*lines, places=FAR_APART | {"P": (40.1, 0.1)})


def test_a_rail_link_includes_waiting_and_changing(network_of):
    lines = (
        Line("R", "A B C D E F G"),
        Line("P", "C P", hop_min=4),
        Line("Q", "P E", headway_min=20, hop_min=6),
    )
    network = network_of(*lines, places=FAR_APART | {"P": (40.1, 0.1)})
    assert build(network, closure("C D E")).problem.rail_min["C"]["E"] == pytest.approx(5 + 4 + 3 + 10 + 6)


def test_routes_that_share_track_share_the_wait(network_of):
    network = network_of(*(Line(route, "A B C D E F G") for route in "PQR"), places=FAR_APART)
    assert build(network, closure("C D E")).problem.rail_min["C"]["E"] == pytest.approx(2.5 + 4)


def test_only_the_closed_routes_share_of_riders_is_displaced(network_of, tmp_path):
    network = with_bypass(network_of, "A B C D E F G", hop_min=2)
    assert build(network, closure("C D E"), demand=hourly(tmp_path, A_G=100)).displaced == pytest.approx(50)


@pytest.mark.parametrize(("hop_min", "least", "most"), [(10, 0, 0), (30, 20, 80), (60, 100, 100)])
def test_riders_come_as_far_as_their_own_way_round_is_worse_than_a_bus(
    network_of, tmp_path, hop_min, least, most
):
    network = with_bypass(network_of, "A P G", hop_min)
    situation = build(network, closure("C D E"), demand=hourly(tmp_path, A_G=100))
    assert situation.displaced == pytest.approx(100)
    assert least <= round(100 - situation.diverted) <= most
    if not most:
        assert "serve all 100 displaced riders" in situation.no_bus_reason


def test_nobody_is_sent_round_by_a_line_that_another_incident_closes(network_of, tmp_path):
    network = with_bypass(network_of, "A P G", hop_min=10)
    situations = builder(network, demand=hourly(tmp_path, A_G=100, A_P=50))
    situation = situations.build(incident(closure("C D E")), NOON, others=[closure("A P", route="Q")])
    assert situation.problem.demand == {"C": {"E": 100}}


def test_riders_whose_best_way_is_the_problems_own_walk_stay_in_it(network_of, tmp_path):
    network = network_of(Line("R", "A B C"), places={"A": (40, 0), "B": (40, 0.008), "C": (40, 0.05)})
    problem = build(network, closure("A B"), demand=hourly(tmp_path, A_C=100)).problem
    assert problem.demand == {"A": {"B": 100}}
    assert problem.walk_min["A"]["B"] == pytest.approx(1.5 * 0.681 * 1.3 / 4.5 * 60, rel=0.01)


def test_a_walk_can_be_barred_and_with_it_the_longer_ones_that_go_the_same_way(line):
    walk_min = build(line, closure("C D E"), walking={"barred": [["D", "C"]]}).problem.walk_min
    assert walk_min["D"].keys() == {"E", "F"}
    assert "E" not in walk_min.get("C", {})


def test_riders_walk_further_than_usual_rather_than_give_up(line):
    """C and E are 2 km apart, which is 35 minutes along the streets."""
    problem = build(line, closure("C D E")).problem
    assert problem.walk_min["C"]["E"] == pytest.approx(1.5 * 2.045 * 1.3 / 4.5 * 60, rel=0.01)
    assert problem.give_up_min["C"]["E"] == problem.walk_min["C"]["E"]
    assert not build(line, closure("C D E"), walking={"max_min": 0}).problem.walk_min


def test_giving_up_costs_more_than_a_slow_ride_and_can_be_set_per_station(network_of):
    network = network_of(
        Line("R", "A B C D E F G"), places={s: (40, 0.05 * k) for k, s in enumerate("ABCDEFG")}
    )
    problem = build(network, closure("C D E"), stations={"D": {"give_up_min": 100}}).problem
    assert problem.give_up_min["C"]["E"] == pytest.approx(45 + 2 * problem.drive_min["C"]["E"], abs=0.02)
    assert problem.give_up_min["D"]["E"] == pytest.approx(100 + 2 * problem.drive_min["D"]["E"], abs=0.02)


def test_a_train_has_the_room_that_its_own_riders_leave(network_of, tmp_path):
    """Six trains of 100 places an hour, which are fullest from P to E."""
    demand = hourly(tmp_path, C_E=300, C_P=150, P_E=400) | {"train_places": 100}
    problem = build(with_bypass(network_of, "C P E", hop_min=10), closure("C D E"), demand=demand).problem
    table = WayTable(problem)
    train, *_ = table.between("C", "E")
    assert (train.kind, train.minutes, table.room_per_hour(train)) == ("train", 25, 200)
    assert [(r.route_id, r.board_id, r.towards) for r in train.rides] == [("Q", "C", "Station E")]
    assert [table.rooms[room].place for room in train.rooms] == ["from Station P to Station E"]
    assert table.room_per_hour(table.between("E", "C")[0]) == 600


def test_riders_whose_own_way_round_is_full_come_for_a_bus(network_of, tmp_path):
    demand = hourly(tmp_path, A_G=1000, P_G=200) | {"train_places": 100}
    situation = build(with_bypass(network_of, "A P G", hop_min=10), closure("C D E"), demand=demand)
    assert situation.diverted == pytest.approx(400)
    assert situation.problem.demand == {"C": {"E": 600}}
    (full,) = (room for room in situation.problem.rooms if room.place == "from Station P to Station G")
    assert (full.route_id, full.per_hour, full.diverted_per_hour) == ("Q", 400, 400)


def test_a_share_of_riders_never_comes(line, tmp_path):
    situation = build(line, closure("C D E"), demand=hourly(tmp_path, A_G=100) | {"no_show_share": 0.25})
    assert situation.problem.demand == {"C": {"E": 75}}
    assert "25% of these riders are taken not to come" in said(situation)


def test_no_riders_is_a_reason_and_names_the_stations_that_the_file_lacks(line, tmp_path):
    situation = build(line, closure("C D"), demand=hourly(tmp_path, A_C=100))
    assert situation.problem is None
    assert "No riders" in situation.no_bus_reason
    assert "nothing for Station D" in said(situation)


def test_a_large_network_is_looked_at_only_around_the_closure(line, tmp_path):
    situation = build(
        line, closure("C D E"), demand=hourly(tmp_path, A_G=9, B_F=5), rail={"area_stations": 5}
    )
    assert situation.displaced == 5
    assert "5 stations nearest" in said(situation)


@pytest.mark.slow
def test_threads_that_share_a_builder_get_what_each_would_alone(fork):
    jobs = [
        (incident(closure(s)), NOON + timedelta(hours=h)) for s in ("B C D", "C X Y") for h in range(4)
    ] * 3
    shared = builder(fork)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda job: shared.build(*job), jobs))
    assert together == [builder(fork).build(*job) for job in jobs]
