from busbridge.board.map.drawing import draw
from busbridge.board.map.frame import inside
from busbridge.board.map.streets import places_on
from tests.support import gtfs
from tests.support.invented_plan import invented_plan
from tests.support.routed_plan import routed_plan


def test_north_is_up_east_is_right_and_a_kilometre_is_the_same_either_way(tmp_path):
    # At 60° north, a degree of longitude is half as long as one of latitude.
    places = {"B": (60.0, 10.0), "C": (60.0, 10.04), "D": (60.02, 10.04), "E": (60.02, 10.08)}
    drawing = draw(invented_plan(), gtfs.network(tmp_path, [gtfs.Line("R", "B C D E")], places=places))
    at = {marker.name[-1]: marker.at for marker in drawing.markers}
    east, north = at["C"] - at["B"], at["D"] - at["C"]
    assert east.real > 100
    assert abs(north + east * 1j) < 0.5


def test_an_express_swings_clear_of_the_stations_it_skips_and_each_line_has_its_letter(network):
    drawing = draw(invented_plan(), network)
    local, express = drawing.buses
    skipped = [marker.at for marker in drawing.markers if marker.name[-1] in "CD"]
    assert (len(local.arcs), len(express.arcs)) == (3, 1)
    assert min(abs(point - station) for point in express.arcs[0].points() for station in skipped) > 13
    assert local.badge and express.badge


def test_a_very_long_closure_names_its_ends_and_has_no_web_of_leaders(tmp_path):
    stations = [f"S{n}" for n in range(60)]
    network = gtfs.network(tmp_path, [gtfs.Line("R", stations, headway_min=600)])
    closures = [{"kind": "segment_closed", "route_ids": ["R"], "stations": stations}]
    markers = draw(invented_plan(closures=closures, lines=[], assignments=[]), network).markers
    assert [marker.label.text for marker in markers if marker.role == "end"] == ["Station S0", "Station S59"]
    assert not any(marker.label.leader for marker in markers if marker.label and marker.role == "stop")


def test_stations_at_one_spot_still_draw(tmp_path):
    network = gtfs.network(tmp_path, [gtfs.Line("R", "B C D E")], places=dict.fromkeys("BCDE", (40, -3)))
    assert all(marker.label for marker in draw(invented_plan(), network).markers)


def test_routes_replace_arcs_where_the_way_is_known_and_all_lie_within_the_frame(network):
    drawing = draw(routed_plan(unknown=[1]), network)
    local, express = drawing.buses
    assert [(len(bus.arcs), bus.streets.count("M")) for bus in drawing.buses] == [(1, 5), (0, 2)]
    assert (local.width > express.width, bool(local.badge and express.badge)) == (True, True)
    assert all(inside(drawing.frame.point(place)) for place in places_on(routed_plan()))
    assert drawing.streets.main
    assert draw(invented_plan(), network).streets is None
