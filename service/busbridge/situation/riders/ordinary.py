"""The railway and its riders in one horizon with nothing closed, which all its incidents share."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from busbridge.railway.network.area import Area, Floats, Positions
from busbridge.railway.network.model import Service
from busbridge.situation.demand.source import DemandSource, Trips
from busbridge.situation.riders.rides import Rides
from busbridge.situation.riders.walks import UsualWalks
from busbridge.situation.rules import Rules


@dataclass(frozen=True)
class Ordinary:
    area: Area
    walks: UsualWalks
    rides: Rides
    minutes: Floats
    """By origin and destination. They count a change of trains for each boarding, the first included."""
    legs: list[tuple[Positions, Positions]]
    """Each trip's last ride or walk, then the one before for those that have one, and so on.

    Trips and legs alike are numbered `start * stations + end`.
    """
    trips: Trips

    @classmethod
    def of(
        cls, area: Area, service: Service, demand: DemandSource, start: datetime, end: datetime, rules: Rules
    ) -> "Ordinary":
        walks, rides = UsualWalks(area, rules), Rides(area, service.trains_per_hour, rules.settings.rail)
        links = as_graph(np.minimum(rides.usual_min, walks.minutes))
        minutes, last_change = dijkstra(links, return_predecessors=True)
        trips = demand.trips(area, minutes, start, end)
        legs = legs_of(last_change.astype(np.intp), np.arange(minutes.size))
        return cls(area, walks, rides, minutes, legs, trips)


def legs_of(last_change: Positions, trips: Positions) -> list[tuple[Positions, Positions]]:
    """Follows the trips at once from the destination back. `last_change` is negative where there is none.

    For each step back, it gives the places in `trips` of those that have a leg there, and their legs.
    """
    size, legs = len(last_change), []
    entries = np.flatnonzero(last_change.ravel()[trips] >= 0)
    origin, here = np.divmod(trips[entries], size)
    while len(entries):
        previous = last_change[origin, here]
        legs.append((entries, previous * size + here))
        more = previous != origin
        entries, origin, here = entries[more], origin[more], previous[more]
    return legs


def as_graph(minutes: Floats) -> csr_array:
    start, end = np.nonzero(np.isfinite(minutes))
    return csr_array((minutes[start, end], (start, end)), shape=minutes.shape)
