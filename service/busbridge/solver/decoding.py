"""Turns the solver's arrays back into names and money."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from busbridge.problem.model import Problem
from busbridge.problem.solution import Call, CostParts, Leg, LineService, Mode, Riders, Solution
from busbridge.solver.arrays import Floats, Ints
from busbridge.solver.encoding import table
from busbridge.solver.flow import Design
from busbridge.solver.instance import Instance
from busbridge.solver.programme import NOWHERE

MODES: tuple[Mode, ...] = get_args(Mode)
BUS, RAIL, WALK, GIVE_UP = (MODES.index(mode) for mode in ("bus", "rail", "walk", "give_up"))
NOBODY = 1e-7
"""Fewer riders than this are the LP's rounding."""


@dataclass(frozen=True)
class _Legs:
    goal: Ints
    start: Ints
    end: Ints
    board: Ints
    last: Ints
    mode: Ints
    minutes: Floats
    riders: Floats


def decode(problem: Problem, instance: Instance, design: Design) -> Solution:
    legs = _legs(problem, instance, design)
    ids = [stop.id for stop in problem.stations]
    line_ids = [problem.lines[line].id for line in design.lines[design.flow.service.call_line]]
    columns = (legs.goal, legs.start, legs.end, legs.mode, legs.board, legs.riders)
    return Solution(
        lines=_services(problem, instance, design, legs),
        legs=tuple(
            Leg(
                ids[goal], ids[start], ids[end], MODES[mode], line_ids[board] if mode == BUS else None, riders
            )
            for goal, start, end, mode, board, riders in zip(
                *(part.tolist() for part in columns), strict=True
            )
        ),
        riders=_riders(instance, legs),
        cost=_cost(problem, instance, design, legs),
    )


def _legs(problem: Problem, instance: Instance, design: Design) -> _Legs:
    """The flow's legs, and then those that go straight to the destination off the bus."""
    flow, service = design.flow, design.flow.service
    hop, goal, riders = (
        part[flow.riders > NOBODY] for part in (flow.offer.hop, flow.offer.goal, flow.riders)
    )
    remaining = instance.demand.copy()
    np.add.at(remaining, (service.end[hop], goal), riders)
    np.subtract.at(remaining, (service.start[hop], goal), riders)
    np.fill_diagonal(remaining, 0)
    stay, bound_for = np.nonzero(remaining > NOBODY)
    start, end = np.append(service.start[hop], stay), np.append(service.end[hop], bound_for)
    board, last = (
        np.append(calls[hop], np.full(len(stay), NOWHERE)) for calls in (service.board, service.last)
    )
    off_bus = [table(problem, times) for times in (problem.walk_min, problem.rail_min, problem.give_up_min)]
    off_bus_mode = np.array([WALK, RAIL, GIVE_UP])[np.argmin(off_bus, axis=0)]
    return _Legs(
        goal=np.append(goal, bound_for),
        start=start,
        end=end,
        board=board,
        last=last,
        mode=np.where(board == NOWHERE, off_bus_mode[start, end], BUS),
        minutes=np.append(service.hop_min[hop], instance.off_bus_min[stay, bound_for]),
        riders=np.append(riders, remaining[stay, bound_for]),
    )


def _services(problem: Problem, instance: Instance, design: Design, legs: _Legs) -> tuple[LineService, ...]:
    service, ride = design.flow.service, legs.mode == BUS
    boarding, leaving = (
        np.bincount(calls[ride], legs.riders[ride], len(service.calls)) for calls in (legs.board, legs.last)
    )
    through = np.cumsum(boarding - leaving) + leaving - boarding
    totals = np.column_stack([boarding, through, design.flow.waiting_min])
    calls = [
        Call(problem.stations[stop].id, *row)
        for stop, row in zip(service.call_stop, np.where(totals > NOBODY, totals, 0.0).tolist(), strict=True)
    ]
    packets = instance.packets(design.lines, design.runs)
    return tuple(
        LineService(
            id=problem.lines[line].id,
            packets=int(packets[position]),
            runs=int(design.runs[position]),
            cycle_min=float(instance.packets_per_run[line] * problem.horizon_min),
            calls=tuple(calls[call] for call in np.flatnonzero(service.call_line == position)),
        )
        for position, line in enumerate(design.lines)
    )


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
    share = legs.riders / np.bincount(here, legs.riders, size)[here] * np.isin(legs.mode, modes)
    chance = at_goal = np.eye(instance.stations).ravel()
    for _ in range(instance.stations):
        chance = at_goal + np.bincount(here, share * chance[there], size)
    return float(chance @ instance.demand.ravel())


def _cost(problem: Problem, instance: Instance, design: Design, legs: _Legs) -> CostParts:
    costs, packets = problem.costs, instance.packets(design.lines, design.runs)
    kept = np.minimum(packets, instance.current_packets[design.lines]).sum()
    by_mode = (
        costs.per_passenger_min * np.bincount(legs.mode, legs.riders * legs.minutes, len(MODES))
    ).tolist()
    return CostParts(
        packets=costs.per_packet * int(packets.sum()),
        runs=costs.per_run * int(design.runs.sum()),
        moves=costs.per_move * int(instance.current_packets.sum() - kept),
        riding=by_mode[BUS],
        waiting=costs.per_passenger_min * float(design.flow.waiting_min.sum()),
        walking=by_mode[WALK],
        rail=by_mode[RAIL],
        giving_up=by_mode[GIVE_UP],
    )
