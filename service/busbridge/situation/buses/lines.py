"""This module lists the candidate lines of a problem."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, zip_longest

from busbridge.railway.network.geometry import distance_km
from busbridge.situation.buses.bridge import Bridge
from busbridge.situation.buses.naming import facing, line_id, line_name, station_names
from busbridge.situation.rules import Rules, Stops
from busbridge.solver.problem.model import Line

_HUBS = 12
"""Lines end, or begin to run nonstop, only at this many stations of a stretch: its ends and the worst hit."""


def candidate_lines(bridge: Bridge, rules: Rules) -> tuple[Line, ...]:
    """All-stops, agreed and running lines; then the other kinds in turn, each starting with its busiest."""
    settings = rules.settings.lines
    served = [station for station in bridge.bridged if rules.has_bus_stop(station)]
    hubs = [(corridor, _hubs(corridor, served)) for corridor in bridge.corridors]
    kinds = {
        "express": _in_turn([*(_pairs(own) for _, own in hubs), _pairs(served[:_HUBS])]),
        "limited": _in_turn(_limited(corridor, own) for corridor, own in hubs),
        "short_turn": _in_turn(_short_turns(corridor, own) for corridor, own in hubs),
        "feeder": _in_turn(_feeders(c, own, feeder, rules) for c, own in hubs for feeder in bridge.feeders),
    }
    wanted = (*bridge.corridors, *bridge.given_lines, *_in_turn(kinds[kind] for kind in settings.kinds))
    agreed = {facing(stops): name for stops, name in rules.agreed.items()}
    standard = set(map(facing, bridge.corridors))
    names = station_names(bridge.stations, rules.network)
    lines: dict[str, Line] = {}
    for stops in list(dict.fromkeys(map(facing, wanted)))[: settings.max_lines]:
        own_id = line_id(stops, rules, taken=lines)
        name = agreed.get(stops) or line_name(stops, bridge, names)
        lines[own_id] = Line(id=own_id, stops=stops, standard=stops in standard, name=name)
    return tuple(lines.values())


def _hubs(corridor: Stops, worst_first: Sequence[str]) -> list[str]:
    inner = [station for station in worst_first if station in corridor[1:-1]]
    return [corridor[0], corridor[-1], *inner][:_HUBS]


def _pairs(hubs: Sequence[str]) -> list[Stops]:
    """The pairs of the first few come before any pair with a later one."""
    return [(hubs[a], hubs[b]) for a, b in sorted(combinations(range(len(hubs)), 2), key=max)]


def _between(corridor: Stops, start: str, end: str) -> Stops:
    """From `start` to `end`, whichever way that is."""
    first, last = corridor.index(start), corridor.index(end)
    return corridor[first : last + 1] if first <= last else corridor[last : first + 1][::-1]


def _short_turns(corridor: Stops, hubs: Sequence[str]) -> Iterator[Stops]:
    return (_between(corridor, start, end) for start, end in _pairs(hubs))


def _limited(corridor: Stops, hubs: Sequence[str]) -> Iterator[Stops]:
    """The busiest stations only; and all stops over one part, then nonstop to an end."""
    ends, inner = hubs[:2], hubs[2:]
    busiest = (tuple(s for s in corridor if s in hubs[:count]) for count in range(3, len(hubs) + 1))
    one_call = ((ends[0], hub, ends[1]) for hub in inner)
    from_an_end = ((*_between(corridor, a, hub), b) for hub in inner for a, b in (ends, ends[::-1]))
    from_within = (
        (*_between(corridor, *sorted(pair, key=way.index)), way[-1])
        for pair in _pairs(inner[:5])
        for way in (corridor, corridor[::-1])
    )
    return _in_turn([busiest, from_an_end, one_call, from_within])


def _feeders(corridor: Stops, hubs: Sequence[str], feeder: str, rules: Rules) -> Iterator[Stops]:
    """All stops from each end as far as the nearest station and then across; and nonstop from each hub."""
    places = rules.network.stations
    nearest = min(corridor, key=lambda station: distance_km(places[station], places[feeder]))
    stopping = [(*_between(corridor, end, nearest), feeder) for end in hubs[:2]]
    return iter([*stopping, *((station, feeder) for station in (nearest, *hubs[:5]))])


def _in_turn(lists: Iterable[Iterable[Stops]]) -> Iterator[Stops]:
    """The first of each, then the second of each, and so on."""
    return (stops for row in zip_longest(*lists) for stops in row if stops)
