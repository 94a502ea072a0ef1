"""This module counts the places and the riders on each hop of the trains that still run."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from busbridge.railway.network.area import Floats, Positions
from busbridge.situation.demand.capacity import places_on
from busbridge.situation.riders.rides import RunningRides
from busbridge.situation.rules import Rules


class TrainHops:
    """A hop joins two stations in one direction, and has the places of all trains that make it.

    Riders and places are counted over the horizon. The patterns' calls are numbered through, each with the
    hop that leaves it.
    """

    def __init__(self, rides: RunningRides, rules: Rules) -> None:
        self._rides, numbers = rides, dict[tuple[str, str], int]()
        # A pattern's last call has a hop to nowhere, which no ride uses.
        hops = (hop for pattern in rides.patterns for hop in pairwise((*pattern.stations, "")))
        self._hop = np.array([numbers.setdefault(hop, len(numbers)) for hop in hops], np.intp)
        self.ends = list(numbers)
        lengths = [len(pattern.stations) for pattern in rides.patterns]
        first_call = np.cumsum([0, *lengths])[rides.pattern]
        self._board, self._alight = first_call + rides.board, first_call + rides.alight
        trains = (self._along(np.ones(len(self._board))) > 0) * np.repeat(rides.per_hour, lengths)
        settings = rules.settings
        places = np.repeat([places_on(p, rules.network, settings.demand) for p in rides.patterns], lengths)
        self.trains_per_hour = np.bincount(self._hop, trains, len(numbers))
        self.places = np.bincount(self._hop, trains * places * settings.model.horizon_min / 60, len(numbers))
        by_route: dict[tuple[int, str], float] = defaultdict(float)
        routes = (pattern.route_id for pattern in rides.patterns for _ in pattern.stations)
        for hop, route, per_hour in zip(self._hop.tolist(), routes, trains.tolist(), strict=True):
            by_route[hop, route] += per_hour
        self.route = dict(sorted(by_route, key=by_route.__getitem__))
        """By hop, the route with the most trains."""
        frequency = rides.taken * rides.per_hour[rides.pattern]
        order = np.argsort(-frequency, kind="stable")
        self.pairs, first = np.unique(rides.pair[order], return_index=True)
        """The pairs of stations that a train joins."""
        self._commonest = order[first]
        self._place_of = np.full(rides.minutes.size, len(self.pairs))
        self._place_of[self.pairs] = np.arange(len(self.pairs))
        self._ride_pair = self._place_of[rides.pair]
        self._share = frequency / np.bincount(self._ride_pair, frequency)[self._ride_pair].clip(1e-9)

    def by_pair(self, legs: Positions, riders: Floats) -> Floats:
        """For each of `pairs`, the sum of the riders on those legs that join it."""
        return np.bincount(self._place_of[legs], riders, len(self.pairs) + 1)[:-1].astype(float)

    def load(self, by_pair: Floats) -> Floats:
        """By hop, if so many riders take a train between each of `pairs`."""
        by_call = self._along(by_pair[self._ride_pair] * self._share)
        return np.asarray(np.bincount(self._hop, by_call, len(self.ends)), float)

    def least_along(self, by_hop: Floats) -> Floats:
        """For each of `pairs`, the least of these figures on the ride that most of its riders take."""
        spans = np.column_stack([self._board[self._commonest], self._alight[self._commonest]]).ravel()
        # In order of boarding, so that the spans between one ride and the next are short.
        order = np.argsort(spans[::2])
        least = np.empty(len(order))
        least[order] = np.minimum.reduceat(by_hop[self._hop], spans.reshape(-1, 2)[order].ravel())[::2]
        return least

    def on_legs(self, by_pair: Floats, legs: Positions, otherwise: float) -> Floats:
        """The figure of each leg's pair, or `otherwise` where no train joins it."""
        return np.asarray(np.append(by_pair, otherwise)[self._place_of[legs]])

    def commonest_ride(self, leg: int) -> tuple[int, list[int]]:
        """The number of its pattern, and its hops."""
        ride = self._commonest[self._place_of[leg]]
        return int(self._rides.pattern[ride]), self._hop[self._board[ride] : self._alight[ride]].tolist()

    def _along(self, by_ride: Floats) -> Floats:
        """By call, the sum over the rides that leave it."""
        on, off = (np.bincount(calls, by_ride, len(self._hop)) for calls in (self._board, self._alight))
        return np.cumsum(on - off, dtype=float)
