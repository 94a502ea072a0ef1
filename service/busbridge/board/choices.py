"""What a dispatcher can pick when naming a closure, and the closure that the picks make.

A timetable may split one line into many routes. They are offered as one, and closed together.
"""

import re
from collections.abc import Sequence

from pydantic import BaseModel

from busbridge.alerts.closures.declared import check_closure, closure_between
from busbridge.alerts.closures.model import Closure, ClosureKind
from busbridge.alerts.closures.words import route_names
from busbridge.errors import InputError
from busbridge.railway.network.model import Network, Pattern, Route


class StationChoice(BaseModel):
    id: str
    name: str


class RouteChoice(BaseModel):
    id: str
    name: str
    stations: list[StationChoice]


class Pick(BaseModel):
    """One row of the form."""

    route_id: str
    kind: ClosureKind = "segment_closed"
    first: str = ""
    last: str = ""
    one_way: bool = False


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
    picks = picks or [Pick(route_id=line) for line in _lines(network, route_ids)[:1] or [""]]
    return [pick.model_dump() for pick in picks]


def chosen_closure(network: Network, pick: Pick) -> Closure:
    if pick.route_id not in network.routes:
        raise InputError("route_id", "the timetable has no such rail route")
    patterns = _patterns(network, pick.route_id)
    if pick.kind == "segment_closed":
        closure = closure_between(network, pick.route_id, pick.first, pick.last)
        if pick.one_way:
            closure = closure.model_copy(update={"direction_id": _direction(patterns, pick)})
    else:
        closure = Closure(
            kind=pick.kind,
            route_ids=tuple(sorted({pattern.route_id for pattern in patterns})),
            stations=(pick.first,) if pick.kind == "station_closed" else _stations(network, pick.route_id),
        )
    check_closure(network, closure)
    return closure


def _picks(network: Network, closure: Closure) -> list[Pick]:
    picks = []
    for line in _lines(network, closure.route_ids):
        if closure.kind == "station_closed":
            picks += [Pick(route_id=line, kind=closure.kind, first=station) for station in closure.stations]
        elif closure.stations:
            first, last, one_way = closure.stations[0], closure.stations[-1], closure.direction_id is not None
            closed_way = [p for p in _patterns(network, line) if p.direction_id == closure.direction_id]
            if any(_runs(pattern, last, first) for pattern in closed_way):
                first, last = last, first
            picks.append(Pick(route_id=line, kind=closure.kind, first=first, last=last, one_way=one_way))
    return picks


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


def _direction(patterns: Sequence[Pattern], pick: Pick) -> int:
    for pattern in patterns:
        if pattern.direction_id is not None and _runs(pattern, pick.first, pick.last):
            return pattern.direction_id
    raise InputError("one_way", "the timetable does not tell this route's directions apart")


def _runs(pattern: Pattern, first: str, last: str) -> bool:
    return first in pattern.stations and last in pattern.stations[pattern.stations.index(first) :]
