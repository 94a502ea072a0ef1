"""This module checks the settings that name stations and routes against the timetable."""

from collections.abc import Iterable, Mapping
from copy import copy

from busbridge.errors import InputError
from busbridge.files.table import heading_key
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.settings.root import NetworkSettings
from busbridge.settings.situation import StationSettings
from busbridge.solver.problem.model import Stop

Stops = tuple[str, ...]
"""Station ids, in order."""

_KERB_FIGURES = StationSettings.model_fields.keys() & Stop.model_fields.keys()


class Rules:
    """The rules are a network with its settings, in which every station and route has become an id."""

    def __init__(self, network: Network, settings: NetworkSettings, lookup: StationLookup) -> None:
        self.network = network
        self.settings = settings
        self._lookup = lookup
        self._stations = self._own_settings(settings.stations)
        self.turn_backs = self._turn_backs(settings.rail.turn_backs)
        self.barred_walks = [self._ids(pair, "walking.barred") for pair in settings.walking.barred]
        self.agreed = {self._agreed(line.name, line.stops): line.name for line in settings.lines.agreed}

    def name(self, station_id: str) -> str:
        return self.network.stations[station_id].name

    def has_bus_stop(self, station_id: str) -> bool:
        return station_id not in self._stations or self._stations[station_id].bus_stop

    def barring(self, station_ids: Iterable[str]) -> "Rules":
        """The same, but buses cannot stop at these stations."""
        other, closed = copy(self), {"bus_stop": False}
        barred = {s: self._stations.get(s, StationSettings()).model_copy(update=closed) for s in station_ids}
        other._stations = self._stations | barred
        other.agreed = {stops: name for stops, name in self.agreed.items() if barred.keys().isdisjoint(stops)}
        return other

    def give_up_min(self, station_id: str) -> float:
        return self._own(station_id).get("give_up_min", self.settings.model.give_up_min)

    def stop(self, station_id: str, name: str) -> Stop:
        figures = self.settings.model.model_dump() | self._own(station_id)
        kerb = {name: figures[name] for name in _KERB_FIGURES}
        return Stop(id=station_id, name=name, **kerb)

    def kerb_is_known(self, station_id: str) -> bool:
        return "berths" in self._own(station_id)

    def _own(self, station_id: str) -> dict[str, float]:
        own = self._stations.get(station_id)
        return own.model_dump(exclude_none=True) if own else {}

    def _ids(self, stations: Iterable[str], source: str) -> Stops:
        return tuple(self._lookup.one(station, source) for station in stations)

    def _own_settings(self, stations: Mapping[str, StationSettings]) -> dict[str, StationSettings]:
        ids = self._ids(stations, "stations")
        if twice := next((station for station in ids if ids.count(station) > 1), None):
            raise InputError("stations", f"{self.name(twice)} is set twice, under different ids or names")
        return dict(zip(ids, stations.values(), strict=True))

    def _agreed(self, name: str, stations: Iterable[str]) -> Stops:
        source = f"lines.agreed {name!r}"
        stops = self._ids(stations, source)
        if len(set(stops)) < len(stops):
            raise InputError(source, "list each stop once: a line runs over its stops and back")
        if barred := next((stop for stop in stops if not self.has_bus_stop(stop)), None):
            raise InputError(source, f"it calls at {self.name(barred)}, which has bus_stop = false")
        return stops

    def _turn_backs(self, configured: Mapping[str, Iterable[str]]) -> dict[str, frozenset[str]]:
        by_route: dict[str, frozenset[str]] = {}
        for key, stations in configured.items():
            source, routes = f"rail.turn_backs.{key}", self._routes_called(key)
            if not routes:
                raise InputError(source, "the timetable has no rail route with this id or name")
            ids = frozenset(self._ids(stations, source))
            served = {s for p in self.network.patterns if p.route_id in routes for s in p.stations}
            if ids - served:
                raise InputError(source, f"this route does not call at {self.name(min(ids - served))}")
            by_route |= {route: by_route.get(route, ids) | ids for route in routes}
        return by_route

    def _routes_called(self, key: str) -> set[str]:
        routes = self.network.routes.values()
        named = {r.id for r in routes if heading_key(key) in map(heading_key, (r.id, r.name, r.long_name))}
        return {key} if key in self.network.routes else named
