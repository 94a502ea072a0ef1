"""What each bus is told to do, and what a control room would tell it without help."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle, islice, pairwise

from busbridge.solver.problem.model import Line, Problem
from busbridge.solver.problem.outage import Depot, Outage

FLEET_SIZES = 10
_QUICKEST = 0.5
"""No run of drives is thought to take less than this share of its mean."""


@dataclass(frozen=True)
class Trip:
    stops: tuple[str, ...]
    """From the stop at which it begins to the end of the line."""
    leave_min: float
    """It leaves no sooner."""


@dataclass(frozen=True)
class Duty:
    bus_id: str
    depot: Depot
    line: Line
    trips: tuple[Trip, ...]
    set_out_min: float | None = None
    """When it leaves its depot, if it is there. None: just in time, by the depot's `reach_min`."""


def trip_from(line: Line, stop: str, direction: str, leave_min: float) -> Trip:
    stops = line.stops if direction == "outbound" else line.stops[::-1]
    return Trip(stops[stops.index(stop) :], leave_min)


def shuttles(problem: Problem, outage: Outage) -> list[tuple[Duty, ...]]:
    """The all-stops shuttle, for each of several fleets up to all the buses that there are."""
    standard = [line for line in problem.lines if line.standard]
    if not standard:
        return [()]
    # More buses than could ever be given a turn at the ends would only slow the simulation.
    kerbs = [stop for stop in problem.stations if any(stop.id in line.stops for line in standard)]
    useful = math.ceil(sum(stop.berths * outage.last_min / stop.dwell_min for stop in kerbs))
    duties = tuple(islice(_nearest_first(problem, outage, standard), useful))
    sizes = {math.ceil(len(duties) * step / FLEET_SIZES) for step in range(1, FLEET_SIZES + 1)}
    return [duties[:size] for size in sorted(sizes)]


def _nearest_first(problem: Problem, outage: Outage, lines: list[Line]) -> Iterator[Duty]:
    """Each end in turn takes the nearest bus, which goes at once and then to and fro without being held."""
    sent = {depot.id: 0 for depot in outage.depots}
    ends = [
        (line, _to_and_fro(problem, outage, stops))
        for line in lines
        for stops in (line.stops, line.stops[::-1])
    ]
    for line, trips in cycle(ends):
        stocked = [(depot.reach_min[trips[0].stops[0]], depot) for depot in outage.depots]
        stocked = [(minutes, depot) for minutes, depot in stocked if sent[depot.id] < depot.buses]
        if not stocked:
            return
        _, depot = min(stocked, key=lambda pair: pair[0])
        sent[depot.id] += 1
        yield Duty(f"{depot.id}-{sent[depot.id]}", depot, line, trips)


def _to_and_fro(problem: Problem, outage: Outage, stops: tuple[str, ...]) -> tuple[Trip, ...]:
    driving_min = sum(problem.drive_min[a][b] for a, b in pairwise(stops + stops[-2::-1]))
    round_trip_min = _QUICKEST * min(day.drive for day in outage.days) * driving_min + problem.layover_min
    return (Trip(stops, 0), Trip(stops[::-1], 0)) * math.ceil(outage.last_min / max(round_trip_min, 0.5))
