"""This module finds stations on working lines to which buses could take riders."""

from collections.abc import Callable, Sequence

import numpy as np

from busbridge.railway.network.area import Floats, Positions
from busbridge.railway.network.geometry import Place
from busbridge.situation.riders.impact import Impact
from busbridge.situation.rules import Rules

_APART_KM = 0.8
"""Two feeder stations closer than this are one choice, not two."""
_TOLERANCE_MIN = 10

DriveTimes = Callable[[Sequence[Place], Sequence[Place]], Floats]


def find_feeders(bridged: Positions, drives: DriveTimes, found: Impact, rules: Rules) -> list[str]:
    """Best first. `drives` gives the minutes from each of some places to each of others."""
    area, routing = found.area, found.routing
    riders = found.displaced.moved_into(bridged, area).between(bridged)
    near = routing.has_trains & (area.km[bridged].min(axis=0) <= rules.settings.lines.feeder_km)
    near[bridged] = False
    candidates = area.positions(area.ids[k] for k in np.flatnonzero(near) if rules.has_bus_stop(area.ids[k]))
    places = [area.stations[k] for k in (*bridged, *candidates)]
    drive_min = drives(places[: len(bridged)], places)
    appeal = _appeal(candidates, bridged, riders, drive_min, routing.ways.minutes)
    chosen: list[int] = []
    for k in candidates[appeal > 0][np.argsort(-appeal[appeal > 0], kind="stable")]:
        if (area.km[k, chosen] >= _APART_KM).all():
            chosen.append(k)
    return [area.ids[k] for k in chosen]


def _appeal(
    feeders: Positions, bridged: Positions, riders: Floats, drive_min: Floats, rail_min: Floats
) -> Floats:
    """Riders who would gain by going each way, the more so the less time it costs them and the bus.

    `drive_min` is from the bridged stations, to themselves and then to the feeders.
    """
    direct_min, bus_min = drive_min[:, : len(bridged)], drive_min[:, len(bridged) :].T
    appeal = np.zeros(len(feeders))
    for by_bus, by_rail in (
        (bus_min[:, :, None], rail_min[np.ix_(feeders, bridged)][:, None, :]),
        (bus_min[:, None, :], rail_min[np.ix_(bridged, feeders)].T[:, :, None]),
    ):
        gains = by_bus + by_rail < rail_min[np.ix_(bridged, bridged)]
        extra_min = (by_bus + by_rail - direct_min) + (by_bus - direct_min)
        appeal += (riders * gains * np.exp(-extra_min / _TOLERANCE_MIN)).sum(axis=(1, 2))
    return appeal
