import json

from busbridge.exports.geojson import plans_geojson
from tests.support.invented_plan import invented_plan
from tests.support.routed_plan import routed_plan


def layer(plan, name):
    features = json.loads(plans_geojson([plan]))["features"]
    return [feature for feature in features if feature["properties"]["layer"] == name]


def test_lines_closures_and_stations_are_features_with_longitude_first():
    plan = invented_plan()
    express = layer(plan, "bus_line")[1]
    assert express["geometry"] == {"type": "LineString", "coordinates": [[-2.976, 40.0], [-2.94, 40.0]]}
    assert (express["properties"]["code"], express["properties"]["buses"]) == ("B", 1)
    assert len(layer(plan, "closure")[0]["geometry"]["coordinates"]) == 4
    assert [station["properties"]["left_over"] for station in layer(plan, "station")] == [0, 0, 0, 40]


def test_the_stations_of_a_closed_route_are_not_joined_up_as_it_may_branch():
    plan = invented_plan(closures=[{"kind": "route_closed", "route_ids": ["R"], "stations": list("BCDE")}])
    assert layer(plan, "closure")[0]["geometry"]["type"] == "MultiPoint"


def test_without_coordinates_the_geometry_is_null():
    assert [line["geometry"] for line in layer(invented_plan(stations=[]), "bus_line")] == [None, None]


def test_a_line_with_legs_is_its_round_trip_along_the_streets_with_its_kerbs():
    plan = routed_plan(unknown=[1])
    stopping, express = layer(plan, "bus_line")
    path = express["geometry"]["coordinates"]
    assert (path[0], path[1], path[-1]) == ([-2.976, 40.0005], [-2.976, 40.004], [-2.976, 40.0005])
    assert [line["properties"]["unrouted_legs"] for line in (stopping, express)] == [1, 0]
    assert "OpenStreetMap" in express["properties"]["attribution"]
    kerb = layer(plan, "kerb")[-1]
    assert (kerb["properties"]["stop_id"], kerb["geometry"]["coordinates"]) == ("Bs", [-2.976, 39.9995])
