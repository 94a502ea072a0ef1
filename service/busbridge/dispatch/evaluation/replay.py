"""This replays an outage's first minutes with the trips that were really made, to find who is where.

It is the forecast's own evaluation, stopped part of the way, so a revision goes on by the same rules.
"""

import math
from collections.abc import Iterator, Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.evaluation.arrays import NEVER, NONE
from busbridge.dispatch.evaluation.buses import bus_arrays, order_arrays
from busbridge.dispatch.evaluation.scenario import evaluate_scenario
from busbridge.dispatch.evaluation.setup import outage_arrays, workspace_for
from busbridge.dispatch.evaluation.ways import NEXT_JOURNEY, TAKES_MIN
from busbridge.dispatch.fleet.units import Order, Unit
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import (
    LATEST_ENDING_MIN,
    ArrivingRiders,
    QueuedRiders,
    StartingRiders,
    TripUnderWay,
)

Group = TypeVar("Group", QueuedRiders, ArrivingRiders)

_FEW = 0.005
_ARRIVING_STEP_MIN = 5
"""Riders on one journey who will reach their station within one such step are one group."""
_MOST_GROUPS = 600
"""Queued, and as many arriving. It keeps a plan, which carries them, well within a Kafka record."""


def replayed(
    problem: Problem, packets: Mapping[str, int], packet_size: int, minutes: float
) -> StartingRiders:
    """The riders so many minutes into the problem's outage, whose `under_way` has every trip that was made.

    `packets` are those of each line in the plan, by which riders chose their ways. The outage's first day is
    played, to the end of the minute, so its demand must stop at `minutes`.
    """
    replay = _Replay(problem, packets, packet_size, minutes)
    return StartingRiders(
        queued=_largest(list(replay.queued())),
        arriving=_largest(list(replay.arriving())),
        under_way=tuple(replay.under_way()),
    )


