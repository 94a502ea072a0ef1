"""The trips that a closure breaks, and how many of their riders turn up for a bus."""

from dataclasses import dataclass, replace

import numpy as np

from busbridge.railway.network.area import Area, Floats, Positions
from busbridge.situation.riders.ordinary import Ordinary
from busbridge.situation.riders.rides import Breaks
from busbridge.situation.riders.routing import Routing

_BUS_WAIT_MIN = 5
"""Waiting and calls on a good bus ride, for judging who would rather go round."""
_LONGEST_DELAY_MIN = 60


@dataclass(frozen=True)
class Displaced:
    """An entry for each origin and destination whose usual way is closed."""

    routing: Routing
    origin: Positions
    destination: Positions
    leave: Positions
    rejoin: Positions
    riders: Floats
    delay_min: Floats
    """With no buses."""

    @classmethod
    def of(cls, breaks: Breaks, ordinary: Ordinary, routing: Routing) -> "Displaced":
        riders = ordinary.trips.matrix * breaks.share
        pairs = origin, destination = np.nonzero(riders > 0)
        delay_min = routing.surviving_min[pairs] - ordinary.minutes[pairs]
        return cls(
            routing, origin, destination, breaks.leave[pairs], breaks.rejoin[pairs], riders[pairs], delay_min
        )

    def harm_by_station(self) -> Floats:
        """Rider-minutes lost without buses, at the stations where riders leave and rejoin the railway."""
        lost, size = self.riders * self.delay_min.clip(0, _LONGEST_DELAY_MIN), len(self.routing.has_trains)
        return np.asarray(np.bincount(self.leave, lost, size) + np.bincount(self.rejoin, lost, size))

    def moved_into(self, stations: Positions, area: Area) -> "Displaced":
        """With the riders of any other station using the nearest of these."""
        nearest = stations[area.km[:, stations].argmin(axis=1)]
        nearest[stations] = stations
        return replace(self, leave=nearest[self.leave], rejoin=nearest[self.rejoin])

    def between(self, stations: Positions, shares: Floats | float = 1) -> Floats:
        """Riders by where they leave and rejoin the railway, which must be among these stations."""
        leave, rejoin = self._among(stations)
        riders = np.bincount(leave * len(stations) + rejoin, self.riders * shares, len(stations) ** 2)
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
        minutes, gap = self.routing.surviving_min, self._among(stations)
        either_side_min = minutes[self.origin, self.leave] + minutes[self.rejoin, self.destination]
        either_side_min[np.isinf(either_side_min)] = 0
        way_round_min = minutes[self.origin, self.destination] - either_side_min - boarding_min[gap]
        bus_min = drive_min[gap] + _BUS_WAIT_MIN
        gain_min = fallback_min[gap] - bus_min
        shares = np.divide(way_round_min - bus_min, gain_min, out=np.ones_like(gain_min), where=gain_min > 0)
        return np.asarray(shares.clip(0, 1))

    def _among(self, stations: Positions) -> tuple[Positions, Positions]:
        place = np.zeros(len(self.routing.has_trains), dtype=np.intp)
        place[stations] = np.arange(len(stations))
        return place[self.leave], place[self.rejoin]
