"""Alerts that say everything in their entities."""

import pytest

from tests.support import gtfs
from tests.support.town import brief, reading


@pytest.mark.parametrize(
    ("alert", "expected"),
    [
        ({"stops": "C D"}, "Red B-C-D-E"),
        ({"stops": "D-1 C C-0 D-0"}, "Red B-C-D-E"),
        ({"stops": "C"}, "Red skips C"),
        ({"stops": "B F"}, "Red skips B,F"),
        ({"stops": "A"}, "Red A-B"),
        ({"stops": "F G"}, "Red E-F-G"),
        ({"stops": "D E"}, "Red C-D-E-F; Red C-D-E-H"),
        ({"stops": "A B H I"}, "Red A-B-C; Red E-H-I"),
        ({"stops": "C D", "direction": 0}, "Red B-C-D-E (0)"),
        ({"stops": "C-1 D-1"}, "Red B-C-D-E (1)"),
        ({"stops": "B-0 B-1 F-1"}, "Red skips B; Red skips F (1)"),
        ({"stops": "W P", "route": "O"}, "O V-W-P-Q"),
        ({"stops": "C", "route": None}, "Blue+Red skips C"),
        ({"stops": "J C X Y", "route": "Blue"}, "Blue closed"),
        ({}, "Red closed"),
        ({"direction": 1}, "Red closed (1)"),
        ({"stops": "C D gone"}, "Red B-C-D-E"),
        ({"stops": "gone"}, "review"),
        ({"stops": "X"}, "review"),
        ({"route": "Green"}, "review"),
        ({"route": "bus"}, "ignored"),
        ({"stops": "Z1", "route": None}, "ignored"),
        ({"stops": "C D", "effect": "SIGNIFICANT_DELAYS"}, "ignored"),
        ({"stops": "C D", "effect": None}, "ignored"),
        ({"stops": "C D", "effect": "DETOUR"}, "review"),
    ],
    ids=str,
)
def test_the_standard_convention(network, alert, expected):
    assert brief(reading(network, **alert)) == expected


@pytest.mark.parametrize(
    ("selectors", "expected"),
    [
        ([{"route_id": "Blue"}, {"route_id": "Red", "stop_id": "B"}], "Blue closed; Red skips B"),
        ([{"route_id": "Red"}, {"stop_id": "B"}], "Red skips B"),
        ([{"route_id": "bus", "stop_id": "C"}], "ignored"),
        ([{"route_id": "Red", "route_type": 3}], "review"),
        ([{"route_id": "Red", "route_type": 401}], "Red closed"),
        ([{"route_type": 0}], "ignored"),
        ([{"route_id": "Green", "route_type": 3}], "ignored"),
        ([{"route_id": "Red", "agency_id": "metro"}], "Red closed"),
        ([{"route_id": "Red", "agency_id": "other"}], "review"),
        ([{"route_id": "Red", "trip": {"trip_id": "s0-0-300"}}], "ignored"),
        ([{"trip": {"route_id": "Red", "direction_id": 0}}], "Red closed (0)"),
        ([], "review"),
        ([{}], "review"),
    ],
    ids=str,
)
def test_fields_of_a_selector_hold_together_and_selectors_add_up(network, selectors, expected):
    assert brief(reading(network, selectors=selectors)) == expected


def test_an_agency_alone_closes_every_line(network):
    found = reading(network, selectors=[{"agency_id": "metro"}])
    assert {closure.kind for closure in found.closures} == {"route_closed"}
    assert set(found.route_ids) == set(network.routes)


def test_many_trips_with_words_of_an_outage_go_to_review(network):
    selectors = [{"trip": {"trip_id": f"t{n}", "route_id": "Red"}} for n in range(10)]
    assert brief(reading(network, selectors=selectors, header="Ten trips are cancelled")) == "ignored"
    header = "Buses replace trains between Alder Park and Fenwick"
    assert brief(reading(network, selectors=selectors, header=header)) == "review"


