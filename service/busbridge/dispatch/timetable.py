"""This evaluates a solution in detail: each bus's departures, and what happens in each scenario."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.evaluation.arrays import NONE, OrderArrays, OutageArrays, ScenarioResult
from busbridge.dispatch.evaluation.buses import DIRECTIONS, order_of
from busbridge.dispatch.evaluation.scenario import evaluate_scenario
from busbridge.dispatch.evaluation.setup import outage_arrays, workspace_for
from busbridge.dispatch.fleet.units import Direction, Order
from busbridge.dispatch.search.candidates import cycle_min
from busbridge.dispatch.search.construction import construct
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import Solution
from busbridge.solver.native.arrays import Floats2

Start = tuple[int, str, Direction]
"""Of a trip: seconds from the outage's start, the stop, and the direction."""


@dataclass(frozen=True)
class EvaluatedSolution:
    """A solution, and all that comes of it."""

    problem: DispatchProblem
    solution: Solution
    arrays: OrderArrays
    named_by: list[int]
    """For each unit, the place in the solution of the instruction that names it, or NONE."""
    scenarios: list[ScenarioResult]
    joined: list[Floats2]
    """For each scenario, `RiderQueues.joined` from minute 0."""
    departures: list[list[Start]]
    """For each unit. They are the first scenario's, so a bus keeps to them if the estimates are right."""

    def expected(self, by_scenario_and_minute: list[NDArray[np.float64]]) -> NDArray[np.float64]:
        """Over scenarios and endings, of running totals that begin at minute 0."""
        chances = self.problem.arrays.scenario_chance, self.problem.arrays.ending_chance
        return np.asarray(np.einsum("d,m,dm...->...", *chances, np.array(by_scenario_and_minute)))

    @cached_property
    def orders(self) -> list[Order | None]:
        """For each unit. One whose trips end with the service day is to go home after them."""
        orders = [order_of(self.problem.problem, self.arrays, unit) for unit in range(len(self.departures))]
        last_s = 60 * len(self.problem.arrays.remaining_min)
        return [
            replace(order, trips=len(trips)) if order and trips[-1][0] < last_s else order
            for order, trips in zip(orders, self.departures, strict=True)
        ]

    @cached_property
    def cost(self) -> float:
        return float(self.expected([each.cost for each in self.scenarios]))

    @property
    def delay_min(self) -> float:
        return float(self.expected([each.delay_min for each in self.scenarios]))

    @property
    def riders_leaving(self) -> float:
        by_minute = ((each.tired + each.turned_away).sum(axis=1) for each in self.scenarios)
        return float(self.expected([np.append(0, each.cumsum()) for each in by_minute]))

    @property
    def units(self) -> int:
        return sum(map(bool, self.departures))

    @property
    def buses_by_line(self) -> dict[str, int]:
        lines = self.arrays.line[: len(self.departures)]
        counts = enumerate(np.bincount(lines[lines != NONE]).tolist())
        return {self.problem.problem.lines[line].id: count for line, count in counts if count}

    @property
    def headways_min(self) -> dict[str, float]:
        """By line id: the time between its buses once all are at work, in the direction that has more."""
        problem, frequency = self.problem, defaultdict[tuple[int, int], float](float)
        for line, repeat_from in zip(
            self.arrays.line[: len(self.departures)], self.arrays.repeat_from, strict=False
        ):
            for way in (way for way in (0, 1) if line != NONE and repeat_from[way] != NONE):
                frequency[line, way] += 1 / cycle_min(problem.lines.arrays, line, *repeat_from)
        ranked = sorted(frequency.items(), key=lambda each: each[1])
        return {problem.problem.lines[line].id: round(float(1 / often), 3) for (line, _), often in ranked}

    def with_orders(self, orders: OrderArrays) -> "EvaluatedSolution":
        return _evaluated(self.problem, self.problem.arrays, self.solution, orders, self.named_by)

    def if_told(self, share: float) -> "EvaluatedSolution":
        """The same orders, if this share of the riders knew the plan."""
        problem = self.problem
        outage = problem.outage.model_copy(update={"told_share": share})
        arrays = outage_arrays(problem.problem, outage, problem.packet_size)
        return _evaluated(problem, arrays, self.solution, self.arrays, self.named_by)


def record_of(problem: DispatchProblem, solution: Solution) -> EvaluatedSolution:
    _, decoded = problem.decode(solution)
    return _evaluated(problem, problem.arrays, solution, decoded.orders, decoded.instruction.tolist())


def without_buses(problem: DispatchProblem) -> EvaluatedSolution:
    return record_of(problem, construct(problem, ()))


def _evaluated(
    problem: DispatchProblem,
    outage: OutageArrays,
    solution: Solution,
    orders: OrderArrays,
    named_by: list[int],
) -> EvaluatedSolution:
    work = workspace_for(outage, problem.buses, len(np.unique(orders.line)), in_detail=True)
    scenarios, joined, road = [], [], work.road
    for work.scenario[0] in range(len(outage.scenario_chance)):
        evaluate_scenario(outage, problem.buses, orders, work)
        scenarios.append(deepcopy(work.result))
        joined.append(work.queues.joined[len(outage.queued) - 1 :].copy())
    departures = [
        _departures(problem, orders, unit, road.timetable[unit, : road.listed[unit]].tolist())
        for unit in range(len(problem.units))
    ]
    return EvaluatedSolution(problem, solution, orders, named_by, scenarios, joined, departures)


def _departures(
    problem: DispatchProblem, orders: OrderArrays, unit: int, pull_ins_min: list[float]
) -> list[Start]:
    """They reach past the last ending, unless the bus goes home before it."""
    if (line := orders.line[unit]) == NONE:
        return []
    outage, stops, repeat_from = problem.arrays, problem.lines.stops[line], orders.repeat_from[unit].tolist()
    way, place, trips = int(orders.way[unit]), int(orders.place[unit]), int(orders.trips[unit])
    starts, last_min, at_min = list[Start](), len(outage.remaining_min), 0.0
    while len(starts) != trips:
        here, listed = stops[way][place], len(starts) < len(pull_ins_min)
        at_min = pull_ins_min[len(starts)] if listed else max(at_min, last_min)
        if not listed and at_min > outage.last_trip_min:
            break
        seconds = round((at_min + outage.call_min[here]) * 60)
        starts.append((seconds, problem.problem.stations[here].id, DIRECTIONS[way]))
        if at_min >= last_min:
            break
        at_min += problem.lines.trip_min[line, way, place]
        end, way = stops[way][-1], way if repeat_from[1 - way] == NONE else 1 - way
        place = repeat_from[way]
        at_min += outage.drive_min[0, end, stops[way][place]]
    return starts
