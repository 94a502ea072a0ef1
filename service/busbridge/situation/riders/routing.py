"""Which trips a closure breaks, and the quickest ways that are left."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from busbridge.railway.network.area import Flags, Floats, Positions
from busbridge.railway.network.model import Pattern
from busbridge.situation.rail.damage import Damage
from busbridge.situation.riders.ordinary import Ordinary, as_graph
from busbridge.situation.riders.rides import NOWHERE, Breaks


@dataclass(frozen=True)
class Routing:
    surviving_min: Floats
    """By the trains left and on foot, counted as `Ordinary.minutes`. Infinite if there is no way."""
    walks_min: Floats
    """The single walks that these ways may use."""
    has_trains: Flags
    """By station: some train still calls."""


def route_around(damage: Mapping[Pattern, Damage], bridged: Positions, ordinary: Ordinary) -> Routing:
    trains_min, walks_min = ordinary.rides.surviving_min(damage), ordinary.walks.around(bridged)
    has_trains = np.asarray(np.isfinite(np.minimum(trains_min, trains_min.T)).any(axis=0))
    return Routing(dijkstra(as_graph(np.minimum(trains_min, walks_min))), walks_min, has_trains)


def quickest_from(origins: Positions, links_min: Floats) -> Floats:
    return np.asarray(dijkstra(as_graph(links_min), indices=origins))


def broken_trips(damage: Mapping[Pattern, Damage], ordinary: Ordinary) -> Breaks:
    """Follows all trips at once from the destination back, a ride at a time."""
    rides, size = ordinary.rides.breaks(damage), len(ordinary.area)
    share = np.where(ordinary.walks.usual <= ordinary.rides.usual_min, 0, rides.share).ravel()
    whole = np.ones(size * size)
    leave, rejoin = np.full((2, size * size), NOWHERE)
    trips = np.flatnonzero(ordinary.last_change >= 0)
    origin, here = np.divmod(trips, size)
    while len(trips):
        previous = ordinary.last_change[origin, here]
        ride = previous * size + here
        hit = share[ride] > 0
        trip, ride = trips[hit], ride[hit]
        whole[trip] *= 1 - share[ride]
        leave[trip] = rides.leave.ravel()[ride]
        rejoin[trip] = np.where(rejoin[trip] == NOWHERE, rides.rejoin.ravel()[ride], rejoin[trip])
        more = previous != origin
        trips, origin, here = trips[more], origin[more], previous[more]
    return Breaks((1 - whole).reshape(size, size), leave.reshape(size, size), rejoin.reshape(size, size))
