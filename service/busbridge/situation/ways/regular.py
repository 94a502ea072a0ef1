"""This module offers the regular buses between a problem's stations as ways, with their room."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from busbridge.messages.plan.loans import RouteTrip
from busbridge.railway.buses.model import BusTimetable, BusTrip
from busbridge.railway.buses.runs import Run, runs_on, share_aboard, stand_in
from busbridge.railway.network.area import Floats, distances_km
from busbridge.railway.network.model import Station
from busbridge.settings.root import NetworkSettings
from busbridge.situation.ways.rooms import WaysAndRooms, deciding
from busbridge.solver.problem.ways import OtherWay, SpareRoom, WayRide

NEAR_KM = 0.4
_MOST_ROUTES = 4
"""For one pair of stations."""
_HOUR_S = 3600
_AHEAD_S = 6 * _HOUR_S
"""How far ahead the end of a route's service is looked for."""
_Hop = tuple[str, int, int]
"""A route, and two stops that follow one another on it."""


class Boardings(Protocol):
    """A source of boardings says how many of its own riders board each run."""

    def counted(self, route_id: str, runs_of: Callable[[str], Sequence[Run]]) -> Mapping[Run, float]: ...

    def estimated(self, run: Run) -> float: ...


@dataclass
class _HopLoad:
    """The buses that leave one stop of a route in the hour."""

    buses: int = 0
    aboard: float = 0
    """Their own riders, and those of any trip that is cancelled."""
    until_s: float = 0
    estimate: bool = False


class _BusRide(NamedTuple):
    """A ride on one pattern of a route, from near one station to near another."""

    minutes: float
    """With both walks, and no wait."""
    route_id: str
    stops: tuple[int, ...]
    last_stop: int
    buses: int


