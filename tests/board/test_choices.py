import pytest

from busbridge.board.choices import Pick, chosen_closures, picks_for, route_choices
from busbridge.errors import InputError
from tests.support import gtfs
from tests.support.junctions import brief, junctions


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
    (closure,) = chosen_closures(network, pick)
    assert (sorted(closure.stations), closure.direction_id) == (list(stations), direction_id)
    (again,) = picks_for(network, [closure], [])
    assert chosen_closures(network, Pick(**again)) == (closure,)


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
        chosen_closures(network, pick)


def test_routes_that_are_one_line_are_offered_once_and_closed_together(tmp_path):
    runs = {"short": "A B C", "long": "A B C D E", "shuttle": "D E", "namesake": "X Y"}
    network = gtfs.network(tmp_path, [gtfs.Line(id_, stations, name="C1") for id_, stations in runs.items()])
    line, namesake = route_choices(network)
    assert "Station X" in namesake.name
    (closure,) = chosen_closures(network, Pick(route_id=line.id, kind="route_closed"))
    assert closure.route_ids == ("long", "short", "shuttle")


@pytest.fixture(scope="module")
def shared_track(tmp_path_factory):
    return junctions(tmp_path_factory.mktemp("gtfs"))


@pytest.mark.parametrize(
    ("pick", "closed"),
    [
        (Pick(route_id="Local", first="D", last="F"), "Local D-E-F"),
        (Pick(route_id="Local", first="D", last="F", whole_track=True), "Express+Local D-E-F; Branch D-E"),
        (
            Pick(route_id="Local", first="E", last="D", one_way=True, whole_track=True),
            "Express+Local D-E (1); Branch D-E (0)",
        ),
        (Pick(route_id="Local", kind="station_closed", first="D", whole_track=True), "Branch+Local D"),
        (Pick(route_id="Round", kind="route_closed", whole_track=True), "Round C-W-E"),
        (Pick(route_id="Pair", first="s2", last="s5"), "Pair s2-e3-e4-s5; Pair s2-w3-w4-s5"),
        (Pick(route_id="Pair", first="s5", last="s2", one_way=True), "Pair s2-w3-w4-s5 (1)"),
        (Pick(route_id="Loop", first="l3", last="l6", via="l8"), "Loop l6-l7-l8-l3"),
        (Pick(route_id="Loop", first="l3", last="l4", one_way=True), "Loop l3-l4 (0)"),
        (Pick(route_id="Loop", first="l4", last="l3", one_way=True), "Loop l3-l4 (1)"),
    ],
)
def test_picks_on_shared_track_one_way_streets_and_loops(shared_track, pick, closed):
    assert brief(chosen_closures(shared_track, pick)) == closed


def test_a_guess_the_long_way_round_fills_the_form_in_with_that_way(shared_track):
    guess = chosen_closures(shared_track, Pick(route_id="Loop", first="l3", last="l4", via="l8"))
    (again,) = picks_for(shared_track, guess, [])
    assert chosen_closures(shared_track, Pick(**again)) == guess
