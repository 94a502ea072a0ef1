"""Candidate lines, their names, and the settings of stations."""

import re

import pytest

from busbridge.errors import InputError
from busbridge.solver.problem.kerbs import call_limit
from busbridge.solver.problem.model import Problem
from tests.support.gtfs import Line
from tests.support.situations import NOON, all_stops, build, builder, closure, hourly, incident, said


def names(situation):
    return {" ".join(line.stops): line.name.replace("Station ", "") for line in situation.problem.lines}


def test_there_are_lines_of_each_kind_with_names_that_tell_them_apart(line):
    found = names(build(line, closure("A B C D E F G")))
    assert found["A B C D E F G"] == "All stops A – G"
    assert found["A G"] == "Express A – G"
    assert found["B C D"] == "Short turn B – D"
    assert found["A D G"] == "Limited A – G via D"
    assert found["A B C D G"] == "Limited A – G, all stops to D"
    assert len(set(found.values())) == len(found)


def test_kinds_can_be_turned_off(line):
    assert names(build(line, closure("C D E"), lines={"kinds": []})) == {"C D E": "All stops C – E"}


def test_a_line_keeps_its_id_and_direction_when_the_closure_or_the_hour_changes(line):
    before = build(line, closure("C D E"), lines={"feeder_km": 0}).problem.lines
    after = build(line, closure("F E D C B"), at=NOON.replace(hour=17)).problem.lines
    assert {(line.id, line.stops) for line in before} <= {(line.id, line.stops) for line in after}
    assert all(re.fullmatch(r"STA-STA-\w{3}", line.id) for line in before)


def test_a_running_line_stays_a_candidate_when_the_closure_shrinks(line):
    situation = builder(line).build(incident(closure("C D")), NOON, running=[("A", "C", "D"), ("C", "gone")])
    assert "A C D" in names(situation)
    assert all_stops(situation) == ["C D"]


def test_a_feeder_goes_to_a_working_line_nearby(network_of):
    places = {station: (40, 0.03 * k) for k, station in enumerate("ABCDE")} | {"P": (40.015, 0)}
    network = network_of(Line("R", "A B C D E"), Line("Q", "P E", hop_min=6), places=places)
    situation = build(network, closure("A B C D E"))
    assert names(situation)["A P"] == "Feeder A – P"
    assert situation.problem.rail_min["P"]["E"] == pytest.approx(5 + 6)
    assert "A P" not in names(build(network, closure("A B C D E"), lines={"feeder_km": 1}))


def test_stations_of_one_name_are_told_apart_by_their_routes(network_of):
    places = {station: (40, 0.03 * k) for k, station in enumerate("ABCDE")} | {"P": (40.015, 0)}
    lines = Line("R", "A B C D E"), Line("Q", "P E", hop_min=6)
    network = network_of(*lines, places=places, names={"A": "Mill St", "P": "Mill Street"})
    situation = build(network, closure("A B C D E"))
    assert names(situation)["A P"] == "Feeder Mill St (R) – Mill Street (Q)"
    assert names(situation)["E D C B A P"] == "Feeder E – Mill Street (Q), all stops to Mill St (R)"
    called = {stop.id: stop.name for stop in situation.problem.stations}
    assert (called["A"], called["P"], called["E"]) == ("Mill St (R)", "Mill Street (Q)", "Station E")
    alone = build(network, closure("A B C D E"), lines={"kinds": []})
    assert names(alone) == {"A B C D E": "All stops Mill St – E"}
    assert alone.problem.lines[0].id == situation.problem.lines[0].id


def test_stations_of_one_name_on_one_route_are_told_apart_by_their_ids(network_of):
    network = network_of(Line("R", "A B C D E"), names={"B": "Western", "D": "Western"})
    assert names(build(network, closure("B C D")))["B C D"] == "All stops Western (B) – Western (D)"


