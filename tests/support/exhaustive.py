"""Tiny problems, and every plan for them."""

import math
import random
from collections import Counter
from functools import cache
from itertools import product

from busbridge.solver.pricing import price
from busbridge.solver.problem.kerbs import call_limit
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.timing import cycle_min, max_runs, round_trip
from tests.support.problems import generated_problem

LIMITED = 20


@cache
def tiny_problem(seed):
    """Three or four lines of a few runs. By seed, any limit may bind and any optional field may be in use.

    Seeds from `LIMITED` on limit the lines or demand some service.
    """
    draw = random.Random(seed)
    stations, lines = draw.choice([(3, 3), (4, 3), (4, 4), (5, 3)])
    document = generated_problem(
        seed,
        stations,
        lines,
        packets=draw.choice([2, 3, 6]),
        branches=draw.choice([1, 2]),
        riders_per_packet=draw.choice([40, 120, 400]),
        max_runs_per_hour=7 - lines,
    ).model_dump()
    first, *_, last = (stop["id"] for stop in document["stations"])
    document["costs"]["per_move"] = draw.choice([0, 0, 40, 400])
    document["rail_min"] = draw.choice([{}, {first: {last: 25}}])
    for stop in document["stations"]:
        stop["exit_space"] = draw.choice([2, 2, 0.06])
        stop["max_waiting_passengers"] = draw.choice([900, 900, 40])
        stop["calls_taken"] = draw.choice([0, 0, 2])
    for line in document["lines"]:
        line["current_packets"] = draw.choice([0, 0, 2])
    if seed >= LIMITED:
        document["packets"] += draw.choice([0, 2])
        document["max_lines"] = draw.choice([None, 1, 2, 2])
        document["least_calls"] = draw.choice([0, 1, 2, 3])
        document["all_stops_line"] = draw.random() < 0.25
        draw.choice(document["lines"])["required"] = draw.random() < 0.35
    return Problem.model_validate(document)


def keeps_limits(problem, runs):
    """Checked from the problem's own definitions, without the solver's arrays."""
    calls, packets = Counter(), 0
    for line in problem.lines:
        count = runs.get(line.id, 0)
        packets += math.ceil(cycle_min(problem, line) * count / problem.horizon_min - 1e-9)
        calls.update(round_trip(line)[:-1] * count)
    running = {line for line, count in runs.items() if count}
    standard = [line for line in problem.lines if line.standard]
    return not running or (
        packets <= problem.packets
        and (problem.max_lines is None or len(running) <= problem.max_lines)
        and all(calls[stop] >= problem.least_calls for line in standard for stop in line.stops)
        and all(line.id in running for line in standard if problem.all_stops_line)
        and all(line.id in running for line in problem.lines if line.required)
        and max(runs.values(), default=0) <= max_runs(problem)
        and all(calls[stop.id] <= call_limit(problem, stop) for stop in problem.stations)
    )


def every_plan(problem):
    """The cost of each choice of runs, by line, that keeps to the limits."""
    ids = [line.id for line in problem.lines]
    choices = (
        dict(zip(ids, runs, strict=True)) for runs in product(range(max_runs(problem) + 1), repeat=len(ids))
    )
    costs = {
        tuple(runs.values()): price(problem, runs).cost.total
        for runs in choices
        if keeps_limits(problem, runs)
    }
    if len(costs) > 1 and any(line.required for line in problem.lines):
        del costs[(0,) * len(ids)]
    return costs


@cache
def tiny_costs(seed):
    return every_plan(tiny_problem(seed))


def runs_of(solution):
    return {line.id: line.runs for line in solution.lines}
