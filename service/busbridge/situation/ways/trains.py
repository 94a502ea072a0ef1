"""This module offers the trains that still run as ways, with the room that their own riders leave."""

from functools import cache

import numpy as np

from busbridge.railway.network.area import Floats, Positions, distinct
from busbridge.situation.riders.displaced import DisplacedTrips
from busbridge.situation.riders.impact import Impact
from busbridge.situation.rules import Rules, Stops
from busbridge.situation.ways.rooms import WaysAndRooms, deciding
from busbridge.solver.problem.ways import OtherWay, SpareRoom, WayRide

_LEAST_SPARE = 0.1
"""Of a train's places, where demand is estimated: an estimate cannot show that a line has no room at all."""
_NOBODY = 0.5


class TrainWays:
    """These are the ways by the trains left between a problem's stations, and the room on them."""

    def __init__(self, found: Impact, displaced: DisplacedTrips, rules: Rules) -> None:
        self._area, self._rules, self._displaced = found.area, rules, displaced
        self._hours = rules.settings.model.horizon_min / 60
        self._estimate = any(each.estimate for each in found.usual.trips.assumptions)
        self._routing, self._hops = routing, hops = found.routing, found.routing.hops
        self._by_train = routing.by_train(hops.pairs)
        self._going_round = routing.ways.legs(displaced.trip)
        either_side, self._side = distinct(displaced.either_side.ravel(), len(self._area) ** 2)
        self._either_side = routing.ways.legs(either_side)
        usual = found.usual.trips.matrix.take(displaced.trip)
        own = routing.riders - self._round(np.minimum(displaced.riders, usual))
        self._own = self._load(own + self._to_and_from(displaced.riders))
        self._least_spare = hops.places * _LEAST_SPARE * (rules.settings.demand.file is None)

    def with_those_left_behind(self, needing_bus: Floats) -> Floats:
        """Each entry's share that needs a bus, with those whose own way round has no room for them."""
        spare, diverted = self._room(needing_bus)
        full = diverted > spare + _NOBODY
        if not full.any():
            return needing_bus
        by_pair = self._hops.least_along(np.where(full, spare / diverted.clip(_NOBODY), 1))
        by_leg = self._hops.on_legs(np.where(self._by_train, by_pair, 1), self._going_round.leg, 1)
        fit = np.ones(len(needing_bus))
        np.minimum.at(fit, self._going_round.entry, by_leg)
        return np.asarray(1 - (1 - needing_bus) * fit)

    def ways(self, stations: Stops, rail_min: Floats, needing_bus: Floats) -> WaysAndRooms:
        """One for each finite entry of `rail_min`; and their rooms, with those that diverted riders use."""
        spare, diverted = self._room(needing_bus)
        pairs, route = np.argwhere(np.isfinite(rail_min) & (rail_min > 0)), self._hops.route
        rides = self._rides(self._area.positions(stations)[pairs] @ (len(self._area), 1))
        needs = [list(dict.fromkeys(hop for _, hops in own for hop in hops)) for own in rides]
        places = (spare - diverted).tolist()
        free = {hop: (route[hop], places[hop]) for hop in set().union(*needs)}
        taken = np.flatnonzero(diverted >= _NOBODY).tolist()
        used: list[float] = (diverted / spare.clip(1)).round(9).tolist()
        fullest = {route[hop]: hop for hop in sorted(taken, key=used.__getitem__)}
        kept = deciding(needs, free)
        for hop in taken:  # A route's fullest stretch stands for all that many of the same riders use.
            if diverted[hop] >= diverted[most := fullest[route[hop]]] / 2:
                kept.setdefault(most, []).append(hop)
        rooms = {hop: self._spare_room(hop, float(spare[hop]), float(diverted[hop])) for hop in sorted(kept)}
        minutes = rail_min.round(2).clip(0.01).tolist()
        ways = [
            OtherWay(
                kind="train",
                start=stations[a],
                end=stations[b],
                minutes=minutes[a][b],
                rides=tuple(ride for ride, _ in own),
                rooms=tuple(rooms[hop].id for hop in hops if hop in rooms),
            )
            for (a, b), own, hops in zip(pairs.tolist(), rides, needs, strict=True)
            if own
        ]
        return ways, [*rooms.values()], {rooms[n].id: frozenset(map(self._place, kept[n])) for n in kept}

    def _round(self, riders: Floats) -> Floats:
        """By pair of stations, if so many of each displaced trip go round by their quickest way."""
        return self._hops.by_pair(self._going_round.leg, riders[self._going_round.entry])

    def _to_and_from(self, riders: Floats) -> Floats:
        """The same, if they take trains to the closure and on from it."""
        by_side = np.bincount(self._side, np.tile(riders, 2)).astype(float)
        return self._hops.by_pair(self._either_side.leg, by_side[self._either_side.entry])

    def _load(self, by_pair: Floats) -> Floats:
        """By hop. Rounding keeps the error of sums from deciding between hops that have the same riders."""
        return self._hops.load(by_pair * self._by_train).round(6)

    def _room(self, needing_bus: Floats) -> tuple[Floats, Floats]:
        """By hop: the places that its own riders leave, and the riders who go round by it instead."""
        riders = self._displaced.riders * (1 - needing_bus)
        change = self._load(self._round(riders) - self._to_and_from(riders))
        spare = np.maximum(self._hops.places - self._own - np.minimum(change, 0), self._least_spare)
        return spare, change.clip(0)

    def _rides(self, trips: Positions) -> list[list[tuple[WayRide, list[int]]]]:
        """For each trip, its rides by train in order, each with its hops."""
        legs, ride_of = self._routing.ways.legs(trips), cache(self._ride)
        rides: list[list[tuple[WayRide, list[int]]]] = [[] for _ in trips]
        for entry, leg in np.column_stack(legs)[self._routing.by_train(legs.leg)][::-1].tolist():
            rides[entry].append(ride_of(leg))
        return rides

    def _ride(self, leg: int) -> tuple[WayRide, list[int]]:
        number, hops = self._hops.commonest_ride(leg)
        pattern, name = self._routing.rides.patterns[number], self._rules.name
        board, alight = (self._area.ids[station] for station in divmod(leg, len(self._area)))
        told = WayRide(
            route_id=pattern.route_id,
            route=self._rules.network.routes[pattern.route_id].name,
            towards=name(pattern.stations[-1]),
            board_id=board,
            board_at=name(board),
            alight_at=name(alight),
        )
        return told, hops

    def _place(self, hop: int) -> str:
        start, end = map(self._rules.name, self._hops.ends[hop])
        return f"from {start} to {end}"

    def _spare_room(self, hop: int, spare: float, diverted: float) -> SpareRoom:
        route = self._rules.network.routes[self._hops.route[hop]]
        return SpareRoom(
            id=f"t{hop}",
            kind="train",
            route_id=route.id,
            route=route.name,
            place=self._place(hop),
            per_hour=round(spare / self._hours, 1),
            diverted_per_hour=round(min(diverted, spare) / self._hours, 1),
            headway_min=max(round(60 / max(float(self._hops.trains_per_hour[hop]), 1), 1), 0.1),
            estimate=self._estimate,
        )
