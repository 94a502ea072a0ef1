"""This module puts one problem's stations on the street map, and routes between their kerbs."""

from collections.abc import Collection
from functools import cache
from itertools import pairwise

import numpy as np

from busbridge.messages.plan.routes.paths import Plane, along_km, compass, degrees_apart, nearest_on_segments
from busbridge.messages.plan.streets import PlanKerb
from busbridge.railway.network.geometry import Place, Point, distance_km
from busbridge.situation.kerbs.options import KerbOptions
from busbridge.situation.kerbs.sides import Corridor, Side, Sides
from busbridge.situation.streets.legs import Hop, OneWayItinerary
from busbridge.situation.streets.osm.router import BusRouter, Closed, StreetPoint
from busbridge.situation.streets.osm.ways import StreetWay, town_km
from busbridge.situation.streets.placing import KerbPlacer, PlacedKerb

Lengths = tuple[float, float]
"""Of one drive: its kilometres, and the kilometres of town street that would take as long."""

_ABSURD = (3, 3)
"""A way is not believed if longer than this many times the straight line, plus this many kilometres."""
_WORTH_SETTING_DOWN_KM = 0.15
_FURTHER_WALK_MIN = 2


class MappedStations:
    """This is the routing for one set of stations and closed streets. It takes a second or two."""

    def __init__(
        self, options: KerbOptions, sides: Sides, router: BusRouter, closed: Closed, depots: Collection[Point]
    ) -> None:
        self.sides, self.router, self.closed, self._options = sides, router, closed, options
        self._way = cache(lambda start, end: router.way(start, end, closed))
        self._placer = KerbPlacer(options, sides, router, closed, self._way)
        self.kerbs = self._placer.choose()
        points = list(dict.fromkeys(each.point for each in self.kerbs.values() if each.point))
        origins = [*points, *(StreetPoint(*depot) for depot in depots if router.has_street_near(depot))]
        km, minutes = router.table(origins, points, closed)
        self._lengths = {
            (a, b): (float(km[i, j]), town_km(km[i, j], minutes[i, j]))
            for i, a in enumerate(origins)
            for j, b in enumerate(points)
            if km[i, j] <= self._longest_km(a, b)
        }

    @property
    def shut_kerbs(self) -> set[PlanKerb]:
        return self._placer.shut

    def between(self, origin: str, station: str) -> Lengths | None:
        """To where an all-stops bus next loads, and so round the turn at the end of a corridor."""
        leaving, onward = self.sides.leaving(origin, station), self.sides.going_on(origin, station)
        if leaving.neighbour != station:
            return self._table(self.kerbs[leaving].point, onward)
        turning = onward.neighbour == origin
        hop = self._last_hop(origin, station)[0] if turning else self._hop(leaving, onward)
        return (hop.km, hop.town_km) if hop.way else None

    def from_depot(self, depot: Point, station: str) -> Lengths | None:
        """To the furthest of its kerbs, as the line is not yet known."""
        found = (self._table(StreetPoint(*depot), side) for side in self.kerbs if side.station == station)
        return max(filter(None, found), default=None)

    def turning_km(self, stops: Corridor) -> float:
        """What a line drives in a round trip beyond what `between` gives for its hops, by the quick table."""
        sides, more_km = self.sides.round_trip(stops), 0.0
        for here, there in pairwise([*sides, sides[0]]):
            start, usual = self.kerbs[here].point, self.sides.going_on(here.station, there.station)
            if start and self.kerbs[there].point and (allowed := self._table(start, usual)):
                more_km += (self._table(start, there) or (np.inf, np.inf))[1] - allowed[1]
        return more_km

    def itinerary(self, stops: Corridor) -> OneWayItinerary:
        sides = [self.sides.leaving(a, b) for a, b in pairwise(stops)]
        last, set_down = self._last_hop(stops[-2], stops[-1])
        hops = [*(self._hop(here, there) for here, there in pairwise(sides)), last]
        return OneWayItinerary([*(self.kerbs[side].kerb for side in sides), set_down], hops)

    def empty_drive(self, start: Place, kerb: PlanKerb) -> Hop:
        """From a kerb of this problem, or from any other place."""
        leaving = self._point_of(start) if isinstance(start, PlanKerb) else StreetPoint(start.lat, start.lon)
        return self._between_points(leaving, self._point_of(kerb), start, kerb)

    def _point_of(self, kerb: PlanKerb) -> StreetPoint | None:
        """None if buses stand there facing either way, since nothing tells which is meant."""
        points = {each.point for each in self.kerbs.values() if each.kerb == kerb}
        points = points or {each.point for each in self._set_downs(kerb.station_id) if each.kerb == kerb}
        return points.pop() if len(points) == 1 else None

    def _table(self, start: StreetPoint | None, side: Side) -> Lengths | None:
        end = self.kerbs[side].point
        return self._lengths.get((start, end)) if start and end else None

    def _hop(self, here: Side, there: Side) -> Hop:
        stations = self.sides.stations
        start, end = (self.kerbs[side].kerb or stations[side.station] for side in (here, there))
        if off := [stations[side.station].name for side in (here, there) if not self.kerbs[side].point]:
            return Hop(
                start, end, why_none=f"the map has no open street at {' or '.join(off)}", off_map=tuple(off)
            )
        return self._between_points(self.kerbs[here].point, self.kerbs[there].point, start, end)

    def _between_points(self, a: StreetPoint | None, b: StreetPoint | None, start: Place, end: Place) -> Hop:
        if not (a and b and (way := self._way(a, b))):
            blocked = " that avoids the closed streets" * bool(self.closed)
            return Hop(start, end, why_none=f"the map has no way for a bus{blocked}")
        if way.km > self._longest_km(a, b):
            lengths = f"{way.km:.1f} km for {distance_km(a, b):.1f} km in a straight line"
            return Hop(start, end, why_none=f"the map's way is too long to believe ({lengths})")
        return Hop(start, end, way)

    def _last_hop(self, origin: str, station: str) -> tuple[Hop, PlanKerb | None]:
        """It ends where the bus next loads. Riders get off before the turn, if there is a stop for that."""
        here, loading = self.sides.leaving(origin, station), self.sides.leaving(station, origin)
        whole, start, end = self._hop(here, loading), self.kerbs[here].point, self.kerbs[loading]
        ending = Side(station, loading.neighbour, ending=True)
        given = self._options.given_set_down(ending)
        if not (whole.way and start and end.point and end.kerb):
            best = None if self.closed else self._options.best(ending)
            return whole, best.kerb if best else end.kerb
        choices, most_km = self._passed(whole.way, end.kerb), whole.km + 0.1
        if given:
            choices = self._placer.placed(given) if given.kerb != end.kerb else []
            most_km = self._longest_km(start, end.point)
        for each in choices[:2]:
            if each.point:
                way, turn = self._way(start, each.point), self._way(each.point, end.point)
                if way and turn and way.km + turn.km <= most_km:
                    return Hop(whole.start, whole.end, way, turn), each.kerb
        return whole, end.kerb

    def _passed(self, way: StreetWay, loading: PlanKerb) -> list[PlacedKerb]:
        """The station's other kerbs that a bus passes, well before it has turned round to that one."""
        return [
            each
            for each in self._set_downs(loading.station_id)
            if each.kerb and each.kerb.walk_min < loading.walk_min + _FURTHER_WALK_MIN
            if each.point and _km_left(way, each.point) > _WORTH_SETTING_DOWN_KM
        ]

    def _set_downs(self, station: str) -> list[PlacedKerb]:
        """The kerbs at which a bus could end there: any that was given, then the nearest first."""
        endings = (
            Side(station, side.neighbour, ending=True) for side in self.kerbs if side.station == station
        )
        options = [*filter(None, map(self._options.given_set_down, endings)), *self._options.regular(station)]
        through = [each for side, each in self.kerbs.items() if side.station == station]
        return [*(each for option in options for each in self._placer.placed(option)), *through]

    def _longest_km(self, start: Place, end: Place) -> float:
        """A closed street is a reason to believe a longer way."""
        return (_ABSURD[0] * distance_km(start, end) + _ABSURD[1]) * (3 if self.closed else 1)


def _km_left(way: StreetWay, point: StreetPoint) -> float:
    """From where the way passes that point, in its direction, to its end; 0 if it does not."""
    points = Plane(point.lat, point.lon).of(way.path)
    off_km, shares = nearest_on_segments(0j, points[:-1], points[1:])
    along = along_km(points)
    for n in np.flatnonzero(off_km < 0.003):
        if degrees_apart(compass(points[n + 1] - points[n]), point.heading or 0) < 60:
            return float(along[-1] - along[n] - shares[n] * (along[n + 1] - along[n]))
    return 0
