from types import SimpleNamespace

from busbridge.railway.network.geometry import Point
from busbridge.railway.network.track import passed_between


def triangle(height):
    return SimpleNamespace(stations={"a": Point(0, 0), "b": Point(height, 0.01), "c": Point(0, 0.02)})


def test_an_express_shares_track_that_winds_to_twice_the_straight_line():
    assert passed_between(triangle(0.0173), [("a", "b", "c"), ("a", "c")], "c", "a") == ("b",)


def test_a_far_longer_way_is_other_track():
    assert passed_between(triangle(0.03), [("a", "b", "c"), ("a", "c")], "a", "c") == ()


def test_the_long_way_round_a_small_ring_is_other_track():
    assert passed_between(triangle(0.005), [("a", "b", "c", "a")], "a", "c") == ()
