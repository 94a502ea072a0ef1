"""This module holds the trips that a closure breaks, and says how many riders come for a bus."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from busbridge.railway.network.area import Area, Floats, Positions
from busbridge.situation.riders.rides import BrokenPairs
from busbridge.situation.riders.routing import Routing
from busbridge.situation.riders.usual import UsualTravel

_BUS_WAIT_MIN = 5
"""Waiting and calls on a good bus ride, for judging who would rather go round."""
_LONGEST_DELAY_MIN = 60


@dataclass(frozen=True)
class DisplacedTrips:
    """The displaced trips have an entry for each origin and destination whose usual way is closed."""

    routing: Routing
    trip: Positions
    """Numbered `origin * stations + destination`."""
    origin: Positions
    destination: Positions
    leave: Positions
    rejoin: Positions
    riders: Floats
    delay_min: Floats
    """With no buses."""

    @classmethod
    def of(cls, broken: BrokenPairs, usual: UsualTravel, routing: Routing) -> "DisplacedTrips":
        trip, size = broken.pair, len(usual.area)
        riders, origin = usual.trips.matrix.take(trip) * broken.share, trip // size
        delay_min = routing.ways.minutes.take(trip) - usual.minutes.take(trip)
        return cls(
            routing, trip, origin, trip - origin * size, broken.leave, broken.rejoin, riders, delay_min
        )

    @cached_property
    def either_side(self) -> Positions:
        """Two rows of trips by train: from each entry's origin to the closure, and from there on."""
        size = len(self.routing.has_trains)
        return np.array([self.origin * size + self.leave, self.rejoin * size + self.destination])

    def harm_by_station(self) -> Floats:
        """Rider-minutes lost without buses, at the stations where riders leave and rejoin the railway."""
        lost, size = self.riders * self.delay_min.clip(0, _LONGEST_DELAY_MIN), len(self.routing.has_trains)
        return np.asarray(np.bincount(self.leave, lost, size) + np.bincount(self.rejoin, lost, size))

    def moved_into(self, stations: Positions, area: Area) -> "DisplacedTrips":
        """With the riders of any other station using the nearest of these."""
        nearest = stations[area.km[:, stations].argmin(axis=1)]
        nearest[stations] = stations
        return replace(self, leave=nearest[self.leave], rejoin=nearest[self.rejoin])

    def between(self, stations: Positions, shares: Floats | float = 1) -> Floats:
        """Riders by where they leave and rejoin the railway, which must be among these stations."""
        riders = np.bincount(self._gaps(stations), self.riders * shares, len(stations) ** 2)
        return np.asarray(riders.reshape(len(stations), -1) * (1 - np.eye(len(stations))))

    def shares_needing_bus(
        self, stations: Positions, drive_min: Floats, fallback_min: Floats, boarding_min: Floats
    ) -> Floats:
        """The share of each entry that goes into the problem.

        The problem knows one fallback for all who leave and rejoin at the same two stations, but a rider may
        have a better one that passes neither. Riders count by the share of the problem's gain from a bus
        that is really theirs: not at all if their way round beats a good bus, in full if it is no better than
        the fallback.
        """
        minutes, gap = self.routing.ways.minutes, self._gaps(stations)
        either_side_min = minutes.take(self.either_side).sum(axis=0)
        either_side_min[np.isinf(either_side_min)] = 0
        way_round_min = minutes.take(self.trip) - either_side_min - boarding_min.take(gap)
        bus_min = drive_min.take(gap) + _BUS_WAIT_MIN
        gain_min = fallback_min.take(gap) - bus_min
        shares = np.divide(way_round_min - bus_min, gain_min, out=np.ones_like(gain_min), where=gain_min > 0)
        return np.asarray(shares.clip(0, 1))

    def _gaps(self, stations: Positions) -> Positions:
        """Where each entry leaves and rejoins the railway, as the number of a pair of these stations."""
        place = np.zeros(len(self.routing.has_trains), dtype=np.intp)
        place[stations] = np.arange(len(stations))
        return np.asarray(place[self.leave] * len(stations) + place[self.rejoin])
