"""This builds the surrogate's arrays from a dispatch problem."""

import numpy as np
from numpy.typing import NDArray

from busbridge.dispatch.evaluation.arrays import BusArrays, OutageArrays
from busbridge.dispatch.evaluation.setup import ways_for
from busbridge.dispatch.evaluation.steady_room import never_full
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.surrogate.arrays import FlowWorkspace, StepArrays, SurrogateObjective

_STEPS_BEGIN = (0, 1 / 8, 3 / 16, 1 / 4, 3 / 8, 1 / 2, 3 / 4)
"""In parts of the time to the last ending. They are short while the buses are coming in."""
_USABLE = 0.8
"""Of the buses' room. Real buses come unevenly, so some leave riders behind while others are not full."""
_ENOUGH_CALLS = 0.95
"""Of the least service. Instructions can make up the rest by where their buses begin."""


def surrogates(problem: DispatchProblem, count: int) -> list[SurrogateObjective]:
    """One for each of so many threads."""
    outage = never_full(_in_mean_scenario(problem.arrays))
    steps = _step_arrays(outage, problem.buses, problem.nearness_min)
    service = problem.lines.needy, problem.least_calls * _ENOUGH_CALLS, problem.calls_by_min
    workspaces = (_flow_workspace(outage, problem.rules.max_lines) for _ in range(count))
    return [SurrogateObjective(outage, steps, *service, work) for work in workspaces]


def _in_mean_scenario(outage: OutageArrays) -> OutageArrays:
    drive_min, demand, patience_min = (
        np.average(each, axis=0, weights=outage.scenario_chance, keepdims=True)
        for each in (outage.drive_min, outage.demand, outage.patience_min)
    )
    return outage._replace(drive_min=drive_min, demand=demand, patience_min=patience_min.round().astype(int))


def _step_arrays(outage: OutageArrays, buses: BusArrays, nearness_min: NDArray[np.float64]) -> StepArrays:
    """`nearness_min` is by station and bus, for those that take orders."""
    last = len(outage.remaining_min)
    begins = np.unique((last * np.array(_STEPS_BEGIN)).astype(np.int64))
    spans = np.diff(begins, append=last).astype(float)

    def totals(by_minute: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.ascontiguousarray(np.add.reduceat(by_minute, begins, axis=-1))

    called = nearness_min.mean(axis=0).argsort(kind="stable")
    stops = np.where(outage.stops[:, 0] < 0, outage.stops[:, 0, :1], outage.stops[:, 0])
    reach_min = buses.reach_min[called].T
    arrives_min = reach_min[stops[:, 0]]
    for column in stops.T[1:]:
        np.minimum(arrives_min, reach_min[column], out=arrives_min)
    per_min = outage.per_bus_min + buses.harm_per_min[called]
    return StepArrays(
        begins_min=begins.astype(float),
        span_min=spans,
        lasting=totals(outage.ending_chance[::-1].cumsum()[::-1][1:]) / spans,
        remaining_min=totals(outage.remaining_min) / spans,
        demand=totals(outage.demand[0]),
        giving_up_min=outage.without_bus_min - outage.train_min,
        arrives_min=np.ascontiguousarray(np.sort(arrives_min, axis=1)),
        capacity=np.append(0, _USABLE * buses.capacity[called].cumsum() / np.arange(1, len(called) + 1)),
        upkeep=np.append(0, ((outage.remaining_min[0] + buses.home_min[called]) * per_min).cumsum()),
    )


def _flow_workspace(outage: OutageArrays, lines: int) -> FlowWorkspace:
    ways, journeys, stations = ways_for(outage, lines), len(outage.rate), len(outage.room)
    return FlowWorkspace(
        ways=ways,
        lost_min=np.zeros(journeys),
        new=np.zeros(journeys),
        queue=np.zeros(journeys),
        left=np.zeros(journeys),
        due=np.zeros(journeys),
        admitted=np.zeros(journeys),
        frequency=np.zeros(journeys),
        becomes=np.zeros(journeys, np.int64),
        onward=np.zeros((journeys, 2), np.int64),
        shares=np.zeros((len(ways.wanted), outage.goals, 3)),
        stand_min=np.zeros(len(ways.wanted)),
        taking=np.zeros(outage.goals),
        off=np.zeros(stations),
        berth_min=np.zeros(stations),
        berth_wait_min=np.zeros(stations),
        calls=np.zeros(stations),
    )
