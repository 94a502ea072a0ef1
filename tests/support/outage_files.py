"""Invented outages, on generated problems."""

from datetime import UTC, datetime
from random import Random

from busbridge.dispatch.fleet.units import units_of
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.solver.problem.model import Problem
from tests.support.problems import generated_problem

ENDINGS = {15: 0.25, 30: 0.25, 60: 0.2, 90: 0.15, 120: 0.15}
IN_PRACTICE = {"max_instructions": 5, "instruction_min": 0.5, "told_share": 0.5}


def generated_outage(seed, stations=5, lines=12, buses=12, **changes):
    problem, random = (
        generated_problem(seed=seed, stations=stations, lines=lines, packets=buses),
        Random(seed),
    )
    ids, drive_min = [stop.id for stop in problem.stations], problem.drive_min
    depots = [
        {
            "id": f"Depot {n + 1}",
            "buses": -(-buses // 2),
            "capacity": capacity,
            "reach_min": {stop: round(6 + 3 * n + drive_min[near].get(stop, 0), 2) for stop in ids},
        }
        for n, (near, capacity) in enumerate(zip(random.choices(ids, k=3), (80, 60, 120), strict=True))
    ]
    outage = {
        "starts_at": datetime(2026, 3, 3, 8, tzinfo=UTC),
        "head_start_min": 5,
        "max_lines": 3,
        "endings": [{"after_min": minute, "probability": chance} for minute, chance in ENDINGS.items()],
        "days": [
            {"probability": 0.6},
            {"demand": 1.4, "drive": 1.25, "probability": 0.2},
            {"demand": 0.7, "drive": 0.9, "probability": 0.2},
        ],
        "depots": depots,
        "train_min": {a: {b: round(0.5 * drive_min[a][b], 2) for b in ids if b != a} for a in ids},
    }
    return Problem.model_validate(problem.model_dump() | {"outage": outage | changes})


def dispatch_problem(seed, buses=24, *, in_practice=True, units=(), **changes):
    """A generated outage as the search takes it. `units` are buses that it has besides its depots'."""
    sizes = {"stations": 7, "lines": 30, "buses": buses}
    problem = generated_outage(seed, **sizes | (IN_PRACTICE if in_practice else {}) | changes)
    return DispatchProblem(
        problem, [*units, *(unit for *_, unit in units_of(problem.outage, buses))], max_borrowed=3
    )
