"""This works out what a given choice of runs, or of packets, costs."""

import math
import time
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from busbridge.errors import InputError
from busbridge.solver.decoding import decode
from busbridge.solver.encoded.arrays import Ints
from busbridge.solver.encoded.encoding import encode
from busbridge.solver.encoded.instance import Instance
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Solution
from busbridge.solver.problem.timing import ROUNDING
from busbridge.solver.programmes.stopping import SpentError
from busbridge.solver.riders.routing import Router


def price(problem: Problem, runs: Mapping[str, int]) -> Solution:
    """Routes the riders at best over these runs, by line id. No limit is checked."""
    instance, counts = encode(problem), _by_line(problem, runs, "runs")
    return decode(problem, instance, Router(instance).route(np.arange(instance.lines), counts))


def price_packets(problem: Problem, packets: Mapping[str, int], budget_s: float = math.inf) -> Solution:
    """These very packets, by line id, making as many runs as the kerb and frequency limits let them.

    A line whose packets can make no whole run is listed with none. The fleet and the limits on lines and
    least service are not checked. If the budget ends the routing early, the cost is overstated.
    """
    deadline = time.monotonic() + budget_s
    instance, counts = encode(problem), _by_line(problem, packets, "packets")
    router = Router(instance)
    rounds = router.rounds(np.arange(instance.lines), _most_runs(instance, counts), None)
    designs = [next(rounds)]
    router.stopping.deadline = deadline
    with suppress(SpentError):
        designs.extend(rounds)
    return decode(problem, instance, designs[-1], counts)


def _by_line(problem: Problem, counts: Mapping[str, int], what: str) -> Ints:
    known = {line.id for line in problem.lines}
    for line_id, count in counts.items():
        if line_id not in known:
            raise InputError(problem.name, f"there is no line {line_id!r}")
        if count < 0 or count != int(count):
            raise InputError(problem.name, f"{what} of line {line_id!r} must be a whole number, zero or more")
    return np.array([counts.get(line.id, 0) for line in problem.lines], int)


def _most_runs(instance: Instance, packets: Ints) -> Ints:
    """Lines that share a full kerb each get one run, and then like shares of what their packets could do."""
    able = np.floor((packets + ROUNDING) / instance.packets_per_run).astype(int)
    most = np.minimum(able, instance.max_runs)
    runs, room = np.zeros(instance.lines, int), instance.call_limit.copy()
    turns = [(run / able[line], line) for line in np.flatnonzero(most) for run in range(most[line])]
    for _, line in sorted(turns):
        if (instance.kerb_use[line] <= room).all():
            runs[line] += 1
            room -= instance.kerb_use[line]
    return runs
