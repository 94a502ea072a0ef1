"""The trains that still run, as ways with the room that their own riders leave."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from busbridge.railway.network.area import Floats, Positions
from busbridge.situation.demand.capacity import places_on
from busbridge.situation.riders.displaced import Displaced
from busbridge.situation.riders.impact import Impact
from busbridge.situation.riders.ordinary import legs_of
from busbridge.situation.rules import Rules, Stops
from busbridge.situation.ways.rooms import WaysAndRooms, deciding
from busbridge.solver.problem.ways import OtherWay, SpareRoom, WayRide

_LEAST_SPARE = 0.1
"""Of a train's places, where demand is estimated: an estimate cannot show that a line has no room at all."""
_NOBODY = 0.5


class TrainWays:
    """The load on each hop of the trains left, and the ways over them between a problem's stations.

    A hop joins two stations in one direction, and has the places of all trains that make it. Riders are
    counted over the horizon. The patterns' calls are numbered through, each with the hop that leaves it.
    """

    def __init__(self, found: Impact, displaced: Displaced, rules: Rules) -> None:
        self._area, self._rules, self._displaced = found.area, rules, displaced
        self._hours = rules.settings.model.horizon_min / 60
        self._estimate = any(each.estimate for each in found.ordinary.trips.assumptions)
        self._rides = rides = found.routing.rides
        self._last_change = found.routing.last_change
        self._by_train = (rides.minutes < found.routing.walks_min).ravel()
        self._number_hops()
        size = len(self._area)
        self._trips = displaced.origin * size + displaced.destination
        self._either_side = np.append(
            displaced.origin * size + displaced.leave, displaced.rejoin * size + displaced.destination
        )
        unbroken = found.ordinary.trips.matrix.flatten()
        unbroken[self._trips] = (unbroken[self._trips] - displaced.riders).clip(0)
        self._own = self._load(np.arange(len(unbroken)), unbroken)
        self._own += self._load(self._either_side, np.tile(displaced.riders, 2))
        self._least_spare = self._places * _LEAST_SPARE * (rules.settings.demand.file is None)

    def with_those_left_behind(self, needing_bus: Floats) -> Floats:
        """Each entry's share that needs a bus, with those whose own way round has no room for them."""
        spare, diverted = self._room(needing_bus)
        full = diverted > spare + _NOBODY
        if not full.any():
            return needing_bus
        by_call = np.append(np.where(full, spare / diverted.clip(_NOBODY), 1)[self._hop], 1)
        pairs, rides = self._commonest
        by_leg, fit = np.ones(self._by_train.size), np.ones(len(needing_bus))
        spans = np.column_stack([self._board[rides], self._alight[rides]]).ravel()
        by_leg[pairs] = np.minimum.reduceat(by_call, spans)[::2]
        by_leg[~self._by_train] = 1
        for entries, legs in legs_of(self._last_change, self._trips):
            fit[entries] = np.minimum(fit[entries], by_leg[legs])
        return np.asarray(1 - (1 - needing_bus) * fit)

    def ways(self, stations: Stops, rail_min: Floats, needing_bus: Floats) -> WaysAndRooms:
        """One for each finite entry of `rail_min`; and their rooms, with those that diverted riders use."""
        at, ride_of = self._area.positions(stations).tolist(), cache(self._ride)
        spare, diverted = self._room(needing_bus)
        pairs = np.argwhere(np.isfinite(rail_min) & (rail_min > 0)).tolist()
        rides = [[ride_of(leg) for leg in self._legs(at[a], at[b])] for a, b in pairs]
        needs = [list(dict.fromkeys(hop for _, hops in own for hop in hops)) for own in rides]
        free = {hop: (self._route[hop], places) for hop, places in enumerate((spare - diverted).tolist())}
        taken = np.flatnonzero(diverted >= _NOBODY).tolist()
        used: list[float] = (diverted / spare.clip(1)).tolist()
        fullest = {self._route[hop]: hop for hop in sorted(taken, key=used.__getitem__)}
        kept = deciding(needs, free)
        for hop in taken:  # A route's fullest stretch stands for all that many of the same riders use.
            if diverted[hop] >= diverted[most := fullest[self._route[hop]]] / 2:
                kept.setdefault(most, []).append(hop)
        rooms = {hop: self._spare_room(hop, spare[hop], diverted[hop]) for hop in sorted(kept)}
        ways = [
            OtherWay(
                kind="train",
                start=stations[a],
                end=stations[b],
                minutes=max(float(rail_min[a, b].round(2)), 0.01),
                rides=tuple(ride for ride, _ in own),
                rooms=tuple(rooms[hop].id for hop in hops if hop in rooms),
            )
            for (a, b), own, hops in zip(pairs, rides, needs, strict=True)
            if own
        ]
        return ways, [*rooms.values()], {rooms[n].id: frozenset(map(self._place, kept[n])) for n in kept}

    def _number_hops(self) -> None:
        rides, numbers = self._rides, dict[tuple[str, str], int]()
        # A pattern's last call has a hop to nowhere, which no ride uses.
        hops = (hop for pattern in rides.patterns for hop in pairwise((*pattern.stations, "")))
        self._hop = np.array([numbers.setdefault(hop, len(numbers)) for hop in hops], np.intp)
        self._ends = list(numbers)
        lengths = [len(pattern.stations) for pattern in rides.patterns]
        first_call = np.cumsum([0, *lengths])[rides.pattern]
        self._board, self._alight = first_call + rides.board, first_call + rides.alight
        runs = self._along(np.ones(len(self._board))) > 0
        trains = runs * np.repeat(rides.per_hour, lengths)
        network, settings = self._rules.network, self._rules.settings.demand
        places = np.repeat([places_on(pattern, network, settings) for pattern in rides.patterns], lengths)
        self._trains_per_hour = np.bincount(self._hop, trains, len(numbers))
        self._places = np.bincount(self._hop, trains * places * self._hours, len(numbers))
        by_route: dict[tuple[int, str], float] = defaultdict(float)
        routes = (pattern.route_id for pattern in rides.patterns for _ in pattern.stations)
        for hop, route, per_hour in zip(self._hop.tolist(), routes, trains.tolist(), strict=True):
            by_route[hop, route] += per_hour
        self._route = dict(sorted(by_route, key=by_route.__getitem__))
        """By hop, the route with the most trains."""
        frequency = rides.taken * rides.per_hour[rides.pattern]
        self._share = frequency / np.bincount(rides.pair, frequency)[rides.pair].clip(1e-9)
        order = np.argsort(-frequency, kind="stable")
        pairs, first = np.unique(rides.pair[order], return_index=True)
        self._commonest = pairs, order[first]
        """The pairs of stations that a train joins, and the ride that most of each one's riders take."""

    def _along(self, by_ride: Floats) -> Floats:
        """By call, the sum over the rides that leave it."""
        on, off = (np.bincount(calls, by_ride, len(self._hop)) for calls in (self._board, self._alight))
        return np.cumsum(on - off, dtype=float)

    def _load(self, trips: Positions, riders: Floats) -> Floats:
        """By hop, if these riders take their quickest ways."""
        by_leg, pair = np.zeros(self._by_train.size), self._rides.pair
        trips, riders = trips[riders != 0], riders[riders != 0]
        for entries, legs in legs_of(self._last_change, trips):
            np.add.at(by_leg, legs, riders[entries])
        by_ride = by_leg[pair] * self._by_train[pair] * self._share
        return np.asarray(np.bincount(self._hop, self._along(by_ride), len(self._ends)), float)

    def _room(self, needing_bus: Floats) -> tuple[Floats, Floats]:
        """By hop: the places that its own riders leave, and the riders who go round by it instead."""
        riders = self._displaced.riders * (1 - needing_bus)
        change = self._load(np.append(self._trips, self._either_side), np.hstack([riders, -riders, -riders]))
        spare = np.maximum(self._places - self._own - np.minimum(change, 0), self._least_spare)
        return spare, change.clip(0)

    def _legs(self, start: int, end: int) -> Iterator[int]:
        """Those by train, in order."""
        if (before := int(self._last_change[start, end])) >= 0:
            yield from self._legs(start, before)
            if self._by_train[leg := before * len(self._area) + end]:
                yield leg

    def _ride(self, leg: int) -> tuple[WayRide, list[int]]:
        pairs, rides = self._commonest
        ride = rides[np.searchsorted(pairs, leg)]
        pattern, name = self._rides.patterns[self._rides.pattern[ride]], self._rules.name
        board, alight = (self._area.ids[station] for station in divmod(leg, len(self._area)))
        told = WayRide(
            route_id=pattern.route_id,
            route=self._rules.network.routes[pattern.route_id].name,
            towards=name(pattern.stations[-1]),
            board_id=board,
            board_at=name(board),
            alight_at=name(alight),
        )
        return told, self._hop[self._board[ride] : self._alight[ride]].tolist()

    def _place(self, hop: int) -> str:
        start, end = map(self._rules.name, self._ends[hop])
        return f"from {start} to {end}"

    def _spare_room(self, hop: int, spare: float, diverted: float) -> SpareRoom:
        route = self._rules.network.routes[self._route[hop]]
        return SpareRoom(
            id=f"t{hop}",
            kind="train",
            route_id=route.id,
            route=route.name,
            place=self._place(hop),
            per_hour=round(spare / self._hours, 1),
            diverted_per_hour=round(min(diverted, spare) / self._hours, 1),
            headway_min=max(round(60 / max(self._trains_per_hour[hop], 1), 1), 0.1),
            estimate=self._estimate,
        )
