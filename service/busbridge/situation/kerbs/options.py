"""This module lists a station's possible kerbs: the agency's own, then those that buses use."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from busbridge.messages.plan.routes.paths import bearing, degrees_apart
from busbridge.messages.plan.streets import PlanKerb
from busbridge.railway.buses.model import BusTimetable
from busbridge.railway.network.geometry import Place, distance_km
from busbridge.railway.network.lookup import StationLookup
from busbridge.railway.network.model import Network
from busbridge.railway.network.replacements import ReplacementStop
from busbridge.settings.root import NetworkSettings
from busbridge.situation.kerbs.own import own_kerbs
from busbridge.situation.kerbs.regular import RegularStops
from busbridge.situation.kerbs.sides import Side

_SAME_WAY_DEGREES = 75
_ASKEW_KM = 0.2
"""A stop whose buses head off at right angles is as bad as one that is this much further away."""
_PROVEN_KM = 0.1
"""And one whose buses do go on to the next station is as good as one that is this much nearer."""


@dataclass(frozen=True)
class KerbOption:
    """An option is a possible kerb, with what is known of the buses that stop there."""

    kerb: PlanKerb
    heading: float | None = None
    """Their compass bearing, roughly."""
    onward: frozenset[str] = frozenset()
    """The stations that regular buses go on to from there."""


class KerbOptions:
    """These are the possible kerbs of a network's stations."""

    def __init__(
        self, network: Network, lookup: StationLookup, settings: NetworkSettings, buses: BusTimetable | None
    ) -> None:
        self._stations = network.stations
        self._walk_min_per_km = 60 * settings.roads.detour / settings.walking.speed_kmh
        self._own = own_kerbs(network, lookup, settings)
        self._regular = RegularStops(buses, network.stations) if buses else None
        self._patterns: dict[str, set[tuple[str, ...]]] = defaultdict(set)
        for pattern in (*network.patterns, *network.replaced_patterns):
            for station in pattern.stations:
                self._patterns[station].add(pattern.stations)
        self._replacements = _replacement_calls(network)

    def given(self, side: Side) -> list[KerbOption]:
        """The agency's own kerb for that side, and then that of its replacement buses, if there are such."""
        return [*self._agency(side), *self._replacement(side)]

    def given_set_down(self, side: Side) -> KerbOption | None:
        """For buses that end here. Where only the kerb for loading was given, they set down there too."""
        loading = self.given(Side(side.station, side.neighbour))
        return min([*self.given(side), *loading], key=lambda each: each.kerb.source != "agency", default=None)

    def best(self, side: Side) -> KerbOption | None:
        """As far as the timetable tells. A bus that ends here sets down where it will load, if it must."""
        if side.ending:
            return (
                self.given_set_down(side)
                or self._facing(side)
                or self.best(Side(side.station, side.neighbour))
            )
        return next(iter(self.given(side)), None) or self._facing(side)

    def regular(self, station_id: str) -> list[KerbOption]:
        """The nearest first."""
        return [
            KerbOption(
                self.kerb(station_id, s.stop, s.stop.id, s.stop.name, "regular_bus"), s.heading, s.onward
            )
            for s in (self._regular.near(station_id) if self._regular else ())
        ]

    def kerb(
        self,
        station_id: str,
        place: Place,
        stop_id: str | None,
        name: str,
        source: Literal["agency", "replacement_bus", "regular_bus", "map"],
    ) -> PlanKerb:
        return PlanKerb(
            station_id=station_id,
            stop_id=stop_id,
            name=name,
            lat=round(place.lat, 6),
            lon=round(place.lon, 6),
            source=source,
            walk_min=round(distance_km(self._stations[station_id], place) * self._walk_min_per_km, 1),
        )

    def _agency(self, side: Side) -> list[KerbOption]:
        listed = self._own.get(side.station, ())
        fitting = [own for own in listed if own.towards and self._lies_ahead(own.towards, side)]
        fitting.sort(key=lambda own: own.towards != side.neighbour)
        return [
            KerbOption(
                self.kerb(side.station, own.place, own.stop_id, own.name, "agency"),
                self._heading(own.stop_id, side),
            )
            for own in (fitting or [own for own in listed if not own.towards])[:1]
        ]

    def _replacement(self, side: Side) -> list[KerbOption]:
        uses: Counter[ReplacementStop] = Counter()
        for (stop, before, after), count in self._replacements.get(side.station, {}).items():
            behind = Side(side.station, side.neighbour)
            if self._lies_ahead(after, side) if after else side.ending and self._lies_ahead(before, behind):
                uses[stop] += count
        return [
            KerbOption(
                self.kerb(side.station, stop, stop.id, stop.name, "replacement_bus"),
                self._heading(stop.id, side),
            )
            for stop, _ in uses.most_common(1)
        ]

    def _heading(self, stop_id: str | None, side: Side) -> float | None:
        return next((o.heading for o in self.regular(side.station) if o.kerb.stop_id == stop_id), None)

    def _facing(self, side: Side) -> KerbOption | None:
        """The best regular stop on the right side of the street."""
        wanted, here, priced = self._bearing(side), self._stations[side.station], []
        for option in self.regular(side.station):
            turn = 90 if option.heading is None else degrees_apart(option.heading, wanted)
            goes_to_neighbour = side.neighbour in option.onward
            proven = goes_to_neighbour and not side.ending
            if proven or (turn <= _SAME_WAY_DEGREES and not goes_to_neighbour):
                askew_km = _ASKEW_KM * (1 - math.cos(math.radians(turn)))
                priced.append((distance_km(here, option.kerb) + askew_km - _PROVEN_KM * proven, option))
        return min(priced, key=lambda pair: pair[0])[1] if priced else None

    def _bearing(self, side: Side) -> float:
        here, there = self._stations[side.station], self._stations[side.neighbour]
        return bearing(there, here) if side.ending else bearing(here, there)

    def _lies_ahead(self, goal: str, side: Side) -> bool:
        """By the railway's order, since a line may bend; by compass if no train calls at all three."""
        if goal == side.neighbour:
            return not side.ending
        orders = [
            (stops.index(goal) > (here := stops.index(side.station))) == (stops.index(side.neighbour) > here)
            for stops in self._patterns[side.station]
            if goal in stops and side.neighbour in stops
        ]
        if orders:
            return any(orders) != side.ending
        towards = bearing(self._stations[side.station], self._stations[goal])
        return degrees_apart(towards, self._bearing(side)) <= _SAME_WAY_DEGREES


def _replacement_calls(network: Network) -> Mapping[str, Counter[tuple[ReplacementStop, str, str]]]:
    """By station, how often replacement buses use each stop, with the stations before and after, or ""."""
    found: dict[str, Counter[tuple[ReplacementStop, str, str]]] = defaultdict(Counter)
    for bus in network.replacement_buses:
        for station, call in _calls(bus.stations, bus.stops):
            # A bus that is listed at the trains' own platform tells nothing of the street.
            if call[0].id not in network.platforms and call[0].id not in network.stations:
                found[station][call] += 1
    return found


def _calls(
    stations: Sequence[str], stops: Sequence[ReplacementStop | None]
) -> Iterator[tuple[str, tuple[ReplacementStop, str, str]]]:
    padded = ("", *stations, "")
    for n, stop in enumerate(stops):
        if stop:
            yield stations[n], (stop, padded[n], padded[n + 2])
