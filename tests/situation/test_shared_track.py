import pytest

from busbridge.planning.what_if import supposed_closure
from tests.support.junctions import junctions
from tests.support.situations import NOON, all_stops, build, builder, closure, incident, said

EARLY = NOON.replace(hour=7)
"""Before the first Local."""


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return junctions(tmp_path_factory.mktemp("gtfs"))


@pytest.mark.parametrize(
    ("closed", "words"),
    [
        (closure("B C D", "Local"), "Branch and Express trains use the same track"),
        (closure("A B", "Local"), "Tram trains run alongside"),
        (closure("D", "Local", "station_closed"), "Branch trains use the same platforms"),
    ],
)
def test_the_plan_names_the_other_routes_that_run_there(network, closed, words):
    text = said(build(network, closed))
    assert words in text
    assert "Night" not in text


def test_a_route_that_another_incident_closes_is_not_named(network):
    local, others = incident(closure("E F", "Local")), [closure("E G", "Express")]
    assert "same track" not in said(builder(network).build(local, NOON, others=others))


def test_a_route_that_is_not_running_is_not_all_trains(network):
    assert build(network, closure("E F", "Local"), at=EARLY).no_bus_reason == (
        "No Local trains would run here until 10:02, so there are none to replace."
        " Express trains do run here: close them too if they are stopped."
    )


def test_closed_track_cuts_an_express_that_calls_nowhere_on_it(network):
    situation = build(network, *supposed_closure(network, "Local+:B:C").closures, at=EARLY)
    assert all_stops(situation) == ["B C"]
    assert situation.displaced > 0
    assert "same track" not in said(situation)
