"""This works out how long a line's round trip takes, and how often it may run."""

import math
from itertools import pairwise

from busbridge.solver.problem.model import Line, Problem, Stop

ROUNDING = 1e-9
"""Keeps a product that is whole on paper from falling just short in floating point."""


def stand_min(stop: Stop) -> float:
    """What one call costs the bus, and the riders who stay aboard."""
    return stop.dwell_min + stop.max_entry_wait_min + stop.max_exit_wait_min


def round_trip(line: Line) -> tuple[str, ...]:
    """Out over the stops and back, ending where it began."""
    return line.stops + line.stops[-2::-1]


def cycle_min(problem: Problem, line: Line) -> float:
    """Driving, calls and one layover."""
    stands = {stop.id: stand_min(stop) for stop in problem.stations}
    legs = pairwise(round_trip(line))
    return sum(problem.drive_min[start][end] + stands[start] for start, end in legs) + problem.layover_min


def max_runs(problem: Problem) -> int:
    """The most runs that one line may make in the horizon."""
    return math.floor(problem.max_runs_per_hour * problem.horizon_min / 60 + ROUNDING)
