"""Every trip's quickest way over the railway, with and without the closure."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from busbridge.network.area import Flags, Floats, Positions
from busbridge.network.model import Pattern
from busbridge.situation.damage import Damage
from busbridge.situation.rides import NOWHERE, Legs, Rides
from busbridge.situation.walks import Walks


@dataclass(frozen=True)
class Routing:
    """By origin and destination. Minutes count a change of trains for each boarding, the first included."""

    usual_min: Floats
    broken: Floats
    """The share of trips whose usual way is closed."""
    leave: Positions
    """Where that way first fails them."""
    rejoin: Positions
    """Where it last takes them on again."""
    surviving_min: Floats
    """By the trains that still run, and on foot. Infinite where there is no way."""
    walks_min: Floats
    """The single walks that `surviving_min` may use."""
    has_trains: Flags
    """By station: some train still calls."""


def route(
    rides: Rides,
    walks: Walks,
    bridged: Positions,
    own: Mapping[Pattern, Damage],
    all_damage: Mapping[Pattern, Damage],
) -> Routing:
    """Only the incident's `own` damage displaces riders, but they must get round all of it."""
    legs = rides.usual(own)
    usual_min, before = dijkstra(_graph(np.minimum(legs.minutes, walks.usual)), return_predecessors=True)
    broken, leave, rejoin = _trace(legs, walks.usual <= legs.minutes, before)
    trains_min, walks_min = rides.surviving_min(all_damage), walks.around(bridged)
    surviving_min = dijkstra(_graph(np.minimum(trains_min, walks_min)))
    has_trains = np.asarray(np.isfinite(np.minimum(trains_min, trains_min.T)).any(axis=0))
    return Routing(usual_min, broken, leave, rejoin, surviving_min, walks_min, has_trains)


def quickest_from(origins: Positions, links_min: Floats) -> Floats:
    return np.asarray(dijkstra(_graph(links_min), indices=origins))


def _graph(minutes: Floats) -> csr_array:
    start, end = np.nonzero(np.isfinite(minutes))
    return csr_array((minutes[start, end], (start, end)), shape=minutes.shape)


def _trace(legs: Legs, walked: Flags, before: Positions) -> tuple[Floats, Positions, Positions]:
    """Follow all trips at once from the destination back, a leg at a time."""
    size = len(before)
    share = np.where(walked, 0, legs.broken).ravel()
    whole = np.ones(size * size)
    leave, rejoin = np.full((2, size * size), NOWHERE)
    trips = np.flatnonzero(before >= 0)
    origin, here = np.divmod(trips, size)
    while len(trips):
        previous = before[origin, here].astype(np.intp)
        leg = previous * size + here
        hit = share[leg] > 0
        trip, leg = trips[hit], leg[hit]
        whole[trip] *= 1 - share[leg]
        leave[trip] = legs.leave.ravel()[leg]
        rejoin[trip] = np.where(rejoin[trip] == NOWHERE, legs.rejoin.ravel()[leg], rejoin[trip])
        more = previous != origin
        trips, origin, here = trips[more], origin[more], previous[more]
    return (1 - whole).reshape(size, size), leave.reshape(size, size), rejoin.reshape(size, size)
