"""What a given choice of runs costs."""

from collections.abc import Mapping

import numpy as np

from busbridge.errors import InputError
from busbridge.solver.decoding import decode
from busbridge.solver.encoded.encoding import encode
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Solution
from busbridge.solver.riders.routing import Router


def price(problem: Problem, runs: Mapping[str, int]) -> Solution:
    """Routes the riders at best over these runs, by line id. The fleet and kerb limits are not checked."""
    known = {line.id for line in problem.lines}
    for line_id, count in runs.items():
        if line_id not in known:
            raise InputError(problem.name, f"there is no line {line_id!r}")
        if count < 0 or count != int(count):
            raise InputError(problem.name, f"runs of line {line_id!r} must be a whole number, zero or more")
    instance = encode(problem)
    counts = np.array([runs.get(line.id, 0) for line in problem.lines], int)
    return decode(problem, instance, Router(instance).route(np.arange(instance.lines), counts))
