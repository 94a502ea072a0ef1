"""This works out how many buses a station's kerb can take, and how many riders its pavement."""

import math
from bisect import bisect_right

from busbridge.solver.problem.model import Problem, Stop
from busbridge.solver.problem.timing import ROUNDING

PEAK_TO_MEAN = 3
"""A space must hold this many times its mean occupancy."""
MAX_BERTH_LOAD = 0.95


def berth_load(problem: Problem, stop: Stop, calls: int) -> float:
    """The share of the horizon for which a berth is occupied, by these calls and `calls_taken`."""
    return stop.dwell_min * (calls + stop.calls_taken) / (stop.berths * problem.horizon_min)


def berth_wait_min(problem: Problem, stop: Stop, calls: int) -> float:
    """A packet's mean wait for a berth (Allen-Cunneen), with these calls and `calls_taken`."""
    load = berth_load(problem, stop, calls)
    if load >= 1:
        return math.inf
    variation = problem.arrival_cv**2 + problem.dwell_cv**2
    return _all_busy(stop.berths, load) * stop.dwell_min * variation / (2 * stop.berths * (1 - load))


def call_limit(problem: Problem, stop: Stop) -> int:
    """The most calls that this problem's lines may make at the station, after `calls_taken`."""
    calls_per_min = min(
        MAX_BERTH_LOAD * stop.berths / stop.dwell_min,
        stop.entry_space / (PEAK_TO_MEAN * (stop.dwell_min + stop.max_entry_wait_min)),
        stop.exit_space / (PEAK_TO_MEAN * stop.max_exit_wait_min) if stop.max_exit_wait_min else math.inf,
    )
    room = math.floor(calls_per_min * problem.horizon_min + ROUNDING) - stop.calls_taken
    return bisect_right(
        range(1, room + 1), stop.max_entry_wait_min, key=lambda calls: berth_wait_min(problem, stop, calls)
    )


def crowd_limit(stop: Stop) -> float:
    """The largest mean number of riders waiting, that is, waiting minutes over the horizon."""
    return stop.max_waiting_passengers / PEAK_TO_MEAN


def _all_busy(berths: int, load: float) -> float:
    """Erlang's C, by the recurrence for Erlang's B, which cannot overflow."""
    offered, blocked = load * berths, 1.0
    for count in range(1, berths + 1):
        blocked = offered * blocked / (count + offered * blocked)
    return blocked / (1 - load * (1 - blocked))
