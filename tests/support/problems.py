"""Invented problems: small ones to work out by hand, and seeded ones of many shapes."""

import math
import random
from itertools import combinations, pairwise, permutations

from busbridge.solver.problem.model import Problem

ROOMY = {
    "berths": 9,
    "dwell_min": 0.5,
    "entry_space": 100,
    "exit_space": 100,
    "max_entry_wait_min": 0.3,
    "max_exit_wait_min": 0.2,
    "max_waiting_passengers": 1e6,
}
"""A call takes one minute, and no limit binds."""


def small_document(stops="AB", lines=None, kerbs=None, **changes):
    """Stations 8 minutes apart in a row. By default one line, A to B and back, with a 20-minute cycle."""
    pairs = list(permutations(stops, 2))
    return {
        "horizon_min": 60,
        "packets": 100,
        "packet_capacity": 10_000,
        "max_runs_per_hour": 60,
        "headway_cv": 0,
        "layover_min": 2,
        "costs": {"per_packet": 0, "per_run": 10, "per_passenger_min": 1},
        "stations": [{"id": stop, **ROOMY, **(kerbs or {}).get(stop, {})} for stop in stops],
        "lines": [{"id": line, "stops": list(line), "standard": line == stops} for line in lines or [stops]],
        "drive_min": _matrix(pairs, lambda a, b: 8 * abs(stops.index(a) - stops.index(b))),
        "give_up_min": _matrix(pairs, lambda a, b: 100),
        "demand": {stops[0]: {stops[-1]: 300}},
        **changes,
    }


def small_problem(*arguments, **changes):
    return Problem.model_validate(small_document(*arguments, **changes))


def generated_problem(seed, stations, lines, packets, branches=1, riders_per_packet=90, **changes):
    """Branches that leave one trunk, with hubs in the demand, mixed kerbs, and costs that vary by seed."""
    draw = random.Random(seed)
    places, routes = _network(draw, stations, branches)
    pairs = list(permutations(places, 2))
    km = {(a, b): math.dist(places[a], places[b]) for a, b in pairs}
    ends = {route[end] for route in routes for end in (0, -1)}
    pull = {
        stop: draw.uniform(0.5, 1.5) * (5 if stop in ends or draw.random() < 0.1 else 1) for stop in places
    }
    trips = {(a, b): pull[a] * pull[b] * draw.uniform(0.5, 1.5) / (2 + km[a, b]) ** 0.5 for a, b in pairs}
    scale = riders_per_packet * packets / sum(trips.values())
    pace = draw.uniform(2, 3.5)
    return Problem.model_validate(
        {
            "name": f"generated-{stations}-{seed}",
            "horizon_min": 60,
            "packets": packets,
            "packet_capacity": draw.choice([60, 80, 120]),
            "max_runs_per_hour": draw.choice([20, 30, 40]),
            "headway_cv": draw.choice([0.2, 0.5, 0.9]),
            "layover_min": 4,
            "costs": {
                "per_packet": draw.choice([20, 60, 150]),
                "per_run": draw.choice([0, 10, 25]),
                "per_passenger_min": draw.choice([0.15, 0.25, 0.4]),
            },
            "stations": [_kerb(draw, stop, hub=pull[stop] > 2) for stop in places],
            "lines": _lines(draw, routes, lines),
            "drive_min": _matrix(pairs, lambda a, b: round(0.6 + pace * km[a, b], 1)),
            "walk_min": _matrix([pair for pair in pairs if km[pair] < 1.5], lambda a, b: 15 * km[a, b]),
            "give_up_min": _matrix(pairs, lambda a, b: 30 + 2 * pace * km[a, b]),
            "demand": _matrix(pairs, lambda a, b: scale * trips[a, b]),
            **changes,
        }
    )


def _matrix(pairs, value):
    matrix = {}
    for start, end in pairs:
        matrix.setdefault(start, {})[end] = value(start, end)
    return matrix


def _network(draw, stations, branches):
    ids = [f"S{number}" for number in range(stations)]
    trunk = ids[: stations // (branches + 1) + 1]
    routes = [trunk + ids[len(trunk) + branch :: branches] for branch in range(branches)]
    places = {ids[0]: 0j}
    for branch, route in enumerate(routes):
        for before, stop in pairwise(route):
            heading = draw.uniform(-0.4, 0.4) + (0 if stop in trunk else 1.2 * (branch - (branches - 1) / 2))
            step = draw.uniform(0.6, 1.6) * complex(math.cos(heading), math.sin(heading))
            places.setdefault(stop, places[before] + step)
    return {stop: (places[stop].real, places[stop].imag) for stop in ids}, routes


def _kerb(draw, stop, hub):
    berths = draw.choice([3, 4] if hub else [2, 2, 3])
    return {
        "id": stop,
        "berths": berths,
        "dwell_min": draw.choice([0.6, 1.0]),
        "entry_space": 2 * berths + 1,
        "exit_space": 2,
        "max_entry_wait_min": 0.4,
        "max_exit_wait_min": 0.2,
        "max_waiting_passengers": 900 if hub else draw.choice([60, 300]),
    }


def _lines(draw, routes, count):
    """All-stops lines, then a mix of expresses, short turns and limited stops."""
    found = dict.fromkeys(map(tuple, routes))
    for _ in range(50 * count):
        route = draw.choice(routes)
        first, last = draw.choice(list(combinations(range(len(route)), 2)))
        first, last = draw.choice([(first, last), (0, last), (first, len(route) - 1)])
        calling = draw.choice([0, 0, 0.25, 1])
        between = [stop for stop in route[first + 1 : last] if draw.random() < calling]
        found.setdefault((route[first], *between, route[last]))
    return [
        {"id": f"L{number}", "stops": stops, "standard": list(stops) in routes}
        for number, stops in enumerate(list(found)[:count])
    ]
