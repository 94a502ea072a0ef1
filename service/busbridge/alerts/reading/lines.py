"""This module defines the lines that alerts speak of: one route each, unless the profile joins several."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, lru_cache

from busbridge.files.characters import folded
from busbridge.railway.network.model import Network, Route
from busbridge.railway.network.track import Track
from busbridge.settings.alerts import Profile


class RailLine:
    """A rail line is what an alert calls a line: one route, or several that the profile joins."""

    def __init__(self, network: Network, routes: Iterable[Route]) -> None:
        self._network = network
        self.routes = tuple(routes)
        with_trips = tuple(route.id for route in self.routes if route.id in network.routes)
        self.route_ids = with_trips or tuple(route.id for route in self.routes)
        spellings = {folded(name) for route in self.routes for name in (route.id, route.name)}
        self._names = {re.sub(r"\W| line$", "", name) for name in spellings}

    @cached_property
    def track(self) -> Track:
        return Track(self._network, self.route_ids)

    @cached_property
    def stations(self) -> frozenset[str]:
        patterns = (*self._network.patterns, *self._network.replaced_patterns)
        return frozenset(
            s for pattern in patterns if pattern.route_id in self.route_ids for s in pattern.stations
        )

    def is_called(self, name: str) -> bool:
        """`name` is a word, a marked letter such as "a°", a bullet such as "[a]", or a hashtag."""
        if name.startswith("#"):
            return any(
                name.endswith(own) or name.endswith(own.rstrip("ab")) for own in self._names if own[1:]
            )
        return name.strip("[]°") in self._names


class Lines:
    """This is the set of a network's rail lines, found by route id or by name."""

    def __init__(self, network: Network, profile: Profile) -> None:
        self._pattern = re.compile(profile.line_pattern) if profile.line_pattern else None
        self._includes = profile.includes
        routes = defaultdict(list)
        for route in (*network.routes.values(), *network.idle_routes.values()):
            routes[self._key(route.id)].append(route)
        self._by_key = {key: RailLine(network, members) for key, members in routes.items()}
        self.all = tuple(self._by_key.values())
        self.called = lru_cache(maxsize=1 << 10)(self._called)

    def of_route(self, route_id: str) -> list[RailLine]:
        """With its lettered branches (C4a and C4b for C4), and the routes that the profile includes."""
        key = self._key(route_id)
        keys = [key, *map(self._key, self._includes.get(route_id, ()))]
        if key != route_id:
            keys += [other for other in self._by_key if other[:-1] == key and other[-1].islower()]
        return [self._by_key[key] for key in keys if key in self._by_key]

    def _called(self, name: str) -> list[RailLine]:
        return [line for line in self.all if line.is_called(name)]

    def _key(self, route_id: str) -> str:
        found = self._pattern and self._pattern.search(route_id)
        return "\0" + "\0".join(found.groups("")) if found else route_id
