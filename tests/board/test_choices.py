import pytest

from busbridge.board.choices import Pick, chosen_closure, picks_for, route_choices
from busbridge.errors import InputError
from tests.support import gtfs


@pytest.mark.parametrize(
    ("pick", "stations", "direction_id"),
    [
        (Pick(route_id="R", first="B", last="D"), "BCD", None),
        (Pick(route_id="R", first="B", last="D", one_way=True), "BCD", 0),
        (Pick(route_id="R", first="D", last="B", one_way=True), "BCD", 1),
        (Pick(route_id="R", kind="station_closed", first="C"), "C", None),
        (Pick(route_id="S", kind="route_closed"), "PQT", None),
    ],
)
def test_a_pick_makes_a_closure_that_fills_the_form_in_again(network, pick, stations, direction_id):
    closure = chosen_closure(network, pick)
    assert (sorted(closure.stations), closure.direction_id) == (list(stations), direction_id)
    (again,) = picks_for(network, [closure], [])
    assert chosen_closure(network, Pick(**again)) == closure


@pytest.mark.parametrize(
    "pick",
    [
        Pick(route_id="X", kind="route_closed"),
        Pick(route_id="R", first="B", last="B"),
        Pick(route_id="R", first="B", last="Q"),
        Pick(route_id="R", kind="station_closed", first="Q"),
    ],
)
def test_a_pick_that_is_no_closure_is_refused(network, pick):
    with pytest.raises(InputError):
        chosen_closure(network, pick)


def test_routes_that_are_one_line_are_offered_once_and_closed_together(tmp_path):
    runs = {"short": "A B C", "long": "A B C D E", "shuttle": "D E", "namesake": "X Y"}
    network = gtfs.network(tmp_path, [gtfs.Line(id_, stations, name="C1") for id_, stations in runs.items()])
    line, namesake = route_choices(network)
    assert "Station X" in namesake.name
    closure = chosen_closure(network, Pick(route_id=line.id, kind="route_closed"))
    assert closure.route_ids == ("long", "short", "shuttle")
