import pytest

from busbridge.messages.plan.routes.paths import decoded, encoded, km_from, length_km, simplified
from busbridge.railway.network.geometry import Point


def test_polylines_are_as_in_the_formats_own_example():
    path, text = [(-120.2, 38.5), (-120.95, 40.7), (-126.453, 43.252)], "_p~iF~ps|U_ulLnnqC_mqNvxq`@"
    assert (encoded(path), decoded(text)) == (text, path)


def test_simplifying_keeps_corners_and_a_turn_back_along_the_same_line():
    assert simplified([(0, 0), (0.001, 0.00001), (0.002, 0), (0.002, 0.001)], 2) == [
        (0, 0),
        (0.002, 0),
        (0.002, 0.001),
    ]
    assert simplified([(0, 0), (0.002, 0), (0.001, 0)], 2) == [(0, 0), (0.002, 0), (0.001, 0)]


def test_distances_hold_across_the_date_line():
    path = [(179.995, 60), (-179.995, 60)]
    assert (length_km(path), km_from(Point(60.001, 180), path)) == pytest.approx((0.556, 0.111), abs=0.001)
