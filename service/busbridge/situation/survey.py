"""What a closure does to the railway and its riders in one horizon."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from busbridge.closures.model import Closure
from busbridge.demand.source import DemandSource, Trips
from busbridge.network.area import Area, distances_km
from busbridge.network.model import Network, Pattern
from busbridge.situation.corridors import find_corridors
from busbridge.situation.damage import damage_by
from busbridge.situation.displaced import Displaced
from busbridge.situation.rides import Rides
from busbridge.situation.routing import Routing, route
from busbridge.situation.rules import Rules, Stops
from busbridge.situation.walks import Walks

AREA_STATIONS = 600
"""Routing is between all pairs, so a larger network is looked at only this far around the closure."""


@dataclass(frozen=True)
class Survey:
    area: Area
    walks: Walks
    routing: Routing
    corridors: list[Stops]
    trips: Trips
    displaced: Displaced


def survey(
    closures: Sequence[Closure],
    others: Sequence[Closure],
    trains_per_hour: Mapping[Pattern, float],
    demand: DemandSource,
    horizon: tuple[datetime, datetime],
    rules: Rules,
) -> Survey | None:
    """None if none of these trains runs through the closures."""
    own = damage_by(closures, trains_per_hour, rules.network)
    corridors = find_corridors(closures, own, rules)
    if not own or not corridors:
        return None
    all_damage = damage_by([*closures, *others], trains_per_hour, rules.network) if others else own
    bridged = sorted({station for corridor in corridors for station in corridor})
    area = _around(bridged, rules.network)
    walks = Walks(area, rules)
    rides = Rides(area, trains_per_hour, rules.settings.rail)
    routing = route(rides, walks, area.positions(bridged), own, all_damage)
    trips = demand.trips(area, routing.usual_min, *horizon)
    return Survey(area, walks, routing, corridors, trips, Displaced.of(trips.matrix, routing))


def _around(station_ids: Sequence[str], network: Network) -> Area:
    stations = list(network.stations.values())
    km = distances_km([network.stations[station] for station in station_ids], stations).min(axis=0)
    nearest = np.argsort(km, kind="stable")[: max(AREA_STATIONS, int((km == 0).sum()))]
    return Area(stations[k] for k in nearest)
