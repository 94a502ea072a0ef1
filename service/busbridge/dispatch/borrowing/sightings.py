"""Which trip and block each reported vehicle is working, and how late it is."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.railway.buses.blocks import Block
from busbridge.railway.buses.day import Workings
from busbridge.railway.buses.runs import Run
from busbridge.railway.network.geometry import Place, Point, is_placed

_FRESH_S = 300
_EARLIEST_S, _LATEST_S = -600, 3600
_OFF_ROUTE_KM = 0.5
"""From the straight line between two stops; or half its length, if that is more."""
_ALSO_NEAR_KM = 0.1
"""A loop passes some places twice, and then the time decides."""
_WAITING_S = 2700
"""A bus may report its next trip this long before it leaves."""
_KM_PER_DEGREE = 111.2
_LONGEST_LABEL = 10


@dataclass(frozen=True)
class Sighting:
    vehicle: VehiclePosition
    name: str
    """The label if it can be a fleet number, else the id."""
    run: Run
    late_s: float


@dataclass(frozen=True)
class Sightings:
    seen: Mapping[Block, Sequence[Sighting]]
    """More than one for a block leaves it open which will work its next trips."""
    unseen: frozenset[Block]
    """On the road by the timetable, with no usable report, on a route whose buses mostly have one."""


def sightings(workings: Workings, vehicles: Iterable[VehiclePosition], at: datetime) -> Sightings:
    at_s = at.timestamp()
    fresh = {v.id: v for v in vehicles if v.at and abs(at_s - v.at.timestamp()) <= _FRESH_S}
    names = Counter(name for v in fresh.values() for name in {v.id, v.label})
    seen: dict[Block, list[Sighting]] = defaultdict(list)
    for vehicle in fresh.values():
        if found := _match(workings, vehicle):
            label = vehicle.label or ""
            is_number = names[label] == 1 and len(label) <= _LONGEST_LABEL and any(map(str.isdigit, label))
            name = label if is_number else vehicle.id
            seen[workings.block_of[found[0]]].append(Sighting(vehicle, name, *found))
    on_road: dict[str, list[Block]] = defaultdict(list)
    for block in workings.blocks if seen else ():
        if block.at_work(at_s) and (run := block.runs[block.position(at_s)]).leaves_s <= at_s:
            on_road[run.trip.route_id].append(block)
    reporting = (blocks for blocks in on_road.values() if 2 * sum(b in seen for b in blocks) >= len(blocks))
    return Sightings(dict(seen), frozenset(b for blocks in reporting for b in blocks if b not in seen))


def _match(workings: Workings, vehicle: VehiclePosition) -> tuple[Run, float] | None:
    """A start time that the timetable lacks, as on a trip run by headway, gives way to the place."""
    runs = workings.of_trip.get(vehicle.trip_id or "", [])
    runs = [run for run in runs if vehicle.start_date in (None, f"{run.day:%Y%m%d}")] or runs
    runs = [run for run in runs if run.start_time == (vehicle.start_time or "").zfill(8)] or runs
    if not runs or not vehicle.at or not is_placed(place := Point(vehicle.lat, vehicle.lon)):
        return None
    seen_s, times_s = vehicle.at.timestamp(), runs[0].template_s
    calls = _along(workings.buses.stops_of(runs[0].trip), place)
    into_s = np.interp(calls, range(len(times_s)), times_s - times_s[0]).tolist()
    fits = [(run, seen_s - run.leaves_s - s) for run in runs for s in into_s]
    # One that has yet to leave may be anywhere, ending the trip before or driving to the first stop.
    waiting = [(run, 0.0) for run in runs if 0 <= run.leaves_s - seen_s <= _WAITING_S]
    if len(runs) == 1 and waiting:
        return waiting[0]
    fits = [fit for fit in fits if _EARLIEST_S <= fit[1] <= _LATEST_S]
    return min(fits, key=lambda fit: abs(fit[1]), default=None)


def _along(stops: Sequence[Place], place: Point) -> list[float]:
    """Where on a trip the place may be, in calls: 2.5 is halfway from the third stop to the fourth."""
    scale = _KM_PER_DEGREE * np.array([1, np.cos(np.radians(place.lat))])
    points = (np.array([(stop.lat, stop.lon) for stop in stops]) - place) * scale
    hops = np.diff(points, axis=0)
    length_km = np.linalg.norm(hops, axis=1).clip(1e-6)
    part = (-(points[:-1] * hops).sum(axis=1) / length_km**2).clip(0, 1)
    off_km = np.linalg.norm(points[:-1] + part[:, None] * hops, axis=1)
    off_km[off_km > np.maximum(_OFF_ROUTE_KM, length_km / 2)] = np.inf
    around = np.pad(off_km, 1, constant_values=np.inf)
    nearest = np.isfinite(off_km) & (off_km <= np.minimum(around[:-2], around[2:]))
    return [float(n + part[n]) for n in np.flatnonzero(nearest & (off_km <= off_km.min() + _ALSO_NEAR_KM))]
