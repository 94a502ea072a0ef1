"""This module reads a closure that somebody supposes, with no alert behind it."""

from collections.abc import Sequence
from itertools import chain

from busbridge.alerts.closures.declared import WhichWay, closures_between
from busbridge.alerts.closures.model import Closure, Reading
from busbridge.alerts.closures.other_routes import whole_track
from busbridge.alerts.closures.words import route_names
from busbridge.errors import InputError
from busbridge.railway.network.lookup import StationLookup, words_of
from busbridge.railway.network.model import Network

_SOURCE = "--close"
_FORMS = "FROM:TO, ROUTE:FROM:TO or ROUTE:FROM:VIA:TO"
_ANY_ROUTE = "*"


def supposed_closure(network: Network, text: str) -> Reading:
    """`[ROUTES:]FROM[:VIA]:TO` by ids or names, with `|` for `:` where those hold colons.

    No route, or `*`, closes the track between the stations. `A,B` closes those routes, and `A+` every
    route on the track of A.
    """
    parts = [part.strip() for part in text.split("|" if "|" in text else ":")]
    if not 2 <= len(parts) <= 4 or not all(parts):
        raise InputError(_SOURCE, f"{text!r} is not {_FORMS}")
    routes, *names = [_ANY_ROUTE, *parts] if len(parts) == 2 else parts
    try:
        closures = _closures(network, routes, names)
    except WhichWay as error:
        how = f"{routes}:FROM:VIA:TO" + (", or a route's track as ROUTE+:FROM:TO" * (routes == _ANY_ROUTE))
        raise InputError(_SOURCE, f"{error.cause} Give a station on the way as {how}") from error
    return Reading(alert_id=text, verdict="closure", reason="supposed", basis="dispatcher", closures=closures)


def _closures(network: Network, routes: str, names: Sequence[str]) -> tuple[Closure, ...]:
    if routes == _ANY_ROUTE:
        return _track_between(network, _lines(network, None), names)
    is_one = any(routes in (route.id, route.name, route.long_name) for route in network.routes.values())
    asked = [routes] if is_one else [route.strip() for route in routes.removesuffix("+").split(",")]
    track = routes.endswith("+") and not is_one
    closures = tuple(dict.fromkeys(c for route in asked for c in _on_route(network, route, names, track)))
    return whole_track(network, closures) if track else closures


def _on_route(network: Network, route: str, names: Sequence[str], one_track: bool) -> tuple[Closure, ...]:
    """Of lines with one name, such as the C1 of several cities, the one that has the stations."""
    lines = _lines(network, route)
    stations = _stations(network, lines, names, f"route {route}")
    line = max(lines, key=lambda line: len(lines[line] & set(stations)))
    return closures_between(network, line, stations, one_track=one_track)


def _track_between(network: Network, lines: dict[str, set[str]], names: Sequence[str]) -> tuple[Closure, ...]:
    stations = _stations(network, lines, names, "")
    by_line, refusals = [], []
    for line in (line for line in lines if lines[line] >= set(stations)):
        try:
            by_line.append(closures_between(network, line, stations, one_track=True))
        except WhichWay:
            raise
        except InputError as error:
            refusals.append(error)
    tracks: list[tuple[Closure, ...]] = []
    # The route with most calls first, whose stretch takes in the expresses.
    for stretches in sorted(by_line, key=lambda stretches: -sum(len(c.stations) for c in stretches)):
        if not any(_holds(closures, stretches[0]) for closures in tracks):
            tracks.append(whole_track(network, stretches))
    if len(tracks) > 1:
        ways = [closures[0] for closures in tracks]
        if len({frozenset(way.stations) for way in ways}) == 1:
            raise _side_by_side(network, ways, names)
        raise WhichWay(network, [w.stations for w in ways], [route_names(w.route_ids, network) for w in ways])
    if tracks:
        return tracks[0]
    ends = " and ".join(network.stations[station].name for station in (stations[0], stations[-1]))
    raise next(iter(refusals), InputError(_SOURCE, f"no one route runs between {ends}; close each part"))


def _side_by_side(network: Network, ways: Sequence[Closure], names: Sequence[str]) -> InputError:
    """No station on the way can tell these tracks apart, so routes must be named."""
    each = [list(dict.fromkeys(_as_typed(network, id_) for id_ in way.route_ids)) for way in ways]
    mark = "|" if any(":" in text for text in (*names, *chain(*each))) else ":"
    one = " or ".join(f'"{mark.join([routes[0] + "+", *names])}"' for routes in each)
    every = mark.join([",".join(chain(*each)), *names])
    tracks = " and ".join(route_names(way.route_ids, network) for way in ways)
    return InputError(
        _SOURCE,
        f"which way? {tracks} call at the same stations, but by their modes or platforms seem to have tracks"
        f' of their own. Close them all with "{every}", or one track with {one}',
    )


def _as_typed(network: Network, route_id: str) -> str:
    """The route's name, if that means its line and no other."""
    name = network.routes[route_id].name
    return (
        name if "," not in name and [*_lines(network, name)] == [network.routes[route_id].line] else route_id
    )


def _holds(closures: Sequence[Closure], stretch: Closure) -> bool:
    return any(
        set(stretch.route_ids) <= set(closure.route_ids) and set(stretch.stations) <= set(closure.stations)
        for closure in closures
    )


def _stations(network: Network, lines: dict[str, set[str]], names: Sequence[str], where: str) -> list[str]:
    """A name that fits several stations means the one that a line joins to the other stations."""
    lookup = StationLookup(network)
    served = set().union(*lines.values())
    fitting = [lookup.fitting(name, served) for name in names]
    joining = [on for on in lines.values() if all(on.intersection(found) for found in fitting)]
    among = set().union(*joining) or served
    stations, doubts = [], []
    for name in names:
        try:
            stations.append(lookup.one_among(name, among, _SOURCE, where))
        except InputError as error:
            doubts.append(error.cause)
    if doubts:
        raise InputError(_SOURCE, "; and ".join(doubts))
    return stations


def _lines(network: Network, name: str | None) -> dict[str, set[str]]:
    """The stations of each line with this name or route id, or of all."""
    routes = list(network.routes.values())
    if name and name in network.routes:
        routes = [network.routes[name]]
    elif name is not None:
        routes = [r for r in routes if _key(name) in map(_key, (r.id, r.name, r.long_name))]
    if not routes:
        known = ", ".join(sorted({route.name for route in network.routes.values()}))
        raise InputError(_SOURCE, f"the timetable has no rail route {name!r}; it has {known}")
    lines: dict[str, set[str]] = {route.line: set() for route in routes}
    for pattern in (*network.patterns, *network.replaced_patterns):
        lines.get(network.routes[pattern.route_id].line, set()).update(pattern.stations)
    return lines


def _key(name: str) -> str:
    """Red is the Red Line."""
    return "".join(word for word in words_of(name) if word != "line") or name
