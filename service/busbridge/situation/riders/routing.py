"""Which trips a closure breaks, and the quickest ways that are left."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from busbridge.railway.network.area import Flags, Floats, Positions
from busbridge.railway.network.model import Pattern
from busbridge.situation.rail.damage import Damage
from busbridge.situation.riders.ordinary import Ordinary, as_graph
from busbridge.situation.riders.rides import NOWHERE, Breaks, RunningRides
from busbridge.situation.riders.walks import Walks

_TIE_MIN = 1e-9


@dataclass(frozen=True)
class Routing:
    surviving_min: Floats
    """By the trains left and on foot, counted as `Ordinary.minutes`. Infinite if there is no way."""
    walks: Walks
    walks_min: Floats
    """The single walks that these ways may use."""
    has_trains: Flags
    """By station: some train still calls."""
    rides: RunningRides
    last_change: Positions
    """By origin and destination, where the quickest way's last ride or walk begins. Negative: nowhere."""


class TrainsLeft:
    """The trains that all the closures of one moment leave running, which their incidents share."""

    def __init__(self, damage: Mapping[Pattern, Damage], ordinary: Ordinary) -> None:
        self._rides = ordinary.rides.surviving(damage)
        self._trains_min = self._rides.minutes
        runs = np.isfinite(self._trains_min)
        self._has_trains = np.asarray(runs.any(axis=0) | runs.any(axis=1))
        graph = as_graph(np.minimum(self._trains_min, ordinary.walks.minutes))
        self._with_usual_walks_min, self._last_change = dijkstra(graph, return_predecessors=True)

    def route_around(self, bridged: Positions, walks: Walks) -> Routing:
        """Riders walk further than usual to and from these stations.

        A way that takes such a walk passes one of them, so only the ways through them need finding again.
        """
        walks_min = walks.around(bridged)
        links_min = np.minimum(self._trains_min, walks_min)
        graph = as_graph(links_min)
        from_min, to_min = dijkstra(graph, indices=bridged), dijkstra(graph.T, indices=bridged)
        minutes = self._with_usual_walks_min.copy()
        for before_min, after_min in zip(to_min, from_min, strict=True):
            np.minimum(minutes, before_min[:, None] + after_min, out=minutes)
        minutes[bridged] = from_min
        last_change, quicker = (
            self._last_change.astype(np.intp),
            minutes < self._with_usual_walks_min - _TIE_MIN,
        )
        for end in np.flatnonzero(quicker.any(axis=0)).tolist():
            origins, starts = np.flatnonzero(quicker[:, end]), np.flatnonzero(links_min[:, end] < np.inf)
            by_start_min = minutes[origins[:, None], starts] + links_min[starts, end]
            last_change[origins, end] = starts[by_start_min.argmin(axis=1)]
        return Routing(minutes, walks, walks_min, self._has_trains, self._rides, last_change)


def quickest_from(origins: Positions, links_min: Floats) -> Floats:
    return np.asarray(dijkstra(as_graph(links_min), indices=origins))


def broken_trips(damage: Mapping[Pattern, Damage], ordinary: Ordinary) -> Breaks:
    """Follows all trips at once from the destination back, a ride at a time."""
    rides, size = ordinary.rides.breaks(damage), len(ordinary.area)
    share = np.where(ordinary.walks.minutes <= ordinary.rides.usual_min, 0, rides.share).ravel()
    whole = np.ones(size * size)
    leave, rejoin = np.full((2, size * size), NOWHERE)
    broken = share > 0
    for trips, legs in ordinary.legs:
        hit = np.flatnonzero(broken[legs])
        trip, ride = trips[hit], legs[hit]
        whole[trip] *= 1 - share[ride]
        leave[trip] = rides.leave.ravel()[ride]
        rejoin[trip] = np.where(rejoin[trip] == NOWHERE, rides.rejoin.ravel()[ride], rejoin[trip])
    return Breaks((1 - whole).reshape(size, size), leave.reshape(size, size), rejoin.reshape(size, size))
