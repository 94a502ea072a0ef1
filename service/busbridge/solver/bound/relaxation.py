"""A Lagrangian relaxation gives a lower bound over all lines and all frequencies.

Each trip (an origin with a destination) is given a value at every station, and places on buses, crowds,
kerbs, the least service, the fleet and the number of lines are given prices. Each line then picks its runs
alone, and carries any trip that pays, but over each leg no more riders than the trip has. What that costs is
a bound, whatever the values and prices are.
"""

from typing import NamedTuple

import numpy as np

from busbridge.solver.bound.layout import (
    CROWD,
    KERB,
    LEAST,
    LINES,
    PACKETS,
    TOTALS,
    DualPoint,
    LineChoices,
    LineScratch,
    RelaxationArrays,
)
from busbridge.solver.bound.steps import relaxed_cost
from busbridge.solver.encoded.arrays import Flags, Floats, Ints
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.native.arrays import Ints2
from busbridge.solver.riders.prices import shortest_min

MAX_CALL_TRIPS = 6_000_000
"""The work of pricing every line at one number of runs is about the calls times the trips."""
ANCHORS = 10
LANES = 8
"""Trips are padded to a multiple of this, so that the processor takes them all several at a time."""
ROUNDING = 1e-5
"""The share taken off a bound, to cover single-precision arithmetic."""


class Multipliers(NamedTuple):
    """These are the multipliers, with the runs that they were worked out for."""

    point: DualPoint
    anchors: Ints
    """The runs for which the point's places are priced."""


class Relaxation:
    """This is the relaxation of one instance, which must have some demand and a line that can run."""

    def __init__(self, instance: Instance) -> None:
        self._instance, calls = instance, instance.calls
        self.goal, supply = _trips(instance.demand, most=MAX_CALL_TRIPS // len(calls.line))
        self.model = _model(instance, self.goal, supply)
        longest, trips = np.diff(calls.first).max(), len(self.goal)
        self.work = LineScratch(
            boards=np.zeros((ANCHORS * longest, trips), np.float32),
            alights=np.zeros((ANCHORS * longest, trips), np.float32),
            corner=np.zeros((ANCHORS, longest), np.int64),
            on=np.zeros(trips, np.float32),
            off=np.zeros(trips, np.float32),
            choice=np.zeros(instance.max_runs.max() + 1),
            weight=np.zeros(ANCHORS),
            runs=np.zeros(ANCHORS),
            raw=np.zeros(supply.shape, np.float32),
            onward=np.zeros(supply.shape, np.float32),
        )

    def zeros(self) -> DualPoint:
        model = self.model
        return DualPoint(
            np.zeros_like(model.origins), np.zeros((ANCHORS, len(model.stop))), np.zeros_like(model.limit)
        )

    def narrowed(self, at: Multipliers, options: Flags) -> tuple[DualPoint, LineChoices]:
        """A copy of the point, for anchors that span just these options."""
        anchors = anchors_of(options)
        nearest = np.abs(anchors[:, :, None] - at.anchors[:, None, :]).argmin(axis=2)
        place = np.take_along_axis(at.point.place, nearest[self._instance.calls.line].T, axis=0)
        choices = LineChoices(
            np.ascontiguousarray(options),
            anchors,
            profit=np.zeros(anchors.shape),
            rent=np.zeros(anchors.shape),
            due=np.zeros_like(anchors),
            seen=np.zeros_like(anchors),
            cost=np.full(options.shape, np.inf),
            chosen=np.zeros(options.shape),
        )
        return DualPoint(at.point.value.copy(), np.ascontiguousarray(place), at.point.price.copy()), choices

    def floors(self, at: DualPoint, choices: LineChoices) -> Floats:
        """By line and runs: no plan among the options in which the line makes these runs costs less."""
        bound = self._instance.idle_cost + relaxed_cost(self.model, at, choices, self.work)
        floors = bound + choices.cost - choices.cost.min(axis=1, keepdims=True)
        return np.asarray(floors * (1 - ROUNDING * np.sign(floors)))


def anchors_of(options: Flags) -> Ints2:
    """By line: all its runs if there are few, or else some that lie closer where they are fewer."""
    runs, order = np.arange(options.shape[1]), np.arange(ANCHORS)
    most = (options * runs).max(axis=1)[:, None]
    fewest = np.minimum(options[:, 1:].argmax(axis=1)[:, None] + 1, most)
    spread = np.rint((np.sqrt(fewest) + (np.sqrt(most) - np.sqrt(fewest)) * order / (ANCHORS - 1)) ** 2)
    rising = np.maximum.accumulate(spread - order, axis=1) + order
    return np.asarray(np.minimum(rising, most), np.int64)


def _model(instance: Instance, goal: Ints, supply: Floats) -> RelaxationArrays:
    calls, curve, stations = instance.calls, instance.curve, instance.stations
    lines, runs = np.arange(instance.lines)[:, None], np.arange(instance.max_runs.max() + 1)
    packets, riders = instance.packets(lines, runs), supply.sum(axis=0)
    limit = np.zeros((TOTALS + 1, stations))
    limit[CROWD], limit[KERB], limit[LEAST] = (
        instance.crowd_limit_min,
        instance.call_limit,
        -np.sign(instance.least_calls),
    )
    limit[TOTALS, [PACKETS, LINES]] = instance.fleet, instance.max_lines
    hops = instance.hops(np.flatnonzero(instance.max_runs))
    off_bus_min = shortest_min(np.where(hops, instance.off_bus_min, np.inf))
    no_bus_min = (off_bus_min[:, :, None] + instance.off_bus_min).min(axis=1)
    return RelaxationArrays(
        first_call=calls.first.astype(np.int64),
        stop=calls.stop.astype(np.int64),
        next_stop=calls.next_stop.astype(np.int64),
        stand_min=np.where(calls.behind, calls.depart_min - np.roll(calls.reach_min, 1), 0),
        drive_min=calls.reach_min - calls.depart_min,
        kerb_use=instance.kerb_use.astype(np.int64),
        least_calls=instance.least_calls.astype(np.int64),
        line_cost=instance.line_cost(lines, runs, packets).astype(np.float64),
        packets=packets.astype(np.int64),
        limit=limit,
        load=curve.load.astype(np.float64),
        waits=curve.waits.astype(np.float64),
        offset=curve.offset.astype(np.float64),
        capacity=instance.capacity,
        lone_wait_min=instance.lone_wait_min,
        riders=riders.astype(np.float32),
        origins=(supply / np.where(riders, riders, 1)).astype(np.float32),
        off_bus_min=off_bus_min.astype(np.float32),
        no_bus_min=np.ascontiguousarray(no_bus_min[:, goal] * (riders > 0), np.float32),
    )


def _trips(demand: Floats, most: int) -> tuple[Ints, Floats]:
    """Each trip's destination, and its riders by station. Small trips to one destination merge if need be."""
    goal, origin = np.nonzero(demand.T)
    riders, trip = demand[origin, goal], np.arange(len(goal))
    if len(goal) > most:
        bulk = np.sqrt(riders)
        part = (np.cumsum(bulk) - bulk / 2) * most // bulk.sum()
        trip = np.unique(part * len(demand) + goal, return_inverse=True)[1]
    count = (trip.max() // LANES + 1) * LANES
    supply, goals = np.zeros((len(demand), count)), np.zeros(count, int)
    supply[origin, trip], goals[trip] = riders, goal
    return goals, supply
