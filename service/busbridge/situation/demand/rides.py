"""This module says how long riders stay on board between stations, by the quickest way."""

from collections.abc import Callable, Collection, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from busbridge.railway.network.area import Floats
from busbridge.railway.network.model import Network, Pattern

_MARK_MIN = 1e-6
"""Added to each hop that is to be counted. It is too little to change which way is quickest."""


def ride_minutes(
    station_ids: Sequence[str],
    patterns: Collection[Pattern],
    network: Network,
    added_min: Callable[[Pattern], float] = lambda pattern: 0,
) -> Floats:
    """On board alone, with `added_min` for each hop. Infinite where there is no way."""
    at = {station: k for k, station in enumerate(network.stations)}
    hops = {(at[a], at[b]): 0.01 for a, b in network.transfer_min}
    for pattern in patterns:
        added = added_min(pattern)
        for (a, leaves), (b, arrives) in pairwise(zip(pattern.stations, pattern.offsets_min, strict=True)):
            hops[at[a], at[b]] = min(max(arrives - leaves, 0.01) + added, hops.get((at[a], at[b]), np.inf))
    graph = csr_array((list(hops.values()), tuple(zip(*hops, strict=True))), shape=(len(at), len(at)))
    inside = [at[station] for station in station_ids]
    return np.asarray(dijkstra(graph, indices=inside)[:, inside])


def ride_hops(
    station_ids: Sequence[str], patterns: Collection[Pattern], network: Network, counted: Collection[Pattern]
) -> Floats:
    """The hops from one call to the next that are made on the `counted` patterns; 0 where there is no way."""
    plain = ride_minutes(station_ids, patterns, network)
    marked = ride_minutes(station_ids, patterns, network, lambda pattern: _MARK_MIN * (pattern in counted))
    added = np.subtract(marked, plain, out=np.zeros_like(plain), where=np.isfinite(plain))
    return np.asarray((added / _MARK_MIN).round())
