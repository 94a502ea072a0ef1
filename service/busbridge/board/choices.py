"""This module lists what a dispatcher can pick to name a closure, and turns picks into closures.

A timetable may split one line into many routes. They are offered as one, and closed together.
"""

import re
from collections.abc import Sequence
from contextlib import suppress

from pydantic import BaseModel

from busbridge.alerts.closures.declared import check_closure, closure_between, closures_between, one_way
from busbridge.alerts.closures.model import Closure, ClosureKind
from busbridge.alerts.closures.other_routes import whole_track
from busbridge.alerts.closures.words import route_names
from busbridge.errors import InputError
from busbridge.railway.network.model import Network, Pattern, Route


class StationChoice(BaseModel):
    """This is a station that a dispatcher can pick."""

    id: str
    name: str


class RouteChoice(BaseModel):
    """This is a rail route that a dispatcher can pick, with its stations."""

    id: str
    name: str
    stations: list[StationChoice]


class Pick(BaseModel):
    """A pick is one row of the form that names a closure."""

    route_id: str
    kind: ClosureKind = "segment_closed"
    first: str = ""
    last: str = ""
    one_way: bool = False
    via: str = ""
    whole_track: bool = False


def route_choices(network: Network) -> list[RouteChoice]:
    routes = [
        route for route in network.routes.values() if route.id == route.line and _patterns(network, route.id)
    ]
    names = [route_names([route.id], network) for route in routes]
    choices = [
        RouteChoice(
            id=route.id,
            name=name if names.count(name) == 1 else f"{name} ({_ends(network, route)})",
            stations=[
                StationChoice(id=s, name=network.stations[s].name) for s in _stations(network, route.id)
            ],
        )
        for route, name in zip(routes, names, strict=True)
    ]
    return sorted(choices, key=lambda choice: re.sub(r"\d+", lambda number: number[0].zfill(6), choice.name))


def picks_for(
    network: Network, closures: Sequence[Closure], route_ids: Sequence[str]
) -> list[dict[str, object]]:
    """The rows that a correction starts from: the guess, else the route that the alert concerns."""
    picks = [pick for closure in closures for pick in _picks(network, closure)]
    picks = picks or [
        Pick(route_id=line, whole_track=True) for line in _lines(network, route_ids)[:1] or [""]
    ]
    return [pick.model_dump() for pick in picks]


def chosen_closures(network: Network, pick: Pick) -> tuple[Closure, ...]:
    """That of the route itself first. Then any for its other direction, and for routes that share a part."""
    if pick.route_id not in network.routes:
        raise InputError("route_id", "the timetable has no such rail route")
    if pick.kind == "segment_closed":
        stations = [pick.first, *filter(None, [pick.via]), pick.last]
        closures = closures_between(network, pick.route_id, stations, one_track=pick.whole_track)
        closures = (one_way(network, closures, pick.first),) if pick.one_way else closures
    else:
        closure = Closure(
            kind=pick.kind,
            route_ids=tuple(sorted({pattern.route_id for pattern in _patterns(network, pick.route_id)})),
            stations=(pick.first,) if pick.kind == "station_closed" else _stations(network, pick.route_id),
        )
        closures = (closure,)
    for closure in closures:
        check_closure(network, closure)
    return whole_track(network, closures) if pick.whole_track and pick.kind != "route_closed" else closures


def _picks(network: Network, closure: Closure) -> list[Pick]:
    lines = _lines(network, closure.route_ids)
    if closure.kind == "station_closed":
        return [Pick(route_id=line, kind=closure.kind, first=s) for line in lines for s in closure.stations]
    if closure.kind == "route_closed":
        return [Pick(route_id=line, kind=closure.kind) for line in lines]
    return [_segment_pick(network, closure, line) for line in lines if closure.stations]


def _segment_pick(network: Network, closure: Closure, line: str) -> Pick:
    """The simplest row that makes the closure again."""
    own = _stations(network, line)
    way = [station for station in closure.stations if station in own]
    if len(way) < 2:
        return Pick(route_id=line)
    pick = Pick(route_id=line, first=way[0], last=way[-1], one_way=closure.direction_id is not None)
    for via in ["", *way[1:-1][(len(way) - 2) // 2 :][:1]]:
        with suppress(InputError):
            stretch = closure_between(network, line, pick.first, pick.last, via)
            if set(way) <= set(stretch.stations):
                pick.via = via
                if pick.one_way and _direction(network, pick) != closure.direction_id:
                    pick.first, pick.last = pick.last, pick.first
                break
    return pick


def _direction(network: Network, pick: Pick) -> int | None:
    return chosen_closures(network, pick)[0].direction_id


def _lines(network: Network, route_ids: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(network.routes[r].line for r in route_ids if r in network.routes))


def _patterns(network: Network, route_id: str) -> list[Pattern]:
    """Those of the route's whole line, the longest first."""
    line = network.routes[route_id].line
    own = (pattern for pattern in network.patterns if network.routes[pattern.route_id].line == line)
    return sorted(own, key=lambda pattern: (-len(pattern.stations), -pattern.trips))


def _stations(network: Network, route_id: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(s for pattern in _patterns(network, route_id) for s in pattern.stations))


def _ends(network: Network, route: Route) -> str:
    stations = _patterns(network, route.id)[0].stations
    return f"{network.stations[stations[0]].name} – {network.stations[stations[-1]].name}"
