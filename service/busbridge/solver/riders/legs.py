"""This turns a flow into the legs that riders would make."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from busbridge.solver.encoded.arrays import Floats, Ints
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.programmes.programme import NOWHERE
from busbridge.solver.riders.flow import Flow

NOBODY = 1e-7
"""Fewer riders than this are the LP's rounding."""


@dataclass(frozen=True)
class BusLegs:
    """These are the legs by bus. Calls are numbered within the service."""

    goal: Ints
    board: Ints
    last: Ints
    riders: Floats


@dataclass(frozen=True)
class OffBusLegs:
    """These are the legs on foot, by train or by giving up."""

    goal: Ints
    start: Ints
    end: Ints
    riders: Floats


def rides_of(flow: Flow) -> BusLegs:
    """Those who get off a line and straight back on are shown as staying aboard.

    The model has them do so where the wait is shorter than the bus's stand; nobody would.
    """
    service = flow.service
    ride = (flow.riders > NOBODY) & (service.board[flow.offer.hop] != NOWHERE)
    hop, next_call = flow.offer.hop[ride], service.next_call.tolist()
    columns = (service.board[hop], service.last[hop], flow.offer.goal[ride], flow.riders[ride])
    # By destination and last call: the riders from each boarding call.
    aboard: dict[tuple[int, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for board, last, goal, riders in sorted(zip(*(part.tolist() for part in columns), strict=True)):
        arriving = aboard.get((goal, board - 1), {}) if next_call[board - 1] == board else {}
        for earlier, count in arriving.items():
            staying = min(count, riders)
            arriving[earlier] -= staying
            aboard[goal, last][earlier] += staying
            riders -= staying
        aboard[goal, last][board] += riders
    rows = [
        (goal, board, last, riders)
        for (goal, last), groups in aboard.items()
        for board, riders in groups.items()
    ]
    table = np.array([row for row in rows if row[3] > NOBODY]).reshape(-1, 4).T
    goals, boards, lasts = table[:3].astype(int)
    return BusLegs(goals, boards, lasts, table[3])


def off_bus_legs(instance: Instance, flow: Flow) -> OffBusLegs:
    """The flow's own, and those of everybody left, who go straight to their destination."""
    service, hop, goal = flow.service, flow.offer.hop, flow.offer.goal
    riders = instance.demand.copy()
    np.add.at(riders, (service.end[hop], goal), flow.riders)
    np.subtract.at(riders, (service.start[hop], goal), flow.riders)
    np.fill_diagonal(riders, 0)
    legs = np.zeros((instance.stations,) * 3)
    legs[np.arange(instance.stations), :, np.arange(instance.stations)] = riders.T
    off = service.board[hop] == NOWHERE
    legs[goal[off], service.start[hop[off]], service.end[hop[off]]] += flow.riders[off]
    goals, starts, ends = np.nonzero(legs > NOBODY)
    return OffBusLegs(goals, starts, ends, legs[goals, starts, ends])
