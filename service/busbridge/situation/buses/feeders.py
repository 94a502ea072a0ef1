"""Stations on working lines to which buses could take riders, instead of along the closure."""

import numpy as np

from busbridge.railway.network.area import Floats, Positions
from busbridge.situation.riders.impact import Impact
from busbridge.situation.rules import Rules

_APART_KM = 0.8
"""Two feeder stations closer than this are one choice, not two."""
_TOLERANCE_MIN = 10


def find_feeders(bridged: Positions, drive_min: Floats, found: Impact, rules: Rules) -> list[str]:
    """Best first. `drive_min` is from each bridged station to every station."""
    area, routing = found.area, found.routing
    riders = found.displaced.moved_into(bridged, area).between(bridged)
    near = routing.has_trains & (area.km[bridged].min(axis=0) <= rules.settings.lines.feeder_km)
    near[bridged] = False
    candidates = [k for k in np.flatnonzero(near).tolist() if rules.has_bus_stop(area.ids[k])]
    appeal = {k: _appeal(k, bridged, riders, drive_min, routing.surviving_min) for k in candidates}
    chosen: list[int] = []
    for k in sorted(candidates, key=lambda k: -appeal[k]):
        if appeal[k] > 0 and all(area.km[k, other] >= _APART_KM for other in chosen):
            chosen.append(k)
    return [area.ids[k] for k in chosen]


def _appeal(feeder: int, bridged: Positions, riders: Floats, drive_min: Floats, rail_min: Floats) -> float:
    """Riders who would gain by going this way, the more so the less time it costs them and the bus."""
    direct_min, bus_min = drive_min[:, bridged], drive_min[:, feeder]
    appeal = 0.0
    for by_bus, by_rail in (
        (bus_min[:, None], rail_min[feeder, bridged][None, :]),
        (bus_min[None, :], rail_min[bridged, feeder][:, None]),
    ):
        gains = by_bus + by_rail < rail_min[np.ix_(bridged, bridged)]
        extra_min = (by_bus + by_rail - direct_min) + (by_bus - direct_min)
        appeal += float((riders * gains * np.exp(-extra_min / _TOLERANCE_MIN)).sum())
    return appeal
