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


@dataclass(frozen=True)
class Routing:
    surviving_min: Floats
    """By the trains left and on foot, counted as `Ordinary.minutes`. Infinite if there is no way."""
    walks_min: Floats
    """The single walks that these ways may use."""
    has_trains: Flags
    """By station: some train still calls."""
    rides: RunningRides

    def last_changes(self) -> Positions:
        """By origin and destination, where the last ride or walk of the quickest way begins, or NOWHERE."""
        links_min, from_min = np.minimum(self.rides.minutes, self.walks_min), self.surviving_min.T.copy()
        changes = np.full(links_min.shape, NOWHERE)
        for end, into_min in enumerate(links_min.T):
            if len(starts := np.flatnonzero(np.isfinite(into_min))):
                changes[:, end] = starts[(from_min[starts] + into_min[starts, None]).argmin(axis=0)]
        changes[np.isinf(self.surviving_min)] = NOWHERE
        np.fill_diagonal(changes, NOWHERE)
        return changes


class TrainsLeft:
    """The trains that all the closures of one moment leave running, which their incidents share."""

    def __init__(self, damage: Mapping[Pattern, Damage], ordinary: Ordinary) -> None:
        self._walks, self._rides = ordinary.walks, ordinary.rides.surviving(damage)
        self._trains_min = self._rides.minutes
        runs = np.isfinite(self._trains_min)
        self._has_trains = np.asarray(runs.any(axis=0) | runs.any(axis=1))
        self._with_usual_walks_min: Floats = dijkstra(
            as_graph(np.minimum(self._trains_min, self._walks.usual))
        )

    def route_around(self, bridged: Positions) -> Routing:
        """Riders walk further than usual to and from these stations.

        A way that takes such a walk passes one of them, so only the ways through them need finding again.
        """
        walks_min = self._walks.around(bridged)
        graph = as_graph(np.minimum(self._trains_min, walks_min))
        from_min, to_min = dijkstra(graph, indices=bridged), dijkstra(graph.T, indices=bridged)
        minutes = self._with_usual_walks_min.copy()
        for before_min, after_min in zip(to_min, from_min, strict=True):
            np.minimum(minutes, before_min[:, None] + after_min, out=minutes)
        minutes[bridged] = from_min
        return Routing(minutes, walks_min, self._has_trains, self._rides)


def quickest_from(origins: Positions, links_min: Floats) -> Floats:
    return np.asarray(dijkstra(as_graph(links_min), indices=origins))


def broken_trips(damage: Mapping[Pattern, Damage], ordinary: Ordinary) -> Breaks:
    """Follows all trips at once from the destination back, a ride at a time."""
    rides, size = ordinary.rides.breaks(damage), len(ordinary.area)
    share = np.where(ordinary.walks.usual <= ordinary.rides.usual_min, 0, rides.share).ravel()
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
