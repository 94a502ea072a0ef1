"""This module merges the announced closures, and widens them to where trains can turn."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from busbridge.alerts.closures.model import Closure
from busbridge.railway.network.model import Network, Pattern
from busbridge.railway.network.track import longest
from busbridge.situation.rail.stretches import joined, unlooped
from busbridge.situation.rules import Rules, Stops

_RARE = 0.05
"""A pattern with less than this share of its route's trains is a depot run or a diversion."""


def as_run(closures: Sequence[Closure], rules: Rules) -> tuple[Closure, ...]:
    announced: dict[tuple[str, int | None], list[Stops]] = defaultdict(list)
    others = []
    for closure in _on_the_network(closures, rules.network):
        if closure.kind == "segment_closed" and closure.route_ids and closure.stations:
            for route in closure.route_ids:
                announced[route, closure.direction_id].append(closure.stations)
        else:
            others.append(closure)
    routes_of: dict[tuple[Stops, int | None], list[str]] = defaultdict(list)
    for (route, direction), stretches in announced.items():
        patterns = [pattern for pattern in rules.network.patterns if pattern.route_id == route]
        if route in rules.turn_backs:
            stretches = _widened(stretches, _usual(patterns), rules.turn_backs[route])
        for stretch in joined(stretches, patterns):
            reversed_by_another_route = (stretch[::-1], direction) in routes_of
            routes_of[stretch[::-1] if reversed_by_another_route else stretch, direction].append(route)
    segments = (
        Closure(kind="segment_closed", route_ids=tuple(routes), direction_id=direction, stations=stretch)
        for (stretch, direction), routes in routes_of.items()
    )
    return (*segments, *dict.fromkeys(others))


def _on_the_network(closures: Sequence[Closure], network: Network) -> Iterator[Closure]:
    """A closure can outlive the timetable that it was read against."""
    for closure in closures:
        stations = tuple(station for station in closure.stations if station in network.stations)
        if stations or not closure.stations:
            yield closure.model_copy(update={"stations": stations})


def _usual(patterns: list[Pattern]) -> list[Stops]:
    """The route's full-length ways. A short working ends at a station that need not be a turn-back."""
    trips = sum(pattern.trips for pattern in patterns)
    usual = [pattern for pattern in patterns if pattern.trips >= _RARE * trips] or patterns
    return longest(pattern.stations for pattern in usual)


def _widened(stretches: Iterable[Stops], paths: list[Stops], turn_backs: frozenset[str]) -> list[Stops]:
    """Widening one branch into a trunk cuts the other branches too, so go on until nothing grows."""
    found = list(stretches)
    for stretch in found:
        for path in paths:
            for wider in unlooped(_along(path, stretch, turn_backs)):
                if len(wider) > 1 and not any(set(wider) <= set(known) for known in found):
                    found.append(wider)
    return found


def _along(path: Stops, stretch: Stops, turn_backs: frozenset[str]) -> Stops:
    """The stretch as it lies on this path, out to a turn-back or the path's end on each side."""
    shared = [station for station in stretch if station in path]
    if len(shared) < 2:
        return ()
    if path[0] == path[-1]:  # Open a circle opposite the stretch, so that it can grow both ways.
        ring = path[:-1]
        opposite = (ring.index(shared[len(shared) // 2]) + len(ring) // 2) % len(ring)
        path = ring[opposite:] + ring[: opposite + 1]
    if path.index(shared[0]) > path.index(shared[-1]):
        path = path[::-1]
    first, last = path.index(shared[0]), path.index(shared[-1])
    while first > 0 and path[first] not in turn_backs:
        first -= 1
    while last < len(path) - 1 and path[last] not in turn_backs:
        last += 1
    return path[first : last + 1]
