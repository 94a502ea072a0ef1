"""This module finds what an alert's selectors point at: each one's fields hold together, and they add up."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from busbridge.alerts.decoding.model import Selector
from busbridge.alerts.reading.lines import Lines, RailLine
from busbridge.railway.network.model import Network
from busbridge.railway.network.modes import basic_type, is_rail
from busbridge.settings.alerts import Profile

Directions = set[int | None]


@dataclass
class Tags:
    """Tags are what an alert's selectors mark on one line. A direction of None is both."""

    whole: Directions = field(default_factory=set)
    stations: dict[str, Directions] = field(default_factory=lambda: defaultdict(set))


@dataclass
class Scope:
    """A scope is the lines, stations and trips that an alert's selectors point at."""

    lines: dict[RailLine, Tags] = field(default_factory=lambda: defaultdict(Tags))
    names_routes: bool = False
    trips: set[str] = field(default_factory=set)
    """Single trips of rail routes."""
    stations: set[str] = field(default_factory=set)
    """Every station tagged, on the lines or not."""
    unknown: list[str] = field(default_factory=list)
    """Ids that the timetable lacks and that may be rail, such as "stop 123"."""
    mismatch: str | None = None
    """How a selector's `route_type` is at odds with its route."""

    @property
    def route_ids(self) -> tuple[str, ...]:
        return tuple(route_id for line in self.lines for route_id in line.route_ids)


class ScopeReader:
    """A scope reader looks an alert's selectors up in the timetable."""

    def __init__(self, network: Network, profile: Profile, lines: Lines) -> None:
        self._network, self._profile, self._lines = network, profile, lines

    def read(self, selectors: Sequence[Selector]) -> Scope:
        scope = Scope()
        selectors = [selector for selector in dict.fromkeys(selectors) if selector != Selector()]
        for selector in _paired(selectors) if self._profile.separate_selectors else selectors:
            lines = self._lines_of(selector, scope)
            if not lines:
                continue
            scope.names_routes |= selector.route_id is not None
            if selector.trip:
                scope.trips.add(selector.trip)
            elif selector.stop_id is not None:
                self._add_stop(selector, selector.stop_id, lines, scope)
            else:
                for line in lines:
                    scope.lines[line].whole.add(selector.direction_id)
        return scope

    def _lines_of(self, selector: Selector, scope: Scope) -> list[RailLine]:
        route_id, route_type, agency_id = selector.route_id, selector.route_type, selector.agency_id
        lines = list(self._lines.all) if route_id is None else self._lines.of_route(route_id)
        if route_type is not None:
            of_type = [
                line for line in lines if any(_same_mode(r.route_type, route_type) for r in line.routes)
            ]
            if route_id and lines and not of_type:
                theirs = lines[0].routes[0].route_type
                scope.mismatch = (
                    f"it gives route {route_id[:60]} route_type {route_type}, and the timetable {theirs}"
                )
            else:
                lines = of_type
        may_be_rail = route_type is None or is_rail(route_type)
        if route_id and not lines and may_be_rail and route_id not in self._network.other_route_ids:
            scope.unknown.append(f"route {route_id}")
        if agency_id is None or self._profile.any_agency or self._network.agency_ids == {""}:
            return lines
        if lines and agency_id not in self._network.agency_ids:
            scope.unknown.append(f"agency {agency_id}")
            return []
        return [line for line in lines if any(route.agency_id in (agency_id, "") for route in line.routes)]

    def _add_stop(self, selector: Selector, stop_id: str, lines: list[RailLine], scope: Scope) -> None:
        network = self._network
        station = network.station_of.get(stop_id)
        if station is None and stop_id not in network.other_stop_ids:
            scope.unknown.append(f"stop {stop_id}")
        # Where a station's id is that of a platform too, it stands for the whole station.
        users = network.platforms.get(stop_id) if stop_id != station else None
        for line in lines:
            used = {direction for route_id, direction in users or () if route_id in line.route_ids}
            # Without a route, a bus bay or another line's platform in the station is not this line's.
            if selector.route_id is None and not used and stop_id != station:
                continue
            if station in line.stations:
                given = selector.direction_id
                scope.lines[line].stations[station].update({given} if given is not None else used or {None})
            elif selector.route_id is not None:
                scope.lines.setdefault(line, Tags())
        if station and any(line in scope.lines for line in lines):
            scope.stations.add(station)


def one_direction(tagged: Iterable[Directions]) -> int | None:
    directions = set[int | None]().union(*tagged)
    return directions.pop() if directions in ({0}, {1}) else None


def _same_mode(a: int, b: int) -> bool:
    return basic_type(a) == basic_type(b)


def _paired(selectors: list[Selector]) -> list[Selector]:
    """Each lone route with each lone stop."""
    routes = [selector for selector in selectors if selector.route_id and not selector.stop_id]
    stops = [selector for selector in selectors if selector.stop_id and not selector.route_id]
    placed = {selector.route_id for selector in selectors if selector.stop_id}
    if not routes or not stops:
        return [
            selector for selector in selectors if selector not in routes or selector.route_id not in placed
        ]
    paired = [route._replace(stop_id=stop.stop_id) for route in routes for stop in stops]
    return paired + [selector for selector in selectors if selector.route_id and selector.stop_id]
