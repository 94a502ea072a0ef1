"""This module finds the quickest ways that closures leave, and how many riders then take each train."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from busbridge.railway.network.area import Flags, Floats, Positions
from busbridge.railway.network.model import Pattern
from busbridge.situation.rail.damage import Damage
from busbridge.situation.riders.hops import TrainHops
from busbridge.situation.riders.quickest import QuickestWays
from busbridge.situation.riders.rides import RunningRides
from busbridge.situation.riders.usual import UsualTravel
from busbridge.situation.riders.walks import Walks


@dataclass(frozen=True)
class Routing:
    """A routing is how riders get about during one incident, by the trains left and on foot."""

    ways: QuickestWays
    walks: Walks
    walks_min: Floats
    """The single walks that these ways may use."""
    has_trains: Flags
    """By station: some train still calls."""
    rides: RunningRides
    hops: TrainHops
    riders: Floats
    """For each of `hops.pairs`, if every usual trip went by these ways."""

    def by_train(self, legs: Positions) -> Flags:
        """Whether riders make each of these legs by train, and not on foot."""
        return np.asarray(self.rides.minutes.take(legs) < self.walks_min.take(legs))


class TrainsLeft:
    """These are the trains that all the closures of one moment leave running, which their incidents share."""

    def __init__(self, damage: Mapping[Pattern, Damage], usual: UsualTravel) -> None:
        self._rides, self._trips = usual.rides.surviving(damage), usual.trips.matrix
        self._hops = TrainHops(self._rides, usual.walks.rules)
        runs = self._rides.minutes < np.inf
        self._has_trains = np.asarray(runs.any(axis=0) | runs.any(axis=1))
        self._links_min = np.minimum(self._rides.minutes, usual.walks.minutes)
        self._ways = QuickestWays.over(self._links_min)
        self._riders = self._riders_on(self._ways, np.flatnonzero(self._trips > 0))

    def route_around(self, bridged: Positions, walks: Walks) -> Routing:
        """Riders walk further than usual to and from these stations."""
        walks_min = walks.around(bridged)
        new = np.flatnonzero(walks_min < self._links_min)
        ways, changed = self._ways.with_links(np.minimum(self._links_min, walks_min), new, bridged)
        riders = self._riders - self._riders_on(self._ways, changed) + self._riders_on(ways, changed)
        return Routing(ways, walks, walks_min, self._has_trains, self._rides, self._hops, riders)

    def _riders_on(self, ways: QuickestWays, trips: Positions) -> Floats:
        legs = ways.legs(trips)
        return self._hops.by_pair(legs.leg, self._trips.take(trips)[legs.entry])
