"""This module extends closures to the other routes that use the closed track."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise

from busbridge.alerts.closures.model import Closure
from busbridge.railway.network.model import Network, Pattern
from busbridge.railway.network.sharing import Share, SharedTrack
from busbridge.railway.network.track import Path, Track, longest


def whole_track(network: Network, closures: Sequence[Closure]) -> tuple[Closure, ...]:
    """The closures, for every route on their track. One that shares a part is closed over that part."""
    others = OtherRoutes(network)
    found = []
    for closure in closures:
        wide = closure
        if closure.kind == "segment_closed":
            wide = closure.model_copy(update={"stations": others.filled(closure)})
        parts = []
        for part in others.left_open(closure, ()):
            if (part.stations, part.direction_id) == (wide.stations, closure.direction_id):
                route_ids = tuple(dict.fromkeys(wide.route_ids + part.route_ids))
                wide = wide.model_copy(update={"route_ids": route_ids})
            else:
                parts.append(part)
        found += [wide if wide.route_ids != closure.route_ids else closure, *parts]
    return tuple(dict.fromkeys(found))


class OtherRoutes:
    """This is an index of which routes share track, among given patterns or in the whole timetable."""

    def __init__(self, network: Network, running: Collection[Pattern] | None = None) -> None:
        self._network = network
        self._running = set(network.patterns if running is None else running)
        self._track = SharedTrack(network)

    def filled(self, closure: Closure) -> Path:
        return self._track.filled(closure.route_ids, closure.stations)

    def left_open(self, closure: Closure, closed: Sequence[Closure]) -> list[Closure]:
        """What would close the closure's track to the routes that neither it nor `closed` stops there."""
        if closure.kind == "station_closed":
            return self._at_stations(closure, closed)
        parts: dict[str, list[Share]] = defaultdict(list)
        for share in self.shares(closure, closed):
            if share.same_track:
                parts[self._network.routes[share.pattern.route_id].line].append(share)
        lines_on: dict[tuple[Path, int | None], list[str]] = defaultdict(list)
        for line, shares in parts.items():
            directions = {share.pattern.direction_id for share in shares}
            one_way = closure.direction_id is not None and len(directions) == 1
            for stations in longest(share.stations for share in shares):
                lines_on[stations, directions.copy().pop() if one_way else None].append(line)
        return [
            Closure(
                kind="segment_closed", route_ids=self._of(lines), direction_id=direction, stations=stations
            )
            for (stations, direction), lines in lines_on.items()
        ]

    def shares(self, closure: Closure, closed: Sequence[Closure]) -> Iterator[Share]:
        """The trains that still run along a closed segment or route."""
        if not closure.route_ids or not self._network.stations.keys() >= set(closure.stations):
            return
        stretches = [closure.stations]
        if closure.kind == "route_closed":
            stretches = longest(Track(self._network, closure.route_ids).usual_paths)
        for stretch in stretches:
            shares = self._track.along(
                closure.route_ids, stretch, lambda p: p in self._running or applies(closure, p)
            )
            ways = {share.forwards for share in shares if applies(closure, share.pattern)}
            for share in shares:
                pattern = share.pattern
                if (
                    pattern in self._running
                    and pattern.route_id not in closure.route_ids
                    and (closure.direction_id is None or share.forwards in ways)
                    and not self._is_closed(share, closed)
                ):
                    yield share

    def _is_closed(self, share: Share, closed: Sequence[Closure]) -> bool:
        """Any part will do: whoever closed that part has thought of this route."""
        links = set(map(frozenset, pairwise(share.stations)))
        return any(
            closure.kind == "route_closed"
            or (
                closure.kind == "segment_closed"
                and self._network.stations.keys() >= set(closure.stations)
                and not links.isdisjoint(map(frozenset, pairwise(self.filled(closure))))
            )
            for closure in closed
            if applies(closure, share.pattern)
        )

    def _at_stations(self, closure: Closure, closed: Sequence[Closure]) -> list[Closure]:
        """Directions are not compared: two routes can number theirs either way round."""
        stations_of: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for station in closure.stations:
            sharing = self._track.at_platforms(closure.route_ids, station) - set(closure.route_ids)
            lines = [
                self._network.routes[pattern.route_id].line
                for pattern in self._running
                if pattern.route_id in sharing
                and station in pattern.stations
                and not any(applies(other, pattern) and station in other.stations for other in closed)
            ]
            if lines:
                stations_of[self._of(lines)].append(station)
        return [
            Closure(kind="station_closed", route_ids=route_ids, stations=tuple(stations))
            for route_ids, stations in stations_of.items()
        ]

    def _of(self, lines: Iterable[str]) -> tuple[str, ...]:
        """A line is closed whole, as the timetable may split it into a route for each direction."""
        wanted = set(lines)
        return tuple(id_ for id_, route in self._network.routes.items() if route.line in wanted)


def applies(closure: Closure, pattern: Pattern) -> bool:
    """A closure that names no route, or no direction, closes them all."""
    directions = {closure.direction_id, pattern.direction_id}
    on_route = not closure.route_ids or pattern.route_id in closure.route_ids
    return on_route and (None in directions or len(directions) == 1)
