"""This finds figures of a problem file in the wrong unit, such as seconds where minutes are meant.

A whole table is judged by its typical figure, since one huge entry is an ordinary way to say "never".
"""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from statistics import fmean, median

from busbridge.solver.problem.figures import Matrix
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage

_HOURS_MIN = 240
"""No usual drive, walk or ride on a bridge is this long, and one of more than four minutes is in seconds."""
_TRAIN_OVER_ROAD = 1 / 25, 10
"""The least and most for the same journeys. Another unit is out by 60; a tunnel under a bay by 5 or 10."""


def wrong_units(problem: Problem) -> Iterator[str]:
    """The figures that cannot be right, and would give a plan that means nothing."""
    if problem.horizon_min < 5:
        yield f"horizon_min is {problem.horizon_min:g}: give it in minutes, not hours"
    hops = {hop for line in problem.lines for hop in pairwise(line.stops)}
    stops = problem.stations
    yield from _in_seconds("horizon_min", [problem.horizon_min], 1440)
    yield from _in_seconds("layover_min", [problem.layover_min], 90)
    yield from _in_seconds("drive_min", (problem.drive_min[a][b] for a, b in hops), _HOURS_MIN / 2)
    for name in ("dwell_min", "max_entry_wait_min", "max_exit_wait_min"):
        yield from _in_seconds(f"stations.{name}", (getattr(stop, name) for stop in stops), 14)
    if outage := problem.outage:
        yield from _wrong_in_outage(problem, outage)


def doubtful_units(problem: Problem) -> Iterator[str]:
    """The figures that may be meant as they stand, for a way that nobody takes or a short outage."""
    for name in ("walk_min", "rail_min", "give_up_min"):
        yield from _in_seconds(name, _entries(getattr(problem, name)), 2 * _HOURS_MIN)
    if outage := problem.outage:
        for depot in outage.depots:
            yield from _in_seconds(f"reach_min of depot {depot.id!r}", depot.reach_min.values(), _HOURS_MIN)
        if outage.last_min < 5:
            yield f"outage.endings: trains are back within {outage.last_min} min; after_min is not in hours"


def _wrong_in_outage(problem: Problem, outage: Outage) -> Iterator[str]:
    yield from _in_seconds("outage.head_start_min", [outage.head_start_min], _HOURS_MIN / 2)
    yield from _in_seconds("outage.instruction_min", [outage.instruction_min], 10)
    nearest = [min(depot.reach_min.values()) for depot in outage.depots]
    yield from _in_seconds("outage.depots.reach_min", sorted(nearest)[:1], _HOURS_MIN)
    for name, factors in (
        ("days.drive", [day.drive for day in outage.days]),
        ("demand_profile", [day.demand * f for day in outage.days[:1] for f in outage.demand_profile]),
    ):
        if min(factors, default=0) > 20:
            yield f"outage.{name} is {min(factors):g} or more: give factors such as 1.25, not percentages"
    riders = {(a, b): n for a, row in problem.demand.items() for b, n in row.items() if n and a != b}
    if by_road := {(a, b): n for (a, b), n in riders.items() if b in problem.drive_min.get(a, {})}:
        train_min, drive_min = (_mean(by_road, table) for table in (outage.train_min, problem.drive_min))
        least, most = _TRAIN_OVER_ROAD
        if train_min and drive_min and not least <= train_min / drive_min <= most:
            yield (
                f"riders' journeys take {train_min:,.1f} by outage.train_min and {drive_min:,.1f} by"
                " drive_min: one of the two is not in minutes"
            )
    if riders:
        train_min = _mean(riders, outage.train_min)
        other_min = _mean(riders, problem.walk_min, problem.rail_min, problem.give_up_min)
        if train_min > 1.01 * other_min:
            yield (
                f"outage.train_min: riders' journeys take {train_min:,.1f} min by train and {other_min:,.1f}"
                " with no train or bus, so the outage would save them time; are all the times in minutes?"
            )


def _in_seconds(name: str, figures: Iterable[float], most_min: float) -> Iterator[str]:
    figures = list(figures)
    if figures and (typical := median(figures)) > most_min:
        about = "typically " if len(figures) > 1 else ""
        yield f"{name} is {about}{typical:,.0f}, which looks like seconds: give it in minutes"


def _entries(table: Matrix) -> Iterator[float]:
    return (value for start, row in table.items() for end, value in row.items() if start != end)


def _mean(riders: dict[tuple[str, str], float], *ways: Matrix) -> float:
    """Over these riders, each by the quickest of the ways."""
    minutes = [min(way.get(a, {}).get(b, math.inf) for way in ways) for a, b in riders]
    return fmean(minutes, list(riders.values()))
