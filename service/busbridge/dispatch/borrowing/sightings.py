"""This module finds which trip and block each reported vehicle is working, and how late it is."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.railway.buses.blocks import Block
from busbridge.railway.buses.day import Workings
from busbridge.railway.buses.runs import Run, gtfs_time
from busbridge.railway.gtfs import cells
from busbridge.railway.network.geometry import Place, Point, is_placed
from busbridge.railway.network.schedule import DAY_S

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
_EXTRA = ("ADDED", "NEW", "DUPLICATED")
"""Such a trip is not in the timetable, even if one there starts with it."""


@dataclass(frozen=True)
class RunSighting:
    """This is a reported vehicle, with the run that it is working and how late it is."""

    vehicle: VehiclePosition
    name: str
    """The label if it can be a fleet number, else the id."""
    run: Run
    late_s: float


@dataclass(frozen=True)
class RunSightings:
    """These are the blocks that vehicles are reported to work, and those that cannot be relied on."""

    seen: Mapping[Block, Sequence[RunSighting]]
    """More than one for a block leaves it open which will work its next trips."""
    unseen: frozenset[Block]
    """Blocks that are neither taken nor counted on. Either a trip of theirs is reported as cancelled, or they
    are on the road by the timetable, with no usable report, on a route whose buses mostly have one."""

    def reported_start(self, block: Block, run: Run) -> str | None:
        """The start time that its vehicle gives a trip run by headway, which names it from then on."""
        starts_s = [_start_s(each.vehicle) for each in self.seen.get(block, ()) if each.run is run]
        if run.trip.by_headway and len(starts_s) == 1 and starts_s[0] is not None:
            return gtfs_time(starts_s[0])
        return None


def sightings(workings: Workings, vehicles: Iterable[VehiclePosition], at: datetime) -> RunSightings:
    at_s = at.timestamp()
    fresh = {v.id: v for v in vehicles if v.at and abs(at_s - v.at.timestamp()) <= _FRESH_S}
    names = Counter(name for v in fresh.values() for name in {v.id, v.label})
    seen: dict[Block, list[RunSighting]] = defaultdict(list)
    cancelled: list[Run] = []
    for vehicle in fresh.values():
        seen_s = (vehicle.at or at).timestamp()
        if vehicle.trip_is_cancelled:
            cancelled += runs if len(runs := _named(workings, vehicle, seen_s)) == 1 else []
        elif found := _match(workings, vehicle, seen_s):
            label = vehicle.label or ""
            is_number = names[label] == 1 and len(label) <= _LONGEST_LABEL and any(map(str.isdigit, label))
            name = label if is_number else vehicle.id
            seen[workings.block_of[found[0]]].append(RunSighting(vehicle, name, *found))
    on_road: dict[str, list[Block]] = defaultdict(list)
    for block in workings.blocks if seen else ():
        if block.at_work(at_s) and (run := block.runs[block.position(at_s)]).leaves_s <= at_s:
            on_road[run.trip.route_id].append(block)
    reporting = (blocks for blocks in on_road.values() if 2 * sum(b in seen for b in blocks) >= len(blocks))
    unseen = {block for blocks in reporting for block in blocks if block not in seen}
    unseen |= {b for run in cancelled if (b := workings.block_of[run]) not in seen or run.ends_s > at_s}
    return RunSightings(dict(seen), frozenset(unseen))


def _named(workings: Workings, vehicle: VehiclePosition, seen_s: float) -> list[Run]:
    """The runs that a report may mean: by its trip's id, or else by route, direction and start.

    A start time that the timetable lacks, as on a trip run by headway, leaves the place to decide.
    """
    start_s = _start_s(vehicle)
    if vehicle.trip_id:
        runs = workings.of_trip.get(vehicle.trip_id, [])
    elif start_s is not None and vehicle.schedule_relationship not in _EXTRA:
        runs = [
            run
            for run in workings.of_route.get(vehicle.route_id or "", [])
            if {run.trip.direction_id, vehicle.direction_id} != {0, 1}
            and (run.trip.by_headway or run.start_s % DAY_S == start_s % DAY_S)
        ]
    else:
        return []
    # The time tells the days apart better than start_date, which feeds get wrong after midnight.
    runs = [run for run in runs if run.leaves_s - _WAITING_S <= seen_s <= run.ends_s + _LATEST_S]
    return [run for run in runs if start_s is not None and run.start_s % DAY_S == start_s % DAY_S] or runs


def _start_s(vehicle: VehiclePosition) -> int | None:
    with suppress(ValueError):
        return cells.seconds(vehicle.start_time) if vehicle.start_time else None
    return None


def _match(workings: Workings, vehicle: VehiclePosition, seen_s: float) -> tuple[Run, float] | None:
    """With its lateness. None unless just one trip fits, as two branches of a route may start together."""
    if not is_placed(place := Point(vehicle.lat, vehicle.lon)):
        return None
    of_trip: dict[str, list[Run]] = defaultdict(list)
    for run in _named(workings, vehicle, seen_s):
        of_trip[run.trip.id].append(run)
    fits = [fit for runs in of_trip.values() if (fit := _fit(workings, runs, place, seen_s))]
    return fits[0] if len(fits) == 1 else None


def _fit(workings: Workings, runs: Sequence[Run], place: Point, seen_s: float) -> tuple[Run, float] | None:
    """Which of one trip's runs is nearest to that place at that time, and how late it is."""
    if len(runs) == 1 and seen_s <= runs[0].leaves_s:
        # One that has yet to leave may be anywhere, ending the trip before or driving to the first stop.
        return runs[0], 0.0
    times_s, calls = runs[0].template_s, _along(workings.buses.stops_of(runs[0].trip), place)
    into_s = np.interp(calls, range(len(times_s)), times_s - times_s[0]).tolist()
    fits = [(run, seen_s - run.leaves_s - s) for run in runs for s in into_s]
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
