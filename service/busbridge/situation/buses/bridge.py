"""This module chooses the stations that a problem holds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

from busbridge.railway.network.hours import Hour
from busbridge.situation.buses.feeders import find_feeders
from busbridge.situation.riders.impact import Impact
from busbridge.situation.roads.times import RoadTimes
from busbridge.situation.rules import Rules, Stops


@dataclass(frozen=True)
class Bridge:
    """A bridge is the stations that buses may serve for one incident, with its given lines."""

    corridors: list[Stops]
    """The stops of the all-stops lines."""
    bridged: Stops
    """The closure's stations that are in the problem, the worst hit first."""
    left_out: Stops
    """Those for which there was no room."""
    given_lines: list[Stops]
    """Agreed lines, and lines that are running."""
    feeders: Stops = ()

    @property
    def stations(self) -> Stops:
        lines = (*self.corridors, self.bridged, *self.given_lines, self.feeders)
        return tuple(dict.fromkeys(station for stops in lines for station in stops))


def choose_bridge(
    found: Impact, running: list[Stops], roads: RoadTimes, hours: list[Hour], rules: Rules
) -> Bridge:
    bridge, settings = _within_limit(found, running, rules), rules.settings.lines
    room = min(settings.max_feeder_stations, settings.max_stations - len(bridge.stations))
    if "feeder" not in settings.kinds or not room:
        return bridge
    bridged = found.area.positions(bridge.bridged)
    feeders = find_feeders(bridged, partial(roads.estimate.minutes, hours=hours), found, rules)
    return replace(bridge, feeders=tuple(feeders[:room]))


def _within_limit(found: Impact, running: list[Stops], rules: Rules) -> Bridge:
    """First the ends of each stretch, then the stops of agreed lines, then the worst hit stations."""
    limit, position = rules.settings.lines.max_stations, found.area.position
    harm = found.displaced.harm_by_station().round(6)
    ends = {station for corridor in found.corridors for station in (corridor[0], corridor[-1])}
    closed = {station for corridor in found.corridors for station in corridor}
    trainless = {station for station in closed if not found.routing.has_trains[position[station]]}
    worst_first = sorted(closed, key=lambda station: (-harm[position[station]], station))
    kept = set([station for station in worst_first if station in ends][:limit])

    def keep_if_room(stations: Iterable[str]) -> bool:
        fits = len(kept.union(stations)) <= limit and all(station in position for station in stations)
        kept.update(stations if fits else ())
        return fits

    agreed = [line for line in rules.agreed if len(closed & set(line)) > 1 or trainless & set(line)]
    given_lines = list(filter(keep_if_room, agreed))
    for station in worst_first:
        keep_if_room([station])
    given_lines += filter(keep_if_room, (line for line in running if all(map(rules.has_bus_stop, line))))
    all_stops = (
        tuple(s for s in corridor if s in kept and rules.has_bus_stop(s)) for corridor in found.corridors
    )
    return Bridge(
        corridors=[stops for stops in all_stops if len(stops) > 1],
        bridged=tuple(station for station in worst_first if station in kept),
        left_out=tuple(station for station in worst_first if station not in kept),
        given_lines=given_lines,
    )
