"""What a closure does to the railway and its riders in one horizon."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise

import numpy as np

from busbridge.alerts.closures.model import Closure
from busbridge.railway.network.area import Area, distances_km
from busbridge.railway.network.model import Service
from busbridge.situation.demand.source import DemandSource
from busbridge.situation.rail.corridors import find_corridors
from busbridge.situation.rail.damage import damage_by
from busbridge.situation.riders.displaced import Displaced
from busbridge.situation.riders.ordinary import Ordinary
from busbridge.situation.riders.routing import Routing, broken_trips, route_around
from busbridge.situation.rules import Rules, Stops

_PROFILE_STEP = timedelta(minutes=30)
_LONGEST_HEADWAY = timedelta(hours=1)
"""A shorter gap between trains is no break in the service, however short the horizon."""


@dataclass(frozen=True)
class Impact:
    ordinary: Ordinary
    routing: Routing
    corridors: list[Stops]
    displaced: Displaced

    @property
    def area(self) -> Area:
        return self.ordinary.area


class ImpactFinder:
    """Remembers the last few horizons, as the incidents of one moment are planned together."""

    def __init__(self, rules: Rules, demand: DemandSource) -> None:
        self._rules = rules
        self._demand = demand
        self.horizon = timedelta(minutes=rules.settings.model.horizon_min)
        self.outlook = max(self.horizon, _LONGEST_HEADWAY)
        self.service = lru_cache(maxsize=2)(self._service)
        self._ordinary = lru_cache(maxsize=2)(self._work_out_ordinary)

    def impact(
        self, closures: Sequence[Closure], others: Sequence[Closure], start: datetime
    ) -> Impact | None:
        """None if no train would run through the closures. `others` displace nobody, but block ways round."""
        network, patterns = self._rules.network, self.service(start).trains_per_hour
        damage = damage_by(closures, patterns, network)
        corridors = find_corridors(closures, damage, self._rules)
        if not damage or not corridors:
            return None
        bridged = sorted({station for corridor in corridors for station in corridor})
        ordinary = self._ordinary(self._around(bridged), start)
        all_damage = damage_by([*closures, *others], patterns, network) if others else damage
        routing = route_around(all_damage, ordinary.area.positions(bridged), ordinary)
        return Impact(
            ordinary, routing, corridors, Displaced.of(broken_trips(damage, ordinary), ordinary, routing)
        )

    def demand_profile(self, found: Impact, start: datetime, span: timedelta) -> tuple[float, ...]:
        """The trips that the closure breaks in each half hour or so, against those of the horizon."""
        ordinary, pairs = found.ordinary, (found.displaced.origin, found.displaced.destination)
        steps = math.ceil(span / _PROFILE_STEP)
        broken = found.displaced.riders / ordinary.trips.matrix[pairs]
        moments = [start + span * step / steps for step in range(steps + 1)]
        trips = (self._demand.trips(ordinary.area, ordinary.minutes, *times) for times in pairwise(moments))
        level = found.displaced.riders.sum() * (span / steps / self.horizon)
        return tuple(float(each.matrix[pairs] @ broken / level) for each in trips)

    def _service(self, start: datetime) -> Service:
        return self._rules.network.service(start, start + self.outlook, usual=True)

    def _work_out_ordinary(self, station_ids: frozenset[str], start: datetime) -> Ordinary:
        area = Area(self._rules.network.stations[station] for station in station_ids)
        return Ordinary.of(area, self.service(start), self._demand, start, start + self.horizon, self._rules)

    def _around(self, station_ids: Sequence[str]) -> frozenset[str]:
        stations = self._rules.network.stations
        km = distances_km([stations[station] for station in station_ids], list(stations.values())).min(axis=0)
        nearest = np.array(list(stations))[np.argsort(km, kind="stable")]
        return frozenset([*station_ids, *nearest[: self._rules.settings.rail.area_stations].tolist()])
