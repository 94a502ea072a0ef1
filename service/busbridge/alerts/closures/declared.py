"""This module builds and checks the closures that a dispatcher declares."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.closures.words import route_names
from busbridge.errors import InputError
from busbridge.railway.network.model import Network
from busbridge.railway.network.sharing import SharedTrack
from busbridge.railway.network.track import Path, Track
from busbridge.railway.network.ways import landmarks, other_ways, way_back, ways_meant

_SOURCE = "closure"


class WhichWay(InputError):
    """This error says that two stations are joined in several ways, which a station between would settle."""

    def __init__(self, network: Network, ways: Sequence[Path], routes: Sequence[str] = ()) -> None:
        names = {id_: network.stations[id_].name for way in ways for id_ in way}
        options = [
            f"{f'via {names[via]}' if via else 'direct'} ({len(way)} stations{f', {by}' if by else ''})"
            for way, via, by in zip(ways, landmarks(ways), routes or [""] * len(ways), strict=True)
        ]
        ends = f"{names[ways[0][0]]} and {names[ways[0][-1]]}"
        super().__init__(_SOURCE, f"which way between {ends}: {' or '.join(options)}?")


def closure_between(
    network: Network, route_id: str, first_station: str, last_station: str, via_station: str = ""
) -> Closure:
    """Stations go by id or name. Round a loop it is the short way, if the other is twice as long."""
    _check_route(network, route_id)
    line_ids = [id_ for id_, route in network.routes.items() if route.line == network.routes[route_id].line]
    track = Track(network, line_ids)
    first, last = (_station_on(track, network, given, route_id) for given in (first_station, last_station))
    via = _station_on(track, network, via_station, route_id) if via_station else ""
    if first == last:
        raise InputError(_SOURCE, "a stretch needs two different stations")
    ways = ways_meant(network, track, first, last, via)
    if len(ways) > 1:
        raise WhichWay(network, ways)
    if not ways or (via and via not in ways[0]):
        names = f"{network.stations[first].name} and {network.stations[last].name}"
        how = f" via {network.stations[via].name}" if via else "; declare each branch"
        route = route_names([route_id], network)
        raise InputError(_SOURCE, f"no train of {route} runs between {names}{how}")
    return Closure(kind="segment_closed", route_ids=tuple(line_ids), stations=ways[0])


def closures_between(
    network: Network, route_id: str, stations: Sequence[str], *, one_track: bool = False
) -> tuple[Closure, ...]:
    """All that stops a route between the first station and the last, by way of one between them if given.

    That is both directions where their stops differ, and each way if its trains have several. With
    `one_track` a person must choose among those ways.
    """
    stretch = closure_between(network, route_id, stations[0], stations[-1], *stations[1:-1])
    track, way = Track(network, stretch.route_ids), stretch.stations
    back = way_back(network, track, way)
    others = [] if stations[1:-1] else [w for w in other_ways(track, way) if w != back]
    if others and one_track:
        raise WhichWay(network, [way, *others])
    return tuple(stretch.model_copy(update={"stations": w}) for w in (way, back, *others) if w)


def one_way(network: Network, stretches: Sequence[Closure], first_station: str) -> Closure:
    """Of the stretches between two stations, the one that trains run from this one, for those trains only."""
    start = _station_on(Track(network, stretches[0].route_ids), network, first_station, "")
    forwards, track, found = stretches[0].stations[0] == start, SharedTrack(network), []
    for stretch in stretches:
        trains: Counter[tuple[int | None, bool]] = Counter()
        for share in track.along(stretch.route_ids, stretch.stations):
            if share.pattern.route_id in stretch.route_ids:
                links = len(share.stations) - 1
                trains[share.pattern.direction_id, share.forwards == forwards] += share.pattern.trips * links
        direction = max((0, 1), key=lambda direction: trains[direction, True])
        if trains[direction, True] > 2 * trains[direction, False]:
            found.append((trains[direction, True], stretch.model_copy(update={"direction_id": direction})))
    if not found:
        raise InputError("one_way", "the timetable does not tell this route's directions apart")
    return max(found, key=lambda option: option[0])[1]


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
    if closure.kind == "segment_closed" and _is_passed(network, closure):
        return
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


def _is_passed(network: Network, closure: Closure) -> bool:
    """Whether each line runs along the stretch, if only past stations at which other routes call."""
    hops = {frozenset(hop) for pattern in network.patterns for hop in pairwise(pattern.stations)}
    if not hops.issuperset(map(frozenset, pairwise(closure.stations))):
        return False
    passed: dict[str, set[str]] = defaultdict(set)
    for share in SharedTrack(network).along(network.routes, closure.stations):
        passed[network.routes[share.pattern.route_id].line].update(share.stations)
    return all(passed[network.routes[id_].line] >= set(closure.stations) for id_ in closure.route_ids)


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
