"""This module finds the corridors, which are the stretches that all-stops buses must cover."""

from collections.abc import Iterable, Mapping, Sequence

from busbridge.alerts.closures.model import Closure
from busbridge.railway.network.model import Pattern
from busbridge.situation.rail.damage import Damage
from busbridge.situation.rail.stretches import joined, unlooped
from busbridge.situation.rules import Rules, Stops


def find_corridors(
    closures: Sequence[Closure], damage: Mapping[Pattern, Damage], rules: Rules
) -> list[Stops]:
    """Together they cover every station that loses trains, and reach to stations that keep them."""
    patterns = sorted(damage, key=lambda pattern: (-pattern.trips, pattern.stations))
    segments = [closure.stations for closure in closures if closure.kind == "segment_closed"]
    broken = [stretch for pattern in patterns for stretch in damage[pattern].stretches()]
    pieces = (piece for stretch in (*segments, *broken) for piece in unlooped(stretch) if len(piece) > 1)
    return [_to_bus_stops(corridor, patterns, rules) for corridor in joined(pieces, patterns)]


def _to_bus_stops(corridor: Stops, patterns: Sequence[Pattern], rules: Rules) -> Stops:
    """Where buses cannot stop at an end, they meet the trains further on."""
    for _ in ("one end", "the other"):
        if not rules.has_bus_stop(corridor[-1]):
            corridor += _beyond(corridor, patterns, rules)
        corridor = corridor[::-1]
    return corridor


def _beyond(corridor: Stops, patterns: Iterable[Pattern], rules: Rules) -> Stops:
    for path in (way for pattern in patterns for way in (pattern.stations, pattern.stations[::-1])):
        if corridor[-1] in path[1:] and path[path.index(corridor[-1], 1) - 1] in corridor:
            onward = [s for s in path[path.index(corridor[-1], 1) :] if s not in corridor]
            stop = next((k for k, station in enumerate(onward) if rules.has_bus_stop(station)), None)
            if stop is not None:
                return tuple(onward[: stop + 1])
    return ()