def test_agreed_lines_are_offered_where_they_serve_the_closure(line):
    agreed = [{"name": "Shuttle 1", "stops": ["Station D", "A"]}, {"name": "Shuttle 2", "stops": ["E", "G"]}]
    found = names(build(line, closure("C D E"), lines={"agreed": agreed, "kinds": []}))
    assert found["A D"] == "Shuttle 1"
    assert "Shuttle 2" not in found.values()


def test_no_line_calls_where_buses_cannot_stop_and_its_riders_can_walk(line):
    situation = build(line, closure("C D E"), stations={"D": {"bus_stop": False}})
    assert all_stops(situation) == ["C E"]
    assert not any("D" in line.stops for line in situation.problem.lines)
    assert situation.problem.demand["D"]
    assert situation.problem.walk_min["D"]
    assert "Buses cannot stop at Station D" in said(situation)


def test_buses_go_on_to_the_next_station_if_they_cannot_stop_at_an_end(line):
    assert all_stops(build(line, closure("C D E"), stations={"E": {"bus_stop": False}})) == ["C D F"]


def test_a_long_route_keeps_its_ends_and_worst_hit_stations_and_all_its_riders(network_of, tmp_path):
    stations = [f"S{k:02}" for k in range(60)]
    network = network_of(Line("R", stations, headway_min=30))
    trips = {f"{station}_S30": 10 + k for k, station in enumerate(stations) if k != 30}
    situation = build(
        network, closure(" ".join(stations), kind="route_closed"), demand=hourly(tmp_path, **trips)
    )
    problem = Problem.model_validate(situation.problem.model_dump())
    kept = {stop.id for stop in problem.stations}
    assert len(kept) == 40
    assert {"S00", "S59", "S58"} <= kept
    assert "S01" not in kept
    assert len(problem.lines) <= 400
    assert situation.displaced == sum(trips.values())
    assert problem.demand["S00"]["S30"] > trips["S00_S30"] + trips["S01_S30"]
    assert "No bus calls at Station" in said(situation)


def test_the_all_stops_line_is_the_last_to_go_when_lines_are_limited(line):
    found = names(build(line, closure("A B C D E F G"), lines={"max_lines": 2}))
    assert list(found) == ["A B C D E F G", "A G"]


def test_kerb_figures_are_set_for_all_and_per_station(line):
    stations = {"Station D": {"berths": 1}, "E": {"dwell_min": 2}}
    situation = build(line, closure("C D E"), model={"berths": 3}, stations=stations)
    kerbs = [(stop.name, stop.berths, stop.dwell_min) for stop in situation.problem.stations[:3]]
    assert kerbs == [("Station C", 3, 1), ("Station D", 1, 1), ("Station E", 3, 2)]


def test_the_default_kerb_passes_about_sixty_buses_an_hour_each_way(line):
    problem = build(line, closure("C D E")).problem
    assert call_limit(problem, problem.stations[0]) == 123


def test_a_bus_costs_by_the_hour(line):
    assert build(line, closure("C D"), model={"horizon_min": 90}).problem.costs.per_packet == 90


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (
            {"stations": {"Staton D": {}}},
            "stations: the timetable has no rail station 'Staton D'; did you mean",
        ),
        ({"stations": {"D": {}, "Station D": {}}}, "set twice"),
        ({"rail": {"turn_backs": {"Z": ["A"]}}}, "no rail route"),
        ({"rail": {"turn_backs": {"R": ["P"]}}}, "does not call at"),
        ({"walking": {"barred": [["A", "Twin"]]}}, "several stations are called 'Twin'; use an id: P .*, Q"),
        ({"lines": {"agreed": [{"name": "1", "stops": ["A", "B", "A"]}]}}, "each stop once"),
        ({"demand": {"centre": ["Nowhere"]}}, "demand.centre"),
    ],
)
def test_settings_that_do_not_fit_the_timetable_are_refused(network_of, settings, cause):
    network = network_of(Line("R", "A B C D"), Line("S", "P Q"), names={"P": "Twin", "Q": "Twin"})
    with pytest.raises(InputError, match=cause):
        builder(network, **settings)
