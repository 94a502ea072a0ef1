"""Closures that a dispatcher declares."""

from itertools import pairwise

from busbridge.alerts.closures.model import Closure
from busbridge.errors import InputError
from busbridge.railway.network.model import Network
from busbridge.railway.network.track import Track

_SOURCE = "closure"


def closure_between(network: Network, route_id: str, first_station: str, last_station: str) -> Closure:
    """Stations go by id or name. On a ring, the stretch runs from first to last in direction 0."""
    _check_route(network, route_id)
    line_ids = [id_ for id_, route in network.routes.items() if route.line == network.routes[route_id].line]
    track = Track(network, line_ids)
    first, last = (_station_on(track, network, given, route_id) for given in (first_station, last_station))
    if first == last:
        raise InputError(_SOURCE, "a stretch needs two different stations")
    ways = track.stretches(first, last)
    if len(ways) > 1 and track.is_ring(ways):
        ways = [way for way in ways if way[0] == first] or ways
    if not ways or {ways[0][0], ways[0][-1]} != {first, last}:
        names = f"{network.stations[first].name} and {network.stations[last].name}"
        raise InputError(_SOURCE, f"no train of route {route_id} runs between {names}; declare each branch")
    return Closure(kind="segment_closed", route_ids=tuple(line_ids), stations=ways[0])


def check_closure(network: Network, closure: Closure) -> None:
    """Raises InputError unless the closure can be placed on this network."""
    if not closure.route_ids:
        raise InputError(_SOURCE, "names no route")
    for route_id in closure.route_ids:
        _check_route(network, route_id)
    if closure.direction_id not in (None, 0, 1):
        raise InputError(_SOURCE, "direction_id must be 0, 1 or null")
    least = {"segment_closed": 2, "station_closed": 1, "route_closed": 0}[closure.kind]
    if len(set(closure.stations)) < least:
        raise InputError(_SOURCE, f"{closure.kind} needs at least {least} station{'s' * (least > 1)}")
    track = Track(network, closure.route_ids)
    routes = ", ".join(closure.route_ids)
    for station in closure.stations:
        if station not in track.stations:
            raise InputError(_SOURCE, f"{station!r} is not the id of a station on route {routes}")
    if closure.kind == "segment_closed":
        for a, b in pairwise(closure.stations):
            hops = (
                hop
                for path in (*track.paths, *(p.stations for p in track.patterns))
                for hop in pairwise(path)
            )
            if not any({a, b} == set(hop) for hop in hops):
                raise InputError(
                    _SOURCE, f"{b!r} does not follow {a!r} on route {routes}; list every station"
                )


def _check_route(network: Network, route_id: str) -> None:
    if route_id not in network.routes:
        raise InputError(_SOURCE, f"{route_id!r} is not a rail route with trains in the timetable")


def _station_on(track: Track, network: Network, given: str, route_id: str) -> str:
    if network.station_of.get(given) in track.stations:
        return network.station_of[given]
    named = [
        id_ for id_ in track.stations if network.stations[id_].name.casefold() == given.strip().casefold()
    ]
    if len(named) > 1:
        raise InputError(
            _SOURCE, f"route {route_id} has several stations named {given!r}: {', '.join(named)}"
        )
    if not named:
        raise InputError(_SOURCE, f"{given!r} is not a station on route {route_id}")
    return named[0]