@pytest.mark.parametrize(
    ("alert", "expected"),
    [
        ({"stops": "D-0 B-1 Z1 C-0 C-1 B-0 D-1"}, "Red B-C-D"),
        ({"stops": "B D"}, "Red B-C-D"),
        ({"stops": "A B D E"}, "Red A-B-C-D-E"),
        ({"stops": "D E F H"}, "Red D-E-F; Red D-E-H"),
        ({"stops": "A B F G"}, "Red A-B; Red F-G"),
        ({"stops": "V W P Q", "route": "O"}, "O V-W-P-Q"),
        ({"stops": "B"}, "review"),
        ({}, "Red closed"),
        ({"route": "bus"}, "ignored"),
        ({"stops": "A", "effect": "NO_SERVICE"}, "Red skips A"),
        ({"stops": "B C", "effect": "NO_SERVICE"}, "Red skips B,C"),
        ({"stops": "B C", "effect": "NO_SERVICE", "header": "Red Line suspension"}, "Red B-C"),
        ({"stops": "B C", "effect": None, "effect_detail": "SHUTTLE"}, "Red B-C"),
        ({"stops": "B C D", "header": "Buses replace trains between Alder Park and Fenwick"}, "Red B-C-D"),
        ({"stops": "C D", "header": "No trains between Birch Street and Elm Avenue"}, "Red B-C-D-E"),
    ],
    ids=str,
)
def test_the_mbta_convention(network, alert, expected):
    assert brief(reading(network, "mbta", **{"effect": "DETOUR"} | alert)) == expected


def test_a_line_that_only_touches_the_stretch_is_not_closed(network):
    selectors = [{"route_id": route, "stop_id": stop} for route in ("Red", "Blue") for stop in "BCD"]
    assert brief(reading(network, "mbta", effect="DETOUR", selectors=selectors)) == "Red B-C-D"


@pytest.mark.parametrize(
    ("express_headway_min", "expected"), [(30, "Red A-B-C-D-E-F"), (240, "Red skips B,E")]
)
def test_express_stops_alone_cut_the_line_only_where_most_trains_run_express(
    tmp_path, express_headway_min, expected
):
    lines = [gtfs.Line("Red", "A B C D E F", 120), gtfs.Line("Red", "A B E F", express_headway_min)]
    assert brief(reading(gtfs.network(tmp_path, lines), stops="B E")) == expected


@pytest.mark.parametrize(
    ("express_headway_min", "stops", "expected"),
    [
        (30, "D E", "B-C-D-E-F-G"),
        (240, "D E", "C-D-E-F"),
        (30, "C D", "B-C-D-E"),
        (240, "B D E", "A-B-C-D-E-F"),
    ],
)
def test_the_boundaries_are_the_next_stops_of_most_trains_that_call_at_the_closed_ones(
    tmp_path, express_headway_min, stops, expected
):
    lines = [gtfs.Line("Red", "A B C D E F G H", 120), gtfs.Line("Red", "A B D E G H", express_headway_min)]
    assert brief(reading(gtfs.network(tmp_path, lines), stops=stops)) == f"Red {expected}"


@pytest.mark.parametrize("route_type", [0, 2, 3])
def test_a_route_type_at_odds_with_the_timetable_is_named(network, route_type):
    selectors = [{"route_id": "Red", "route_type": route_type, "stop_id": stop} for stop in "CD"]
    found = reading(network, selectors=selectors)
    assert (found.verdict, found.closures[0].stations) == ("review", ("B", "C", "D", "E"))
    assert found.reason.endswith(f"it gives route Red route_type {route_type}, and the timetable 1")


def test_one_end_that_is_made_out_shows_that_the_tags_include_the_boundaries(network):
    found = reading(network, stops="B C D", header="No trains between Birch Street and the docks")
    assert brief(found) == "Red B-C-D"
