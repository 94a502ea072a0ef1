"""The rides and walks between a problem's stations, priced as the forecast's told riders price them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise, permutations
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
from busbridge.solver.problem.way_table import WayTable
from busbridge.solver.problem.ways import OtherWay, WayRide

_NOTICEABLE_QUEUE_MIN = 5
_QUEUE_OVER = timedelta(minutes=30)
"""From a station's first bus, or from the plan's start. A plan is made again within about this time."""
_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class Leg:
    """One step of advice, taken as far as one station."""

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

    @property
    def cost_min(self) -> float:
        return self.felt_min + self.queue_min


def bridge_legs(plan: Plan, record: EvaluatedSolution) -> Iterator[Leg]:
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
) -> Iterator[Leg]:
    stops = line.stops if direction == "outbound" else line.stops[::-1]
    reckoned_min = _ride_min(line.stops, record) / record.buses_by_line[line.id]
    full = {station.id for station in forecast.stations if station.full_at}
    for first, here in enumerate(stops[:-1]):
        kerb = line.kerb_at(here, direction)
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
            ride_min = _ride_min(stops[first : last + 1], record)
            walk_min = sum(each.walk_min for each in (kerb, line.kerb_at(there, direction)) if each)
            yield Leg(
                step,
                there,
                felt_min=BOARDING_MIN + reckoned_min + ride_min,
                minutes=wait_min + ride_min + walk_min,
                wait_min=wait_min,
                crowded=crowded,
                queue_min=max(wait_min - reckoned_min, 0),
            )


def _ride_min(stops: Sequence[str], record: EvaluatedSolution) -> float:
    """On the estimated day, with the calls between the first stop and the last."""
    arrays, ids = record.problem.arrays, [stop.id for stop in record.problem.problem.stations]
    at = [ids.index(stop) for stop in stops]
    return float(arrays.drive_min[0, at[:-1], at[1:]].sum() + arrays.call_min[at[1:-1]].sum())


def _mean_wait_min(leaving: Sequence[datetime], line: PlanLine) -> float:
    """Of riders who come at random in the first hour of service."""
    gaps = [(b - a) / _MINUTE for a, b in pairwise(leaving) if a < leaving[0] + 60 * _MINUTE]
    return sum(gap * gap for gap in gaps) / sum(gaps) / 2 if gaps else line.headway_min / 2


def _queue_min(forecast: Forecast, station_id: str) -> float:
    station = next((each for each in forecast.stations if each.id == station_id), None)
    if station is None or station.first_bus_at is None:
        return 0
    step = timedelta(minutes=forecast.step_min)
    first = max((station.first_bus_at - forecast.starts_at) // step, 0)
    waits = [each for each in station.wait_min[first : first + _QUEUE_OVER // step] if each is not None]
    return fmean(waits) if waits else 0


def other_legs(
    table: WayTable,
    stations: Sequence[str],
    network: Network,
    walking_weight: float,
    full: set[str],
    unchecked: UncheckedWalks,
) -> Iterator[Leg]:
    """Walks, trains that still run, and regular buses. `full` has the routes that the forecast sees fill."""
    for start, end in permutations(stations, 2):
        for way in table.between(start, end):
            unsure = (way.kind, start, end) in unchecked
            if way.kind == "walk":
                step = AdviceStep(kind="walk", from_station=start)
                yield Leg(step, end, way.minutes, way.minutes / walking_weight, walk_unchecked=unsure)
            elif way.kind != "give_up":
                crowded = any(ride.route_id in full for ride in way.rides)
                yield Leg(
                    _step_of(way, network),
                    end,
                    way.minutes,
                    way.minutes,
                    way.rooms,
                    crowded=crowded,
                    walk_unchecked=unsure,
                )


def _step_of(way: OtherWay, network: Network) -> AdviceStep:
    assert way.kind in ("train", "regular_bus")
    if not way.rides:
        return AdviceStep(kind=way.kind, from_station=way.start)
    (first, *later), by_train = way.rides, way.kind == "train"

    def name(ride: WayRide) -> str:
        return route_names([ride.route_id], network) if by_train else ride.route or ride.route_id

    changes = [
        AdviceStep(
            kind=way.kind,
            from_station=before.alight_at or ride.board_at,
            line=name(ride),
            towards=ride.towards,
            board_at=ride.board_at if before.alight_at not in ("", ride.board_at) else "",
        )
        for before, ride in zip(way.rides, later, strict=False)
    ]
    if by_train and way.rides[-1].alight_at not in ("", network.stations[way.end].name):
        changes.append(AdviceStep(kind="walk", from_station=way.rides[-1].alight_at))
    return AdviceStep(
        kind=way.kind,
        from_station=way.start,
        line=name(first),
        towards=first.towards,
        board_at="" if by_train and first.board_id == way.start else first.board_at,
        changes=tuple(changes),
    )
