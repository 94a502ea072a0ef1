"""An invented street map for `kerb_town`: three long streets, joined at every block.

High Street has a bridge 4 m high between B and C, a weight limit between A and B, and a block that is one
way, eastwards, between C and D. Just beyond D there is a short dead end. Island Road, to the north, is
reached only by a lane 20 km long.
"""

import importlib.util
from itertools import pairwise

from busbridge.messages.steering import ClosedStreet
from tests.support.kerb_town import BLOCK, planner_for
from tests.support.required import lacking

ROW = 0.003
"""Degrees of latitude from one long street to the next, 330 m."""
_HIGH_STREET = {2: {"maxweight": "20"}, 5: {"maxheight": "4", "name": "Low Bridge"}, 8: {"oneway": "yes"}}


def place(x, y):
    """Longitude and latitude, from blocks east and rows north."""
    return round(-3 + BLOCK * x, 6), round(40 + ROW * y, 6)


def _streets():
    for x, onward in pairwise(range(16)):
        yield [(x, 0), (onward, 0)], {"highway": "secondary", "name": "High Street"} | _HIGH_STREET.get(x, {})
        yield [(x, 1), (onward, 1)], {"highway": "tertiary", "name": "North Road"}
        yield [(x, -1.2), (onward, -1.2)], {"highway": "tertiary", "name": "South <b>Road"}
    for x in range(16):
        yield [(x, -1.2), (x, 0), (x, 1)], {"highway": "unclassified", "name": f"Cross Street {x}"}
    yield [(11, 0), (11.1, 0.05)], {"highway": "tertiary", "name": "Dead End"}
    lane = [(0, 1), (0, 30), (7, 30), (7, 2), (8, 2), (8, 31), (-1, 31), (-1, 1), (0, 1)]
    for start, end in pairwise(lane):
        yield [start, end], {"highway": "unclassified", "name": "Island Road"}


def write_map(folder, streets=None, bans=()):
    """A ban on turning left is a street's number from 1, the junction, and the number of the next."""
    if not importlib.util.find_spec("valhalla"):
        lacking("needs the extra busbridge[streets], on Python 3.12 or later")
    import osmium

    streets, path = list(_streets() if streets is None else streets), folder / "town.osm.pbf"
    ids = {point: n for n, point in enumerate(dict.fromkeys(p for points, _ in streets for p in points), 1)}
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for point, id_ in ids.items():
            writer.add_node(osmium.osm.mutable.Node(id=id_, location=place(*point)))
        for id_, (points, tags) in enumerate(streets, 1):
            writer.add_way(osmium.osm.mutable.Way(id=id_, nodes=[ids[point] for point in points], tags=tags))
        for id_, (start, via, end) in enumerate(bans, 1):
            members = [("w", start, "from"), ("n", ids[via], "via"), ("w", end, "to")]
            tags = {"type": "restriction", "restriction": "no_left_turn"}
            writer.add_relation(osmium.osm.mutable.Relation(id=id_, members=members, tags=tags))
    return path


def mapped_planner(folder, found=None, roads=None, **settings):
    """Its graph is ready. The tests' cache holds it for the others."""
    planner = planner_for(folder, found, roads={"streets": write_map(folder)} | (roads or {}), **settings)
    planner.builder.streets.map.opened()
    return planner


def closed(x, y=0, name=""):
    lon, lat = place(x, y)
    return ClosedStreet(lat=lat, lon=lon, name=name)
