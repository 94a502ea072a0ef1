"""This module measures distances between stations along a network of paths."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from busbridge.railway.network.area import Flags, Floats, Positions, in_space

_ORIGINS_AT_ONCE = 8
"""Each has a distance to every point of the network, of which a city's map has a million."""


class PathNetwork:
    """A path network is points joined by links that can be walked either way. The stations come first."""

    def __init__(self, stations: int, links: Positions, km: Floats, longest_km: float) -> None:
        """`links` has a row with the two points of each. No way is followed beyond `longest_km`."""
        size = max(stations, int(links.max(initial=0)) + 1)
        pairs, both_km = np.vstack([links, links[:, ::-1]]) @ (size, 1), np.tile(km, 2)
        order = np.argsort(both_km, kind="stable")
        pairs, shortest = np.unique(pairs[order], return_index=True)
        self._graph = csr_array((both_km[order][shortest].clip(1e-6), divmod(pairs, size)), (size, size))
        self._longest_km = longest_km
        self._known: dict[int, Floats] = {}
        self.reaches: Flags = np.diff(self._graph.indptr[: stations + 1]) > 0
        """By station, whether any link leads to it."""

    def km_from(self, origins: Sequence[int]) -> Floats:
        """A row for each of these stations, and a column for every station. Infinite where no way leads."""
        new, stations = [origin for origin in origins if origin not in self._known], len(self.reaches)
        for first in range(0, len(new), _ORIGINS_AT_ONCE):
            some = new[first : first + _ORIGINS_AT_ONCE]
            km = dijkstra(self._graph, indices=some, limit=self._longest_km)[:, :stations].copy()
            self._known.update(zip(some, km, strict=True))
        return np.array([self._known[origin] for origin in origins]).reshape(len(origins), stations)


def pairs_within(places: Floats, km: float) -> Positions:
    """The pairs of places that are at most so far apart. `places` has rows of latitude and longitude."""
    return np.asarray(KDTree(in_space(places)).query_pairs(km, output_type="ndarray"), np.intp)


def lengths_km(places: Floats, links: Positions) -> Floats:
    """Of each link, in a straight line."""
    points = in_space(places)
    return np.asarray(np.linalg.norm(points[links[:, 0]] - points[links[:, 1]], axis=1))