class RegularWays:
    """This finds the regular buses that stop within `NEAR_KM` of two stations. Any thread may use it."""

    def __init__(self, buses: BusTimetable, boardings: Boardings, settings: NetworkSettings) -> None:
        self._buses, self._boardings, self._settings = buses, boardings, settings
        self._places = np.array([(stop.lat, stop.lon) for stop in buses.listing.stops])
        self._trips: dict[str, list[BusTrip]] = defaultdict(list)
        for trip in buses.listing.trips:
            self._trips[trip.route_id].append(trip)
        self._calling: dict[int, list[tuple[str, int]]] = defaultdict(list)
        for route_id, pattern in sorted({(trip.route_id, trip.pattern) for trip in buses.listing.trips}):
            for stop in set(buses.listing.patterns[pattern]):
                self._calling[stop].append((route_id, pattern))
        self._stand_in = lru_cache(maxsize=8)(partial(stand_in, buses))
        self._runs_on = lru_cache(maxsize=512)(self._work_out_runs)

    def ways(
        self, stations: Sequence[Station], to_beat_min: Floats, at: datetime, cancelled: Collection[RouteTrip]
    ) -> WaysAndRooms:
        """Those of the hour from `at` that take less than `to_beat_min`, which is by pair of stations."""
        loads: dict[_Hop, _HopLoad] = defaultdict(_HopLoad)
        rides: dict[tuple[int, int], list[_BusRide]] = defaultdict(list)
        gone = {(trip.trip_id, trip.service_date, trip.start_time) for trip in cancelled}
        days = self._buses.dates_between(at.timestamp(), at.timestamp() + _AHEAD_S)
        runs_of, walk_min = partial(self._runs, days=days), self._walks_min(stations)
        for route_id, patterns in self._passing(walk_min).items():
            counted = self._boardings.counted(route_id, runs_of)
            runs = [run for run in runs_of(route_id) if run.ends_s >= at.timestamp()]
            for pattern in patterns:
                own = [run for run in runs if run.trip.pattern == pattern]
                if times := self._add_loads(own, counted, gone, at.timestamp(), loads):
                    for pair, ride in self._rides(own[0].trip, *times, walk_min):
                        rides[pair].append(ride)
        chosen = [
            (pair, minutes, ride)
            for pair, own in sorted(rides.items())
            for minutes, ride in _with_waits(own)
            if minutes < to_beat_min[pair]
        ]
        needs = [[(r.route_id, *hop) for hop in pairwise(r.stops)] for *_, r in chosen]
        kept = deciding(needs, {hop: (hop[0], self._spare(load)) for hop, load in loads.items()})
        rooms = {hop: self._room(n, hop, loads[hop], at) for n, hop in enumerate(sorted(kept))}
        ways = [
            OtherWay(
                kind="regular_bus",
                start=stations[a].id,
                end=stations[b].id,
                minutes=round(minutes, 2),
                rides=(self._told(ride),),
                rooms=tuple(rooms[hop].id for hop in dict.fromkeys(hops) if hop in rooms),
            )
            for ((a, b), minutes, ride), hops in zip(chosen, needs, strict=True)
        ]
        return ways, [*rooms.values()], {rooms[n].id: frozenset(map(self._place, kept[n])) for n in kept}

    def _walks_min(self, stations: Sequence[Station]) -> dict[int, Floats]:
        """By stop that is near a station: the walk to each, as riders count it. Infinite if it is far."""
        lats, walking = [station.lat for station in stations], self._settings.walking
        margin = NEAR_KM / 100  # In degrees of latitude, which are 111 km.
        about = np.flatnonzero(abs(self._places[:, 0] - np.mean(lats)) <= np.ptp(lats) + margin).tolist()
        km = distances_km([self._buses.listing.stops[stop] for stop in about], stations)
        minutes = 60 * km * self._settings.roads.detour / walking.speed_kmh * walking.weight
        minutes[km > NEAR_KM] = np.inf
        return {about[n]: minutes[n] for n in np.flatnonzero((km <= NEAR_KM).any(axis=1)).tolist()}

    def _passing(self, walk_min: Mapping[int, Floats]) -> dict[str, list[int]]:
        """By route, its patterns that stop near two of the stations."""
        near: dict[tuple[str, int], set[int]] = defaultdict(set)
        for stop, minutes in walk_min.items():
            stations = np.flatnonzero(np.isfinite(minutes)).tolist()
            for key in self._calling.get(stop, ()):
                near[key].update(stations)
        patterns = defaultdict(list)
        for route_id, pattern in sorted(key for key, stations in near.items() if len(stations) > 1):
            patterns[route_id].append(pattern)
        return patterns

    def _runs(self, route_id: str, days: Sequence[date]) -> list[Run]:
        return [run for day in days for run in self._runs_on(route_id, day)]

    def _work_out_runs(self, route_id: str, day: date) -> list[Run]:
        listing = replace(self._buses.listing, trips=self._trips.get(route_id, ()))
        return runs_on(replace(self._buses, listing=listing), day, self._stand_in(day) or day)

    def _add_loads(
        self,
        runs: Sequence[Run],
        counted: Mapping[Run, float],
        gone: Collection[tuple[str, date, str]],
        at_s: float,
        loads: dict[_Hop, _HopLoad],
    ) -> tuple[Floats, Floats] | None:
        """Of one pattern's runs. Gives each call's minutes from the first, and its buses in the hour."""
        soon = [run for run in runs if run.leaves_s < at_s + _HOUR_S]
        if not soon:
            return None
        times_s = np.array([run.times_s for run in soon])
        passing = (at_s <= times_s) & (times_s < at_s + _HOUR_S)
        buses = np.array([(r.trip.id, r.day, r.start_time) not in gone for r in soon], float) @ passing
        riders = np.array([counted[r] if r in counted else self._boardings.estimated(r) for r in soon])
        stops, offsets_s = self._buses.listing.patterns[soon[0].trip.pattern], times_s - times_s[:, :1]
        boarding, guessed = riders @ passing, np.array([run not in counted for run in soon]) @ passing
        last_s = _last_departure_s(runs, soon[-1]) + offsets_s[-1]
        hops = zip(
            pairwise(stops), *(each.tolist() for each in (buses, boarding, guessed, last_s)), strict=False
        )
        for call, (hop, count, boardings, estimate, until_s) in enumerate(hops):
            load = loads[soon[0].trip.route_id, hop[0], hop[1]]
            load.buses += round(count)
            load.aboard += boardings * share_aboard((call + 0.5) / (len(stops) - 1))
            load.until_s, load.estimate = max(load.until_s, until_s), load.estimate or estimate
        return offsets_s.mean(axis=0) / 60, buses

    def _rides(
        self, trip: BusTrip, offsets_min: Floats, buses: Floats, walk_min: Mapping[int, Floats]
    ) -> Iterator[tuple[tuple[int, int], _BusRide]]:
        """The pattern's quickest ride between each two stations that it passes."""
        stops = self._buses.listing.patterns[trip.pattern]
        calls = [call for call, stop in enumerate(stops) if stop in walk_min]
        walks = np.array([walk_min[stops[call]] for call in calls])
        boarding = np.where(buses[calls, None] > 0, walks - offsets_min[calls, None], np.inf)
        before = np.minimum.accumulate(boarding)[:-1]
        minutes = before[:, :, None] + (walks + offsets_min[calls, None])[1:, None, :]
        for a, b in np.argwhere(np.isfinite(minutes).any(axis=0)).tolist():
            if a != b:
                off = int(minutes[:, a, b].argmin()) + 1
                on, least = calls[boarding[:off, a].argmin()], float(minutes[off - 1, a, b])
                ridden = tuple(stops[on : calls[off] + 1])
                yield (a, b), _BusRide(least, trip.route_id, ridden, stops[-1], round(buses[on]))

    def _spare(self, load: _HopLoad) -> float:
        return max(load.buses * self._settings.fleet.capacity - load.aboard, 0)

    def _place(self, hop: _Hop) -> str:
        stops = self._buses.listing.stops
        return f"from {stops[hop[1]].name} to {stops[hop[2]].name}"

    def _room(self, number: int, hop: _Hop, load: _HopLoad, at: datetime) -> SpareRoom:
        listing, left_s = self._buses.listing, max(load.until_s - at.timestamp(), 0)
        return SpareRoom(
            id=f"b{number}",
            kind="regular_bus",
            route_id=hop[0],
            route=listing.routes[hop[0]].name,
            place=self._place(hop),
            per_hour=round(self._spare(load), 1),
            headway_min=round(60 / max(load.buses, 1), 2),
            until_min=round(left_s / 60) if left_s < _AHEAD_S else None,
            estimate=load.estimate,
        )

    def _told(self, ride: _BusRide) -> WayRide:
        stops = self._buses.listing.stops
        return WayRide(
            route_id=ride.route_id,
            route=self._buses.listing.routes[ride.route_id].name,
            towards=stops[ride.last_stop].name,
            board_id=stops[ride.stops[0]].id,
            board_at=stops[ride.stops[0]].name,
            alight_at=stops[ride.stops[-1]].name,
        )


def _last_departure_s(runs: Sequence[Run], since: Run) -> float:
    """From this run on, the last before a gap of more than an hour."""
    last_s = since.leaves_s
    for leaves_s in sorted(run.leaves_s for run in runs):
        if last_s < leaves_s <= last_s + _HOUR_S:
            last_s = leaves_s
    return last_s


def _with_waits(rides: Sequence[_BusRide]) -> Iterator[tuple[float, _BusRide]]:
    """The best ride of each of the best few routes between two stations, and its minutes with the wait.

    Riders wait half the headway of all the routes at their stop that are no slower than waiting for it.
    """
    routes: dict[str, _BusRide] = {}
    for ride in sorted(rides, key=lambda ride: ride.minutes + 30 / ride.buses):
        best = routes.setdefault(ride.route_id, ride)
        if best is not ride and best.stops[0] == ride.stops[0]:
            routes[ride.route_id] = best._replace(buses=best.buses + ride.buses)
    kept = list(routes.values())[:_MOST_ROUTES]
    for ride in kept:
        alone_min = ride.minutes + 30 / ride.buses
        alike = [each for each in kept if each.stops[0] == ride.stops[0] and each.minutes <= alone_min]
        yield ride.minutes + 30 / sum(each.buses for each in alike), ride
