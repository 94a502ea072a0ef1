"""This module works out how riders travel in one horizon with nothing closed, which all incidents share."""

from datetime import datetime

import numpy as np

from busbridge.railway.network.area import distinct
from busbridge.railway.network.model import Service
from busbridge.situation.demand.source import DemandSource
from busbridge.situation.riders.quickest import QuickestWays
from busbridge.situation.riders.rides import BrokenPairs, Rides
from busbridge.situation.riders.walks import UsualWalks


class UsualTravel:
    """Usual travel is the rides, walks, quickest ways and trips of an area on an ordinary day."""

    def __init__(
        self, walks: UsualWalks, service: Service, demand: DemandSource, start: datetime, end: datetime
    ) -> None:
        self.area, self.walks = walks.area, walks
        self.rides = Rides(self.area, service.trains_per_hour, walks.rules.settings.rail)
        ways = QuickestWays.over(np.minimum(self.rides.usual_min, walks.minutes))
        self.minutes = ways.minutes
        self.trips = demand.trips(self.area, self.minutes, start, end)
        self._made = np.flatnonzero(self.trips.matrix > 0)
        self._legs = ways.legs(self._made)

    def broken_trips(self, rides: BrokenPairs) -> BrokenPairs:
        """The trips that riders make by way of these rides."""
        ridden = self.rides.usual_min.take(rides.pair) < self.walks.minutes.take(rides.pair)
        is_broken = np.zeros(self.minutes.size, bool)
        is_broken[rides.pair[ridden]] = True
        hits = np.flatnonzero(is_broken.take(self._legs.leg))
        legs, of_leg = distinct(self._legs.leg[hits], self.minutes.size)
        ride = np.searchsorted(rides.pair, legs)[of_leg]
        entries, trip = distinct(self._legs.entry[hits], len(self._made))
        whole, (leave, rejoin) = np.ones(len(entries)), np.empty((2, len(entries)), np.intp)
        np.multiply.at(whole, trip, 1 - rides.share[ride])
        # Legs are listed from the destination back, and of several values for one trip the last is kept.
        leave.put(trip, rides.leave[ride])
        rejoin.put(trip[::-1], rides.rejoin[ride][::-1])
        return BrokenPairs(self._made[entries], 1 - whole, leave, rejoin)
