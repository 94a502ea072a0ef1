"""This module works out what a closure does to the railway and its riders in one horizon."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import accumulate, pairwise

import numpy as np

from busbridge.alerts.closures.model import Closure
from busbridge.railway.buses.model import BusTimetable
from busbridge.railway.network.area import Area, Floats, distances_km
from busbridge.railway.network.hours import hours_between
from busbridge.railway.network.model import Service
from busbridge.situation.demand.source import DemandSource
from busbridge.situation.rail.corridors import find_corridors
from busbridge.situation.rail.damage import damage_by
from busbridge.situation.rail.service_hours import ServiceHours
from busbridge.situation.riders.displaced import DisplacedTrips
from busbridge.situation.riders.routing import Routing, TrainsLeft
from busbridge.situation.riders.timing import HourOfTrips, RiderTiming
from busbridge.situation.riders.usual import UsualTravel
from busbridge.situation.riders.walks import UsualWalks, Walks
from busbridge.situation.rules import Rules, Stops
from busbridge.situation.walking.evidence import WalkEvidence
from busbridge.situation.walking.paths import PathNetwork

_LEAST_SPAN = timedelta(seconds=1)
_LONGEST_HEADWAY = timedelta(hours=1)
"""A shorter gap between trains is no break in the service, however short the horizon."""


@dataclass(frozen=True)
class Impact:
    """An impact is the riders whom an incident displaces, with their usual ways and the ways left."""

    usual: UsualTravel
    routing: Routing
    corridors: list[Stops]
    displaced: DisplacedTrips
    demand_profile: tuple[float, ...] = ()
    """Factors on the displaced riders, over equal steps of the span asked for."""
    past_riders: Floats | None = None
    """For each entry of `displaced`, its riders a horizon in the time before the start that was asked for."""
    past_profile: tuple[float, ...] = ()
    """Factors on those, over equal steps of that time."""

    @property
    def area(self) -> Area:
        return self.usual.area


class ImpactFinder:
    """The finder works out impacts. It remembers the last few horizons, which incidents share."""

    def __init__(self, rules: Rules, demand: DemandSource, buses: BusTimetable | None = None) -> None:
        self._rules = rules
        self._demand = demand
        self._evidence = WalkEvidence(rules.network, buses, rules.settings)
        self.horizon = timedelta(minutes=rules.settings.model.horizon_min)
        self.outlook = max(self.horizon, _LONGEST_HEADWAY)
        self.service = lru_cache(maxsize=2)(self._service)
        self._usual = lru_cache(maxsize=2)(self._work_out_usual)
        self._trains_left = lru_cache(maxsize=2)(self._work_out_trains_left)
        self._trips_in = lru_cache(maxsize=6)(self._work_out_trips_in)
        self._walks = lru_cache(maxsize=2)(self._work_out_walks)
        self._whole = frozenset(rules.network.stations)
        """The area of every incident, unless the network is larger than an area may be."""
        if len(self._whole) <= rules.settings.rail.area_stations:
            self._walks(self._whole)

    def impact(
        self,
        closures: Sequence[Closure],
        others: Sequence[Closure],
        start: datetime,
        span: timedelta,
        past: timedelta,
        footways: PathNetwork | None = None,
    ) -> Impact | None:
        """None if no train would run through the closures. `others` displace nobody, but block ways round."""
        network, patterns = self._rules.network, self.service(start).trains_per_hour
        ever = damage_by(closures, network.patterns, network)
        damage = {pattern: ever[pattern] for pattern in patterns if pattern in ever}
        corridors = find_corridors(closures, damage, self._rules)
        if not damage or not corridors:
            return None
        bridged = sorted({station for corridor in corridors for station in corridor})
        usual = self._usual(area := self._around(bridged), start)
        trains_left = self._trains_left(area, start, frozenset([*closures, *others]))
        routing = trains_left.route_around(
            usual.area.positions(bridged), Walks(usual.walks, self._evidence.with_map(footways))
        )
        all_day = DisplacedTrips.of(usual.broken_trips(usual.rides.breaks(damage)), usual, routing)
        hours = ServiceHours(network, ever, start - past, start + max(span, self.horizon))
        timing = RiderTiming(all_day, usual, hours, start)
        displaced = timing.in_horizon(self.horizon, span)
        found, horizon_s = Impact(usual, routing, corridors, displaced), self.horizon.total_seconds()
        if not displaced.riders.any():
            return found
        if span >= _LEAST_SPAN:
            coming = timing.riders(self._trips_by_hour(area, start, start, span))
            found = replace(
                found, demand_profile=_factors(coming.by_step, displaced.riders.sum() / horizon_s)
            )
        if past >= _LEAST_SPAN:
            gone = timing.riders(self._trips_by_hour(area, start, start - past, past))
            profile = _factors(gone.by_step, gone.by_entry.sum() or 1)
            found = replace(found, past_riders=gone.by_entry * horizon_s, past_profile=profile)
        return found

    def _trips_by_hour(
        self, area: frozenset[str], start: datetime, since: datetime, length: timedelta
    ) -> list[HourOfTrips]:
        """For that `length` of time, by the journey times of the horizon from `start`."""
        parts = hours_between(since, since + length, self._rules.network.timezone)
        moments = dict.fromkeys(accumulate((timedelta(hours=part.share) for part in parts), initial=since))
        return [self._trips_in(area, start, *times) for times in pairwise(moments)]

    def _work_out_trips_in(
        self, area: frozenset[str], start: datetime, since: datetime, until: datetime
    ) -> HourOfTrips:
        usual = self._usual(area, start)
        trips = self._demand.trips(usual.area, usual.minutes, since, until)
        return HourOfTrips(since.timestamp(), until.timestamp(), trips.matrix)

    def _service(self, start: datetime) -> Service:
        return self._rules.network.service(start, start + self.outlook, usual=True)

    def _work_out_usual(self, station_ids: frozenset[str], start: datetime) -> UsualTravel:
        return UsualTravel(
            self._walks(station_ids), self.service(start), self._demand, start, start + self.horizon
        )

    def _work_out_walks(self, station_ids: frozenset[str]) -> UsualWalks:
        return UsualWalks(Area(self._rules.network.stations[station] for station in station_ids), self._rules)

    def _work_out_trains_left(
        self, station_ids: frozenset[str], start: datetime, closures: frozenset[Closure]
    ) -> TrainsLeft:
        damage = damage_by(list(closures), self.service(start).trains_per_hour, self._rules.network)
        return TrainsLeft(damage, self._usual(station_ids, start))

    def _around(self, station_ids: Sequence[str]) -> frozenset[str]:
        stations = self._rules.network.stations
        if len(stations) <= self._rules.settings.rail.area_stations:
            return self._whole
        km = distances_km([stations[station] for station in station_ids], list(stations.values())).min(axis=0)
        nearest = np.array(list(stations))[np.argsort(km, kind="stable")]
        return frozenset([*station_ids, *nearest[: self._rules.settings.rail.area_stations].tolist()])


def _factors(riders_per_s: Floats, mean_per_s: float) -> tuple[float, ...]:
    return tuple((riders_per_s / mean_per_s).round(4).tolist())
