import json

import pytest

from busbridge.errors import InputError
from busbridge.messages.plan.routes.paths import km_from
from busbridge.railway.network.geometry import Point
from tests.support.kerb_town import plan_for, planner_for, town
from tests.support.situations import said
from tests.support.street_map import closed, mapped_planner, place

OUT = [
    place(*at) for at in [(4.2, 0), (5, 0), (5, -1.2), (7, -1.2), (7, 0), (12, 0), (12, 1), (11, 1), (11, 0)]
]
BACK = [
    place(*at) for at in [(11, 0), (9, 0), (9, 1), (8, 1), (8, 0), (3, 0), (3, 1), (4, 1), (4, 0), (4.2, 0)]
]
"""The way out leaves High Street between B and C, where no router would."""


def agreed(folder, *paths, text=None):
    features = [{"type": "Feature", "geometry": {"type": "LineString", "coordinates": p}} for p in paths]
    (folder / "shape.json").write_text(
        text or json.dumps({"type": "FeatureCollection", "features": features})
    )
    return {"agreed": [{"name": "Bridge 1", "stops": ["D", "C", "B"], "shape": folder / "shape.json"}]}


def goes_south(leg):
    return km_from(Point(*place(6, -1.2)[::-1]), leg.path) < 0.005


@pytest.mark.parametrize("paths", [(OUT, BACK), (BACK, OUT), (OUT + BACK,), (BACK + OUT,)])
def test_a_shape_needs_no_map_and_is_cut_at_the_kerbs_that_it_passes(tmp_path, paths):
    (line,) = plan_for(planner_for(tmp_path, lines=agreed(tmp_path, *paths))).lines
    assert [leg.source for leg in line.legs] == 4 * ["agency"]
    assert [kerb.stop_id for kerb in line.outbound_kerbs + line.inbound_kerbs] == [
        "Be",
        "Ce",
        "De",
        "Dw",
        "Cw",
        "Bw",
    ]
    assert goes_south(line.legs[0])
    assert line.legs[0].km == pytest.approx(1.02 + 0.8, abs=0.02)
    assert line.legs[0].drive_min == pytest.approx(2.75 * 1.8, rel=0.15)


def test_the_turn_at_each_end_is_the_shapes_own(tmp_path):
    legs = plan_for(planner_for(tmp_path, lines=agreed(tmp_path, OUT, BACK))).lines[0].legs
    assert (place(12, 1) in legs[1].path, place(3, 1) in legs[3].path) == (True, True)
    assert (legs[1].path[-1], legs[3].path[-1]) == (legs[2].path[0], legs[0].path[0])


def test_a_shape_is_never_driven_backwards(tmp_path):
    plan = plan_for(planner_for(tmp_path, lines=agreed(tmp_path, OUT[:6])))
    assert [leg.source for leg in plan.lines[0].legs] == ["agency", "agency", "none", "none"]
    assert "the agreed shape is for the other direction" in said(plan)


def test_shapes_may_come_from_the_timetable(tmp_path):
    rows = [
        [id_, lat, lon, n] for id_, path in (("o", OUT), ("b", BACK)) for n, (lon, lat) in enumerate(path)
    ]
    found = town() | {
        "shapes": [["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"], *rows[::-1]]
    }
    line = {"name": "Bridge 1", "stops": ["B", "C", "D"], "shape_ids": ["o", "b"]}
    assert goes_south(plan_for(planner_for(tmp_path, found, lines={"agreed": [line]})).lines[0].legs[0])
    with pytest.raises(InputError, match="no shape 'x'"):
        planner_for(tmp_path, found, lines={"agreed": [line | {"shape_ids": ["x"]}]})


def test_it_beats_the_map_which_gives_its_street_names_and_a_closed_street_beats_it(tmp_path):
    planner = mapped_planner(tmp_path, lines=agreed(tmp_path, OUT, BACK))
    leg = plan_for(planner).lines[0].legs[0]
    assert (leg.source, goes_south(leg)) == ("agency", True)
    assert "Turn right onto Cross Street 5 for 400 m." in leg.directions
    plan = plan_for(planner, closed_streets=[closed(6.5, -1.2)])
    assert (plan.lines[0].legs[0].source, goes_south(plan.lines[0].legs[0])) == ("map", False)
    assert "The agreed route of Bridge 1 is closed" in said(plan)


def test_the_map_words_a_path_only_if_it_matches_all_of_it_and_no_more(tmp_path):
    router = mapped_planner(tmp_path).builder.streets.map.opened()[0]
    assert router.following([place(9.2, 0), place(10.5, 0), place(9.2, 0.01)]) is None
    corner = router.following([place(9.2, 0), place(10, 0), place(10, 0.03)])
    assert corner.directions == ["Drive east on High Street for 270 m."]


@pytest.mark.parametrize(
    ("paths", "text", "cause"),
    [
        ([[point[::-1] for point in OUT]], None, "longitude comes first"),
        ([OUT[:3]], None, "within 500 m of each of its stops"),
        ([], None, "needs a LineString"),
        ([[(500_000, 4_400_000), (500_100, 4_400_000)]], None, "in degrees"),
        ([], "<kml/>", "not GeoJSON"),
        ([], "[1]", "not GeoJSON"),
    ],
)
def test_a_bad_shape_is_refused(tmp_path, paths, text, cause):
    with pytest.raises(InputError, match=cause):
        planner_for(tmp_path, lines=agreed(tmp_path, *paths, text=text))
