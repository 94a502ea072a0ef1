"""This module says where one problem's buses stop and drive, whichever lines a plan runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from busbridge.messages.plan.streets import PlanKerb
from busbridge.railway.network.geometry import Place
from busbridge.situation.kerbs.options import KerbOption, KerbOptions
from busbridge.situation.kerbs.sides import Corridor, Side, Sides
from busbridge.situation.streets.agreed import AgreedWays
from busbridge.situation.streets.legs import Hop, OneWayItinerary
from busbridge.situation.streets.mapped import Lengths, MappedStations


@dataclass(frozen=True)
class Itineraries:
    """These are any line's kerbs and hops: by the agency's shape, else by the map, else kerbs alone."""

    options: KerbOptions
    sides: Sides
    mapped: MappedStations | None = None
    agreed: Mapping[Corridor, AgreedWays] = field(default_factory=dict)
    """By the stops of each direction, whether or not that direction has a shape."""

    def one_way(self, stops: Corridor) -> OneWayItinerary:
        if stops in self._agreed_ways:
            return self._agreed_ways[stops]
        if self.mapped:
            return self.mapped.itinerary(stops)
        kerbs = [self._kerb(side) for side in self._calls(stops)]
        kerbs[-1] = kerbs[-1] or self._kerb(self.sides.leaving(stops[-1], stops[-2]))
        places: list[Place] = [
            kerb or self.sides.stations[stop] for kerb, stop in zip(kerbs, stops, strict=True)
        ]
        hops = [
            Hop(a, b, why_none="the agreed shape is for the other direction") for a, b in pairwise(places)
        ]
        return OneWayItinerary(kerbs, hops if stops in self.agreed else ())

    @cached_property
    def lengths(self) -> dict[tuple[str, str], Lengths]:
        """Between the stations for which a way is known."""
        found, stations = {}, self.sides.stations
        for a, b in ((a, b) for a in stations for b in stations if a != b):
            if self.mapped and (own := self.mapped.between(a, b)):
                found[a, b] = own
        for stops, way in self._agreed_ways.items():
            found |= {
                pair: (hop.km, hop.town_km) for pair, hop in zip(pairwise(stops), way.hops, strict=True)
            }
        return found

    def walk_min(self, origin: str, station: str) -> float:
        """For a ride by bus, between the stations and their kerbs at both ends."""
        ends = (
            self._kerb(self.sides.leaving(origin, station)),
            self._kerb(self.sides.arriving(origin, station)),
        )
        return sum(kerb.walk_min for kerb in ends if kerb)

    def _kerb(self, side: Side) -> PlanKerb | None:
        if self.mapped:
            return self.mapped.kerbs[Side(side.station, side.neighbour)].kerb
        if side not in self._from_timetable:
            self._from_timetable[side] = self.options.best(side)
        return option.kerb if (option := self._from_timetable[side]) else None

    @cached_property
    def _from_timetable(self) -> dict[Side, KerbOption | None]:
        return {}

    def _calls(self, stops: Corridor) -> list[Side]:
        return [*(self.sides.leaving(a, b) for a, b in pairwise(stops)), self.sides.arriving(*stops[-2:])]

    @cached_property
    def _agreed_ways(self) -> dict[Corridor, OneWayItinerary]:
        router = self.mapped.router if self.mapped else None
        found = {
            s: own.itinerary(s, self._on_shape, router) for s, own in self.agreed.items() if s in own.shapes
        }
        for stops, way in found.items():
            back = found.get(stops[::-1])
            loading = back.kerbs[0] if back else self._kerb(self.sides.leaving(stops[-1], stops[-2]))
            set_down, last = way.kerbs[-1], way.hops[-1]
            if self.mapped and set_down and loading and set_down != loading and not last.turn:
                turned = replace(last, turn=self.mapped.empty_drive(set_down, loading).way)
                found[stops] = replace(way, hops=[*way.hops[:-1], turned])
        return found

    def _on_shape(self, stops: Corridor, n: int) -> list[KerbOption]:
        """The kerbs to try on an agreed shape: any that was given, the one that other lines use, the rest."""
        side = self._calls(stops)[n]
        regular = sorted(
            self.options.regular(side.station), key=lambda option: option.kerb != self._kerb(side)
        )
        return [*self.options.given(side), *regular]
