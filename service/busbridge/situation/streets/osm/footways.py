"""This module reads the streets and paths of an OpenStreetMap extract on which people may walk.

`python -m busbridge.situation.streets.osm.footways EXTRACT FILE` saves them, as the graph is built.
"""

import sys
from array import array
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from busbridge.railway.network.area import coordinates, in_space
from busbridge.railway.network.geometry import Place
from busbridge.situation.walking.paths import PathNetwork, lengths_km

_PATHS = {"footway", "pedestrian", "path", "steps", "cycleway", "track", "living_street"}
_STREETS = {"primary", "secondary", "tertiary", "unclassified", "residential", "service", "road"}
_ALLOWED = {"yes", "designated", "permissive"}
_POINT_EVERY_KM = 0.1
"""Junctions are kept, and a point so often between them, at which a station can join."""
_LEAST_NETWORK_KM = 1
"""A smaller set of paths that joins no other is a platform or a yard."""
_FURTHEST_FROM_STATION_KM = 0.25
_ENTRANCES_KM = 0.05
"""A station joins its nearest point, and those that are no more than this further."""


def may_walk(tags: Mapping[str, str]) -> bool:
    """Whether a way with these tags is open on foot. Trunk roads and road tunnels must say that they are."""
    kind = tags.get("highway", "").removesuffix("_link")
    if kind not in {*_PATHS, *_STREETS, "trunk"}:
        return False
    if "foot" in tags:
        return tags["foot"] in _ALLOWED
    if tags.get("access") in ("no", "private") or tags.get("motorroad") == "yes":
        return False
    for_traffic = kind == "trunk" or (kind in _STREETS and tags.get("tunnel") == "yes")
    return not for_traffic or tags.get("sidewalk") in ("yes", "both", "left", "right")


def load_footways(file: Path, stations: Sequence[Place], longest_km: float) -> PathNetwork:
    """The footways in the file, with each station that lies on them joined to them."""
    with np.load(file) as stored:
        places, links, km = stored["places"], stored["links"] + len(stations), stored["km"]
    tree, at = KDTree(in_space(places)), in_space(coordinates(stations))
    joins = [
        (station, len(stations) + point)
        for station, nearest_km in enumerate(tree.query(at)[0].tolist())
        if nearest_km <= _FURTHEST_FROM_STATION_KM
        for point in tree.query_ball_point(at[station], nearest_km + _ENTRANCES_KM)
    ]
    joined = np.array(joins, np.intp).reshape(-1, 2)
    joined_km = lengths_km(np.vstack([coordinates(stations), places]), joined)
    return PathNetwork(len(stations), np.vstack([links, joined]), np.append(km, joined_km), longest_km)


def _save(extract: str, file: str) -> None:
    import osmium

    ids, degrees, begins = array("q"), array("d"), array("b")
    for way in osmium.FileProcessor(extract).with_locations().with_filter(osmium.filter.KeyFilter("highway")):
        if isinstance(way, osmium.osm.Way) and may_walk(dict(way.tags)):
            broken = True
            for node in way.nodes:
                if placed := node.location.valid():  # An extract lacks the nodes beyond its edge.
                    ids.append(node.ref)
                    degrees.extend((node.lat, node.lon))
                    begins.append(broken)
                broken = not placed
    places, first = np.array(degrees).reshape(-1, 2), np.array(begins, bool)
    steps = np.arange(len(places))
    along_km = np.cumsum(lengths_km(places, np.column_stack([np.roll(steps, 1), steps])) * ~first)
    _, node, uses = np.unique(ids, return_inverse=True, return_counts=True)
    now_and_then = np.diff(along_km // _POINT_EVERY_KM, prepend=0) > 0
    kept = np.flatnonzero(first | np.roll(first, -1) | (uses[node] > 1) | now_and_then)
    links = np.column_stack([kept[:-1], kept[1:]])[~first[kept[1:]]]
    km = along_km[links[:, 1]] - along_km[links[:, 0]]
    graph = coo_array((np.ones(len(km)), tuple(node[links].T)), (len(uses), len(uses)))
    network = connected_components(graph, directed=False)[1][node[links[:, 0]]]
    large = np.bincount(network, km)[network] >= _LEAST_NETWORK_KM
    ends = links[large].ravel()
    _, one, numbers = np.unique(node[ends], return_index=True, return_inverse=True)
    np.savez(file, places=places[ends[one]], links=numbers.reshape(-1, 2), km=km[large])


if __name__ == "__main__":
    _save(*sys.argv[1:])
