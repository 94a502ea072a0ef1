"""This module prices the rides and walks between a problem's stations, as the forecast's told riders do."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from itertools import accumulate, pairwise
from operator import attrgetter
from statistics import fmean

from busbridge.alerts.closures.words import route_names
from busbridge.dispatch.evaluation.ways import BOARDING_MIN
from busbridge.dispatch.timetable import EvaluatedSolution
from busbridge.messages.advice.buses import Departures, PromisedTrip
from busbridge.messages.advice.model import AdviceStep
from busbridge.messages.plan.forecast import Forecast
from busbridge.messages.plan.model import Direction, Plan, PlanLine
from busbridge.railway.network.model import Network
from busbridge.situation.model import UncheckedWalks
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.ways import OtherWay

_NOTICEABLE_QUEUE_MIN = 5
_QUEUE_OVER = timedelta(minutes=30)
"""From a station's first bus, or from the plan's start. A plan is made again within about this time."""
_MINUTE = timedelta(minutes=1)


@dataclass(eq=False, slots=True)
class AdviceLeg:
    """A leg is one step of advice, taken as far as one station."""

    step: AdviceStep
    end: str
    felt_min: float
    """What riders hold against it in the forecast, where walking and boarding count extra."""
    minutes: float
    """What it takes by the clock."""
    rooms: tuple[str, ...] = ()
    wait_min: float = 0
    crowded: bool = False
    queue_min: float = 0
    """The part of the wait that riders do not reckon with: a queue, or few buses in that direction."""
    walk_unchecked: bool = False


def bridge_legs(plan: Plan, record: EvaluatedSolution) -> Iterator[AdviceLeg]:
    """Only from stops at which some order has a bus load in that direction."""
    assert plan.forecast
    lines = {line.id: line for line in plan.lines}
    trips = (
        PromisedTrip(lines[order.line_id], each) for order in plan.assignments for each in order.departures
    )
    times = Departures(trips, plan.forecast.starts_at)
    for line in plan.lines:
        yield from _legs_one_way(line, "outbound", times, record, plan.forecast)
        yield from _legs_one_way(line, "inbound", times, record, plan.forecast)


def _legs_one_way(
    line: PlanLine, direction: Direction, times: Departures, record: EvaluatedSolution, forecast: Forecast
) -> Iterator[AdviceLeg]:
    stops = line.stops if direction == "outbound" else line.stops[::-1]
    arrives_min, leaves_min = _times_min(stops, record)
    reckoned_min = _times_min(line.stops, record)[0][-1] / record.buses_by_line[line.id]
    kerbs = [line.kerb_at(stop, direction) for stop in stops]
    walk_min = [kerb.walk_min if kerb else 0 for kerb in kerbs]
    full = {station.id for station in forecast.stations if station.full_at}
    for first, (here, kerb) in enumerate(zip(stops[:-1], kerbs, strict=False)):
        board_at = kerb.name if kerb and kerb.source != "map" else ""
        step = AdviceStep(
            kind="bridge_bus", from_station=here, line=line.code, towards=stops[-1], board_at=board_at
        )
        if not (leaving := times(step)):
            continue
        usual_min, queue_min = _mean_wait_min(leaving, line), _queue_min(forecast, here)
        crowded = here in full or queue_min > 2 * usual_min + _NOTICEABLE_QUEUE_MIN
        wait_min = max(queue_min, usual_min) if crowded else usual_min
        for last, there in enumerate(stops[first + 1 :], first + 1):
            ride_min = arrives_min[last] - leaves_min[first]
            yield AdviceLeg(
                step,
                there,
                felt_min=BOARDING_MIN + reckoned_min + ride_min,
                minutes=wait_min + ride_min + walk_min[first] + walk_min[last],
                wait_min=wait_min,
                crowded=crowded,
                queue_min=max(wait_min - reckoned_min, 0),
            )


def _times_min(stops: Sequence[str], record: EvaluatedSolution) -> tuple[list[float], list[float]]:
    """When a bus reaches each stop and when it leaves, on the estimated day, from leaving the first."""
    arrays, ids = record.problem.arrays, [stop.id for stop in record.problem.problem.stations]
    at = [ids.index(stop) for stop in stops]
    call_min = [0, *arrays.call_min[at[1:]].tolist()]
    leaves_min = [0, *accumulate((arrays.drive_min[0, at[:-1], at[1:]] + call_min[1:]).tolist())]
    return [leaves - call for leaves, call in zip(leaves_min, call_min, strict=True)], leaves_min


def _mean_wait_min(leaving: Sequence[datetime], line: PlanLine) -> float:
    """Of riders who come at random in the first hour of service."""
    in_hour = bisect_left(leaving, leaving[0] + 60 * _MINUTE)
    gaps = [(b - a) / _MINUTE for a, b in pairwise(leaving[: in_hour + 1])]
    return sum(gap * gap for gap in gaps) / sum(gaps) / 2 if gaps else line.headway_min / 2


def _queue_min(forecast: Forecast, station_id: str) -> float:
    station = next((each for each in forecast.stations if each.id == station_id), None)
    if station is None or station.first_bus_at is None:
        return 0
    step = timedelta(minutes=forecast.step_min)
    first = max((station.first_bus_at - forecast.starts_at) // step, 0)
    waits = [each for each in station.wait_min[first : first + _QUEUE_OVER // step] if each is not None]
    return fmean(waits) if waits else 0


def walk_legs(problem: Problem, walking_weight: float, unchecked: UncheckedWalks) -> Iterator[AdviceLeg]:
    for start, row in problem.walk_min.items():
        step = AdviceStep(kind="walk", from_station=start)
        for end, minutes in row.items():
            unsure = ("walk", start, end) in unchecked
            yield AdviceLeg(step, end, minutes, minutes / walking_weight, walk_unchecked=unsure)


def vehicle_legs(
    ways: Iterable[OtherWay], network: Network, full: Set[str], unchecked: UncheckedWalks
) -> Iterator[AdviceLeg]:
    """By trains that still run, and by regular buses. `full` has the routes that the forecast sees fill."""
    step_of, line_name = cache(AdviceStep), cache(lambda route_id: route_names([route_id], network))
    for way in sorted(ways, key=attrgetter("minutes")):
        by_train, rides = way.kind == "train", way.rides
        names = [line_name(ride.route_id) if by_train else ride.route or ride.route_id for ride in rides]
        changes = [
            step_of(
                kind=way.kind,
                from_station=before.alight_at or ride.board_at,
                line=name,
                towards=ride.towards,
                board_at=ride.board_at if before.alight_at not in ("", ride.board_at) else "",
            )
            for (before, ride), name in zip(pairwise(rides), names[1:], strict=True)
        ]
        if by_train and rides[-1].alight_at not in ("", network.stations[way.end].name):
            changes.append(step_of(kind="walk", from_station=rides[-1].alight_at))
        step = AdviceStep(
            kind="train" if by_train else "regular_bus",
            from_station=way.start,
            line=names[0],
            towards=rides[0].towards,
            board_at="" if by_train and rides[0].board_id == way.start else rides[0].board_at,
            changes=tuple(changes),
        )
        yield AdviceLeg(
            step,
            way.end,
            way.minutes,
            way.minutes,
            way.rooms,
            crowded=not full.isdisjoint([ride.route_id for ride in rides]),
            walk_unchecked=(way.kind, way.start, way.end) in unchecked,
        )
