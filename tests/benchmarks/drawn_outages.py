"""Outage files for stretches drawn at random from real timetables. Depots and bus counts are invented."""

from datetime import datetime
from random import Random
from statistics import fmean

from busbridge.alerts.closures.incident import Incident
from busbridge.planning.ordering.outages import DAYS
from busbridge.planning.planner import Planner
from busbridge.planning.what_if import supposed_closure
from busbridge.settings.root import NetworkSettings
from busbridge.solver.problem.model import Problem
from tests.support.shared import SHARED

TIMETABLES = {
    "washington": ("cities/washington/gtfs.zip", "2026-06-24"),
    "singapore": ("cities/singapore/gtfs.zip", "2025-02-12"),
    "seattle": ("cities/seattle/gtfs.zip", "2017-11-29"),
    "madrid": ("madrid-metro/gtfs.zip", "2025-10-15"),
    "boston": ("mbta/gtfs.zip", "2025-02-19"),
    "new-york": ("mta/gtfs.zip", "2026-06-17"),
}
ENDINGS = (
    (0.31, 0.22, 0.14, 0.13, 0.08, 0.12),
    (0.02, 0.03, 0.05, 0.19, 0.19, 0.52),
    (0.6, 0.14, 0.12, 0.07, 0.03, 0.04),
)
"""Those of Paris: all causes, a person hit, and a rider taken ill."""
AFTER_MIN = (15, 30, 45, 60, 90, 120)


def drawn_outages(seed, each=2):
    """By name, so many from each timetable."""
    for city, (path, day) in TIMETABLES.items():
        planner, random = Planner.load(NetworkSettings(gtfs=SHARED / "data" / path)), Random(f"{seed} {city}")
        at = datetime.fromisoformat(f"{day}T08:00").replace(tzinfo=planner.network.timezone)
        for number in range(1, each + 1):
            yield f"{city}-{seed}-{number}", _with_outage(_situation(planner, at, random), at, random)


def _situation(planner, at, random):
    """Four to twelve stations of one route, where at least 20 riders a minute are cut off."""
    patterns = [pattern for pattern in planner.network.patterns if len(pattern.stations) >= 8]
    while True:
        (pattern,) = random.choices(patterns, [each.trips for each in patterns])
        count = random.randint(4, min(12, len(pattern.stations)))
        first = random.randint(0, len(pattern.stations) - count)
        stops = pattern.stations[first : first + count]
        reading = supposed_closure(
            planner.network, "|".join([pattern.route_id, stops[0], stops[1], stops[-1]])
        )
        situation = planner.builder.build(Incident(id="drawn", alert_ids=(), closures=reading.closures), at)
        if situation.problem and _riders_per_min(situation.problem) >= 20:
            return situation


def _riders_per_min(problem):
    return sum(sum(row.values()) for row in problem.demand.values()) / problem.horizon_min


def _with_outage(situation, at, random):
    problem, ids = situation.problem, [stop.id for stop in situation.problem.stations]
    span_min = fmean(max(row.values()) for row in problem.drive_min.values())
    each = min(max(round(_riders_per_min(problem) * span_min * random.uniform(0.003, 0.008)), 5), 50)
    depots = []
    for number, near in enumerate(random.choices(ids, k=4), 1):
        away_min = random.uniform(7, 25)
        reach_min = {stop: round(away_min + 0.7 * problem.drive_min[near].get(stop, 0), 1) for stop in ids}
        depots.append({"id": f"Depot {number}", "buses": each, "capacity": 80, "reach_min": reach_min})
    (chances,) = random.choices(ENDINGS, (4, 3, 1))
    outage = {
        "starts_at": at,
        "head_start_min": 5,
        "max_lines": sum(line.standard for line in problem.lines) + 3,
        "endings": [{"after_min": n, "probability": p} for n, p in zip(AFTER_MIN, chances, strict=True)],
        "days": DAYS,
        "depots": depots,
        "train_min": situation.train_min,
    }
    unlimited = {"max_lines": None, "least_calls": 0, "packets": 4 * each, "packet_capacity": 80}
    return Problem.model_validate(problem.model_dump() | unlimited | {"outage": outage})
