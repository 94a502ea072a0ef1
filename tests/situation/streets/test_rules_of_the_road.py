"""What is taken for granted of Valhalla."""

import cmath
from itertools import pairwise

import pytest

from busbridge.railway.network.geometry import Point
from tests.support.kerb_town import planner_for
from tests.support.street_map import place, write_map


def crossroads(clockwise):
    """A roundabout with four arms, each named for its side."""
    ring = [cmath.rect(0.08, n * cmath.pi / 8 * (-1 if clockwise else 1)) for n in range(16)]
    ring = [(round(5 + at.real, 3), round(at.imag, 3)) for at in ring]
    for start, end in pairwise([*ring, ring[0]]):
        yield [start, end], {"highway": "secondary", "junction": "roundabout"}
    for name, (x, y) in {"East": (1, 0), "North": (0, 1), "West": (-1, 0), "South": (0, -1)}.items():
        arm = [(round(5 + 0.08 * x, 3), round(0.08 * y, 3)), (5 + x, y)]
        yield arm, {"highway": "secondary", "name": f"{name} Road"}


@pytest.mark.parametrize(
    ("on_left", "arms"), [(False, ["South", "East", "North"]), (True, ["North", "East", "South"])]
)
def test_exits_are_counted_on_the_side_that_traffic_keeps_to(tmp_path, on_left, arms):
    roads = {"streets": write_map(tmp_path, crossroads(clockwise=on_left)), "drive_on_left": on_left}
    router = planner_for(tmp_path, roads=roads).builder.streets.map.opened()[0]

    def at(x, y, heading):
        return router.stopping_at(Point(*place(x, y)[::-1]), heading)[0]

    ends = {"South": at(5, -0.5, 180), "East": at(5.5, 0, 90), "North": at(5, 0.5, 0)}
    said = [router.way(at(4.5, 0, 90), ends[arm], ()).directions[1].partition(" Road")[0] for arm in arms]
    assert said == [
        f"At the roundabout, take the {n} exit onto {arm}"
        for n, arm in zip(["1st", "2nd", "3rd"], arms, strict=True)
    ]


def test_a_bus_keeps_off_streets_that_are_not_for_it_and_obeys_a_turn_ban(tmp_path):
    barred = [
        {"maxlength": "10"},
        {"maxwidth": "2.2"},
        {"bus": "no"},
        {"access": "no"},
        {"highway": "pedestrian"},
    ]
    blocks = [{}, *(tags for each in [*barred, {"access": "no", "bus": "yes"}] for tags in (each, {})), {}]
    main, side = {"highway": "secondary", "name": "Main"}, {"highway": "secondary", "name": "Side"}
    streets = [([(x, 0), (x + 1, 0)], main | tags) for x, tags in enumerate(blocks)]
    streets += [([(x, 0), (x, 1)], side) for x in range(len(blocks) + 1)]
    streets += [([(x, 1), (x + 1, 1)], side) for x in range(len(blocks))]
    extract = write_map(tmp_path, streets, bans=[(13, (13, 0), len(blocks) + 14)])
    router = planner_for(tmp_path, roads={"streets": extract}).builder.streets.map.opened()[0]

    def km(start, end, heading=90):
        (a,), (b,) = (
            router.stopping_at(Point(*place(*at)[::-1]), h) for at, h in ((start, 90), (end, heading))
        )
        return router.way(a, b, ()).km

    assert [km((x - 0.5, 0), (x + 1.5, 0)) > 1 for x in range(1, 12, 2)] == [True] * len(barred) + [False]
    assert km((11.5, 0), (11.5, 1), heading=270) < 1
    assert km((12.5, 0), (12.5, 1), heading=270) > 1
