"""This module finds which stations the rails join, and which of those links an incident closes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from weakref import WeakKeyDictionary

from busbridge.alerts.closures.model import Closure
from busbridge.railway.network.model import Network, Pattern

Link = tuple[str, str]
"""Two neighbouring stations, in the order of their ids."""

_RARE_SHARE = 0.05
_known_links: WeakKeyDictionary[Network, dict[str, set[Link]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Tracks:
    """These are the rails on a map: the links that run, the closed ones, and stations without trains."""

    running: Mapping[Link, Sequence[str]]
    """The routes that still use each link."""
    closed: frozenset[Link]
    unserved: frozenset[str]
    """Stations that are closed, or that no train reaches any more."""


def tracks_during(network: Network, closures: Sequence[Closure]) -> Tracks:
    running: dict[Link, list[str]] = defaultdict(list)
    closed = {link for c in closures if c.kind == "segment_closed" for link in _links(c.stations)}
    for route_id, links in _route_links(network).items():
        own = [c for c in closures if route_id in c.route_ids and c.kind != "station_closed"]
        for link in links:
            over = [c for c in own if c.kind == "route_closed" or set(link) <= set(c.stations)]
            if any(closure.kind == "route_closed" for closure in over):
                closed.add(link)
            if not _both_ways(over):
                running[link].append(route_id)
    reached = {station for link in running for station in link}
    unserved = {s for c in closures for s in c.stations if c.kind == "station_closed" or s not in reached}
    return Tracks(running, frozenset(closed), frozenset(unserved))


def _both_ways(closures: Sequence[Closure]) -> bool:
    directions = {closure.direction_id for closure in closures}
    return None in directions or len(directions) > 1


def _route_links(network: Network) -> dict[str, set[Link]]:
    if network not in _known_links:
        patterns: dict[str, list[Pattern]] = defaultdict(list)
        for pattern in network.patterns:
            patterns[pattern.route_id].append(pattern)
        _known_links[network] = {route_id: _usual_links(own) for route_id, own in patterns.items()}
    return _known_links[network]


def _usual_links(patterns: Sequence[Pattern]) -> set[Link]:
    """Leaves out rare diversions, and the leaps of express trains past stations of a longer pattern."""
    enough = _RARE_SHARE * max(pattern.trips for pattern in patterns)
    links: set[Link] = set()
    drawn: list[set[str]] = []
    for pattern in sorted(patterns, key=lambda pattern: -len(pattern.stations)):
        if pattern.trips >= enough:
            links |= {link for link in _links(pattern.stations) if not any(set(link) <= s for s in drawn)}
            drawn.append(set(pattern.stations))
    return links


def _links(stations: Sequence[str]) -> set[Link]:
    return {(min(pair), max(pair)) for pair in pairwise(stations)}
