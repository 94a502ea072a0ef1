"""This module describes closures in a dispatcher's words."""

from collections.abc import Iterable, Sequence

from busbridge.alerts.closures.model import Closure
from busbridge.railway.network.model import Network
from busbridge.railway.network.track import Track

_LONGEST_NAMES = 60
"""Beyond this the lines are only counted, so that the stations are not pushed out of sight."""


def describe(closures: Iterable[Closure], network: Network) -> str:
    """For example "Orange Line: no trains between Oak Grove and North Station"."""
    return "; ".join(dict.fromkeys(_describe(closure, network) for closure in gathered(closures)))


def route_names(route_ids: Iterable[str], network: Network) -> str:
    return ", ".join(dict.fromkeys(_route_name(route_id, network) for route_id in route_ids))


def gathered(closures: Iterable[Closure]) -> list[Closure]:
    """Stations that the same trains skip are said in one breath."""
    found: dict[object, Closure] = {}
    for closure in closures:
        key = (closure.route_ids, closure.direction_id) if closure.kind == "station_closed" else len(found)
        stations = tuple(dict.fromkeys(found[key].stations + closure.stations)) if key in found else None
        found[key] = closure.model_copy(update={"stations": stations or closure.stations})
    return list(found.values())


def _describe(closure: Closure, network: Network) -> str:
    names = [network.stations[id_].name if id_ in network.stations else id_ for id_ in closure.stations]
    trains, via = f"trains{_towards(closure, network)}", way_round(closure, network)
    if closure.kind == "route_closed":
        what = f"no {trains} on the whole line"
    elif closure.kind == "segment_closed":
        what = f"no {trains} between {names[0]} and {names[-1]}" + (f" via {via}" if via else "")
    else:
        what = f"{trains} do not stop at {_listed(names)}"
    lines = {_route_name(route_id, network) for route_id in closure.route_ids}
    named = route_names(closure.route_ids, network) or "All lines"
    if len(lines) > 1 and len(named) > _LONGEST_NAMES:
        named = f"{len(lines)} lines"
    return f"{named}: {what}"


def way_round(closure: Closure, network: Network) -> str:
    """The name of a station on the way, where round a loop the ends say too little. Else empty."""
    way = closure.stations
    calls = (pattern.stations for pattern in network.patterns if pattern.route_id in closure.route_ids)
    if len(way) < 3 or all(len(set(stations)) == len(stations) for stations in calls):
        return ""
    track = Track(network, closure.route_ids)
    for other in track.stretches(way[0], way[-1]):
        own = [station for station in way if station not in other and station in network.stations]
        if own and track.is_ring([way, other]) and len(other) - 1 < 2 * (len(way) - 1):
            return network.stations[own[len(own) // 2]].name
    return ""


def _route_name(route_id: str, network: Network) -> str:
    route = network.routes.get(route_id) or network.idle_routes.get(route_id)
    if route is None:
        return route_id
    # Boston's "B" is "Green Line B"; New York's "A" is not "8 Avenue Express".
    spelled_out = route.name in route.long_name.split() and "Line" in route.long_name.split()
    if spelled_out:
        return route.long_name
    return f"Line {route.name}" if route.name.isdecimal() else route.name


def _towards(closure: Closure, network: Network) -> str:
    if closure.direction_id is None:
        return ""
    name = terminus(closure, network)
    return f" towards {name}" if name else f" in direction {closure.direction_id}"


def terminus(closure: Closure, network: Network) -> str:
    """The name of the station at which most trains of the closure's one direction end, or empty."""
    patterns = [
        pattern
        for pattern in network.patterns
        if pattern.route_id in closure.route_ids
        and pattern.direction_id == closure.direction_id
        and not set(closure.stations).isdisjoint(pattern.stations)
    ]
    return network.stations[max(patterns, key=lambda p: p.trips).stations[-1]].name if patterns else ""


def _listed(names: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
