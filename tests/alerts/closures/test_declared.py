import pytest

from busbridge.alerts.closures.declared import check_closure, closure_between
from busbridge.alerts.closures.model import Closure
from busbridge.alerts.closures.words import describe
from busbridge.errors import InputError


@pytest.mark.parametrize(
    ("route", "first", "last", "stations"),
    [
        ("Red", "E", "A", "ABCDE"),
        ("Red", "elm avenue", "I-0", "EHI"),
        ("O", "W", "Q", "WPQ"),
        ("O", "Q", "W", "WPQ"),
    ],
)
def test_a_stretch_between_two_stations(network, route, first, last, stations):
    closure = closure_between(network, route, first, last)
    assert closure.stations == tuple(stations)
    check_closure(network, closure)


def test_a_stretch_closes_every_route_of_the_line(network):
    assert closure_between(network, "10T0002C4", "K", "M").route_ids == ("10T0001C4", "10T0002C4")


@pytest.mark.parametrize(
    ("route", "first", "last", "message"),
    [
        ("bus", "Z1", "Z2", "not a rail route"),
        ("Red", "A", "X", "'X' is not a station on route Red"),
        ("Red", "A", "A-0", "two different stations"),
        ("O", "Q", "V", r"via Station P \(4 stations\) or via Station T \(6 stations\)"),
        ("Red", "G", "I", "declare each branch"),
    ],
)
def test_a_stretch_that_is_not_there(network, route, first, last, message):
    with pytest.raises(InputError, match=message):
        closure_between(network, route, first, last)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"route_ids": ()}, "names no route"),
        ({"direction_id": 2}, "direction_id"),
        ({"stations": ("A",)}, "at least 2 stations"),
        ({"stations": ("A", "X")}, "'X' is not the id of a station"),
        ({"stations": ("B", "C", "X")}, "'X' is not the id of a station"),
        ({"stations": ("A", "D")}, "'D' does not follow 'A'"),
    ],
)
def test_a_closure_that_cannot_be_placed(network, change, message):
    with pytest.raises(InputError, match=message):
        check_closure(network, closure_between(network, "Red", "A", "B").model_copy(update=change))


def test_closures_in_words(network):
    closures = [
        closure_between(network, "10T0001C4", "L", "M"),
        Closure(kind="station_closed", route_ids=("Red",), direction_id=1, stations=("B", "C")),
        Closure(kind="station_closed", route_ids=("Red",), direction_id=1, stations=("C", "F")),
        Closure(kind="route_closed", route_ids=("Blue",), stations=()),
        closure_between(network, "O", "Q", "V", "S"),
        closure_between(network, "O", "Q", "S"),
    ]
    assert describe(closures, network).split("; ") == [
        "C4: no trains between Las Lomas de Abajo and Mirador",
        "Red: trains towards Alder Park do not stop at Birch Street, Cedar Square or Fenwick",
        "Blue: no trains on the whole line",
        "O: no trains between Station Q and Station V via Station T",
        "O: no trains between Station Q and Station S",
    ]
