from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from busbridge.board.map.frame import inside
from busbridge.board.map.labels import Canvas

POINTS = st.builds(complex, st.integers(200, 320), st.integers(200, 320))


@pytest.mark.slow
@settings(max_examples=20)
@given(st.lists(st.tuples(POINTS, st.text(min_size=1, max_size=40)), min_size=8, max_size=30))
def test_names_in_a_crowd_never_overlap_or_leave_the_map(stations):
    canvas = Canvas([at for at, _ in stations])
    labels = [canvas.label(at, name, bold=False, needed=True) for at, name in stations]
    boxes = [label.box for label in labels if label]
    assert len(boxes) > 1
    assert all(inside(box.corner) and inside(2 * box.centre - box.corner) for box in boxes)
    for a, b in combinations(boxes, 2):
        gap = a.centre - b.centre
        assert abs(gap.real) >= (a.width + b.width) / 2 or abs(gap.imag) >= (a.height + b.height) / 2


def test_a_name_takes_the_side_that_is_clear_of_lines():
    canvas = Canvas([200 + 200j])
    for y in range(150, 250, 4):
        canvas.draw([complex(200, y), complex(400, y)], weight=1)
    assert canvas.label(200 + 200j, "Central", bold=False, needed=True).box.centre.real < 200
