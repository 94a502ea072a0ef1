"""Turns the solver's arrays back into names and money."""

from dataclasses import dataclass

import numpy as np

from busbridge.solver.encoded.arrays import Floats, Ints, totals
from busbridge.solver.encoded.encoding import table
from busbridge.solver.encoded.instance import Instance, through_riders
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Call, ChosenLine, CostParts, Mode, RiderLeg, Riders, Solution
from busbridge.solver.problem.way_table import WayTable
from busbridge.solver.programmes.programme import NOWHERE
from busbridge.solver.riders.flow import Design
from busbridge.solver.riders.legs import NOBODY, BusLegs, OffBusLegs, off_bus_legs, rides_of

MODES: tuple[Mode, ...] = ("walk", "rail", "give_up", "bus")
"""Of equally quick ways off the bus, the first is taken."""
WALK, RAIL, GIVE_UP, BUS = range(len(MODES))


@dataclass(frozen=True)
class _Legs:
    goal: Ints
    start: Ints
    end: Ints
    mode: Ints
    line: Ints
    riders: Floats


def decode(problem: Problem, instance: Instance, design: Design, packets: Ints | None = None) -> Solution:
    """`packets` is by line. Without it, each has what its runs need."""
    if packets is None:
        packets = np.zeros(instance.lines, int)
        packets[design.lines] = instance.packets(design.lines, design.runs)
    rides = rides_of(design.flow)
    legs = _joined(problem, instance, design, rides, off_bus_legs(instance, design.flow))
    ids, line_ids = [stop.id for stop in problem.stations], [*(line.id for line in problem.lines), None]
    rows = zip(*(part.tolist() for part in vars(legs).values()), strict=True)
    return Solution(
        lines=_services(problem, instance, design, rides, packets),
        legs=tuple(
            RiderLeg(ids[goal], ids[start], ids[end], MODES[mode], line_ids[line], riders)
            for goal, start, end, mode, line, riders in rows
        ),
        riders=_riders(instance, legs),
        cost=_cost(problem, instance, design, legs, packets),
    )


def _joined(
    problem: Problem, instance: Instance, design: Design, rides: BusLegs, off_bus: OffBusLegs
) -> _Legs:
    calls, numbers = instance.calls, design.flow.service.calls
    ways = WayTable(problem)
    times = [table(problem, ways.minutes(kind)) for kind in ("walk", "train", "give_up")]
    return _Legs(
        goal=np.append(rides.goal, off_bus.goal),
        start=np.append(calls.stop[numbers[rides.board]], off_bus.start),
        end=np.append(calls.next_stop[numbers[rides.last]], off_bus.end),
        mode=np.append(np.full(len(rides.goal), BUS), np.argmin(times, axis=0)[off_bus.start, off_bus.end]),
        line=np.append(calls.line[numbers[rides.board]], np.full(len(off_bus.goal), NOWHERE)),
        riders=np.append(rides.riders, off_bus.riders),
    )


def _services(
    problem: Problem, instance: Instance, design: Design, rides: BusLegs, packets: Ints
) -> tuple[ChosenLine, ...]:
    made = dict(zip(design.flow.service.calls.tolist(), _calls(problem, design, rides), strict=True))
    runs, calls = dict(zip(design.lines.tolist(), design.runs.tolist(), strict=True)), instance.calls
    return tuple(
        ChosenLine(
            id=problem.lines[line].id,
            packets=int(packets[line]),
            runs=runs.get(line, 0),
            cycle_min=float(instance.packets_per_run[line] * problem.horizon_min),
            calls=tuple(
                made.get(call) or Call(problem.stations[calls.stop[call]].id, 0.0, 0.0, 0.0)
                for call in range(calls.first[line], calls.first[line + 1])
            ),
        )
        for line in np.flatnonzero(packets).tolist()
    )


def _calls(problem: Problem, design: Design, rides: BusLegs) -> list[Call]:
    """The waiting is that of those who really board."""
    flow, service = design.flow, design.flow.service
    count = len(service.calls)
    boarding = totals(rides.board, rides.riders, count)
    routed = totals(service.board[flow.offer.hop] + 1, flow.riders, count + 1)[1:]
    waiting_min = flow.waiting_min * boarding / np.maximum(routed, NOBODY)
    figures = np.column_stack(
        [boarding, through_riders(rides.board, rides.last, rides.riders, count), waiting_min]
    )
    rows = np.where(figures > NOBODY, figures, 0.0).tolist()
    return [Call(problem.stations[stop].id, *row) for stop, row in zip(service.call_stop, rows, strict=True)]


def _riders(instance: Instance, legs: _Legs) -> Riders:
    total = float(instance.demand.sum())
    walked, without_bus, arrived = (
        _keeping_to(instance, legs, modes) for modes in ([WALK], [WALK, RAIL], [WALK, RAIL, BUS])
    )
    counts = (arrived - without_bus, without_bus - walked, walked, total - arrived)
    return Riders(*(count if count > NOBODY * max(total, 1) else 0.0 for count in counts))


def _keeping_to(instance: Instance, legs: _Legs, modes: list[int]) -> float:
    """Riders whose every leg is by these modes, if those with one destination mix evenly at a station."""
    size = instance.demand.size
    here, there = (station * instance.stations + legs.goal for station in (legs.start, legs.end))
    share = legs.riders / totals(here, legs.riders, size)[here] * np.isin(legs.mode, modes)
    chance = at_goal = np.eye(instance.stations).ravel()
    for _ in range(instance.stations):
        chance = at_goal + totals(here, share * chance[there], size)
    return float(chance @ instance.demand.ravel())


def _cost(problem: Problem, instance: Instance, design: Design, legs: _Legs, packets: Ints) -> CostParts:
    costs, flow = problem.costs, design.flow
    kept = np.minimum(packets, instance.current_packets).sum()
    off_bus_min = totals(legs.mode, legs.riders * instance.off_bus_min[legs.start, legs.end], len(MODES))
    ride_min = np.where(flow.service.board == NOWHERE, 0, flow.service.hop_min)[flow.offer.hop]
    return CostParts(
        packets=costs.per_packet * int(packets.sum()),
        runs=costs.per_run * int(design.runs.sum()),
        moves=costs.per_move * int(instance.current_packets.sum() - kept),
        riding=costs.per_passenger_min * float(ride_min @ flow.riders),
        waiting=costs.per_passenger_min * float(flow.waiting_min.sum()),
        walking=costs.per_passenger_min * float(off_bus_min[WALK]),
        rail=costs.per_passenger_min * float(off_bus_min[RAIL]),
        giving_up=costs.per_passenger_min * float(off_bus_min[GIVE_UP]),
    )