class _Replay:
    """An evaluation that has been stopped, and what it holds under the names of the outage file."""

    def __init__(
        self, problem: Problem, packets: Mapping[str, int], packet_size: int, minutes: float
    ) -> None:
        assert problem.outage
        self._ids, self._trips = [stop.id for stop in problem.stations], problem.outage.under_way
        self._minutes, self._played = minutes, math.ceil(minutes)
        self._outage = outage = outage_arrays(problem, problem.outage, packet_size)
        # These buses never come. They stand for the plan in riders' minds, and the trips do its work.
        lines = [line for line in problem.lines for _ in range(packets.get(line.id, 0))]
        in_plan = [Order(line.id, "outbound", line.stops[0], None, None) for line in lines]
        self._first_trip = len(in_plan)
        self._buses = bus_arrays(problem, outage, [Unit(0, dict.fromkeys(self._ids, NEVER))] * len(in_plan))
        self._orders = order_arrays(problem, in_plan)
        self._work = work = workspace_for(outage, self._buses, len(set(self._orders.line.tolist())))
        work.stop_min[0] = self._played
        evaluate_scenario(outage, self._buses, self._orders, work)

    def queued(self) -> Iterator[QueuedRiders]:
        queues = self._work.queues
        joined = queues.joined[: len(self._outage.queued) + self._played]
        by_minute = np.diff(np.maximum(joined, queues.gone), axis=0)
        waited_min = np.arange(len(by_minute), 0, -1)
        for journey in np.flatnonzero(by_minute.sum(axis=0) >= _FEW).tolist():
            riders = by_minute[:, journey]
            # An even rate with the same mean wait, unless that would have some wait longer than any has.
            even_min = 2 * (riders @ waited_min) / riders.sum() - 1
            longest_min = waited_min[np.argmax(riders > 0)]
            station, destination, told = self._named(journey)
            yield QueuedRiders(
                station=station,
                destination=destination,
                told=told,
                riders=round(riders.sum(), 2),
                waited_min=round(min(even_min, longest_min, LATEST_ENDING_MIN)),
            )

    def arriving(self) -> Iterator[ArrivingRiders]:
        outage, road = self._outage, self._work.road
        due = self._on_detours()
        due[self._played : self._played + 1] += self._work.queues.due
        due[self._played : len(outage.arriving)] += outage.arriving[self._played :]
        by_station = due.reshape(len(due), -1, outage.goals)
        for bus, _ in self._unfinished():
            for stop, at_min in self._calls_left(bus):
                by_station[min(int(at_min) + 1, len(due) - 1), stop] += road.onward[stop, bus]
        for first in range(self._played, len(due), _ARRIVING_STEP_MIN):
            step = due[first : first + _ARRIVING_STEP_MIN]
            for journey in np.flatnonzero(step.sum(axis=0) >= _FEW).tolist():
                riders, (station, destination, told) = step[:, journey], self._named(journey)
                after_min = first - self._minutes + riders @ np.arange(len(riders)) / riders.sum()
                yield ArrivingRiders(
                    station=station,
                    destination=destination,
                    told=told,
                    riders=round(float(riders.sum()), 2),
                    after_min=round(float(after_min)),
                )

    def under_way(self) -> Iterator[TripUnderWay]:
        road = self._work.road
        for bus, trip in self._unfinished():
            calls = list(self._calls_left(bus))
            getting_off = {self._ids[stop]: round(road.off[bus, stop], 1) for stop, _ in calls}
            yield TripUnderWay(
                line_id=trip.line_id,
                direction=trip.direction,
                stop=self._ids[calls[0][0]],
                at_min=round(max(calls[0][1] - self._minutes, 0), 2),
                room=round(max(self._buses.capacity[bus] - road.load[bus], 0), 1),
                getting_off={stop: riders for stop, riders in getting_off.items() if riders},
            )

    def _on_detours(self) -> NDArray[np.float64]:
        """By the minute at which they reach a station, and their journey from it: those not yet due there."""
        ways, set_off = self._work.ways, self._work.queues.set_off
        due, detours = np.zeros_like(set_off), ways.detours[: ways.detour_count[0]]
        for minute, riders in enumerate(set_off[1 : self._played + 1, : len(detours)]):
            then = minute + detours[:, TAKES_MIN]
            later = then > self._played
            np.add.at(due, (then.clip(max=len(due) - 1), detours[:, NEXT_JOURNEY]), riders * later)
        return due

    def _unfinished(self) -> list[tuple[int, TripUnderWay]]:
        trips = enumerate(self._trips, self._first_trip)
        return [(bus, trip) for bus, trip in trips if self._work.road.trip[bus] != NONE]

    def _calls_left(self, bus: int) -> Iterator[tuple[int, float]]:
        """Each station that the bus has yet to call at, and when it should pull in."""
        outage, road, line = self._outage, self._work.road, self._orders.line[bus]
        stops = outage.stops[line, road.way[bus], road.place[bus] : outage.length[line]]
        hops_min = outage.call_min[stops[:-1]] + outage.drive_min[0, stops[:-1], stops[1:]]
        return zip(
            stops.tolist(), (road.next_at[bus] + np.append(0, hops_min.cumsum())).tolist(), strict=True
        )

    def _named(self, journey: int) -> tuple[str, str, bool]:
        station, goal = divmod(journey, self._outage.goals)
        kind, destination = divmod(goal, self._outage.destinations)
        return self._ids[station], self._ids[destination], bool(self._outage.told[kind])


def _largest(groups: list[Group]) -> tuple[Group, ...]:
    """If there are too many, the riders of the smallest join the others in proportion."""
    if len(groups) <= _MOST_GROUPS:
        return tuple(groups)
    kept = sorted(groups, key=lambda group: -group.riders)[:_MOST_GROUPS]
    scale = sum(group.riders for group in groups) / sum(group.riders for group in kept)
    return tuple(group.model_copy(update={"riders": round(scale * group.riders, 2)}) for group in kept)
