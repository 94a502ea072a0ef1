"""The solver refuses a problem that is too large for it."""

from busbridge.errors import InputError
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.timing import max_runs

MAX_STATIONS = 80
MAX_LINES = 1000
MAX_CALLS = 40_000
"""Over one round trip of every line."""
MAX_RUNS = 2000
"""Of one line in the horizon."""


def check_size(problem: Problem) -> None:
    calls = sum(2 * (len(line.stops) - 1) for line in problem.lines)
    for size, limit, what, remedy in (
        (len(problem.stations), MAX_STATIONS, "stations", "split the closure"),
        (len(problem.lines), MAX_LINES, "candidate lines", "offer fewer"),
        (calls, MAX_CALLS, "calls over all candidate lines", "offer fewer long lines"),
        (max_runs(problem), MAX_RUNS, "runs a line in the horizon", "lower the horizon or max_runs_per_hour"),
    ):
        if size > limit:
            raise InputError(
                problem.name, f"{size} {what} is more than the solver's limit of {limit}; {remedy}"
            )
