"""One seeded playing of orders on each of the outage's days, read at each of its endings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from busbridge.simulation.measures import Floats
from busbridge.simulation.outage.duties import Duty
from busbridge.simulation.outage.run import Run
from busbridge.simulation.outage.shuttle import SPACINGS_MIN, Shuttle
from busbridge.simulation.outage.tally import Tally, expected
from busbridge.simulation.scenario import Conditions
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage

_TRIAL = 1_000_000
"""The number of the replication on which the shuttle is tuned. No report includes it."""


@dataclass(frozen=True)
class Course:
    """One day, if trains stay out. The arrays are by minute from zero, then by station."""

    tallies: dict[int, Tally]
    """By ending."""
    crowds: Floats
    peak_crowds: Floats
    """The largest so far."""
    buses_queueing: Floats
    headway_cv: dict[str, float]


@dataclass(frozen=True)
class Replication:
    expected: Tally
    """Over days and endings."""
    first_day: Course


def replicate(
    problem: Problem, outage: Outage, duties: Sequence[Duty], conditions: Conditions, number: int
) -> Replication:
    courses = [
        _course(Run(problem, outage, day, conditions, number * len(outage.days) + n), outage, duties)
        for n, day in enumerate(outage.days)
    ]
    cases = [
        (course.tallies[ending.after_min], day.probability * ending.probability)
        for day, course in zip(outage.days, courses, strict=True)
        for ending in outage.endings
        if ending.probability
    ]
    return Replication(expected([tally for tally, _ in cases], [chance for _, chance in cases]), courses[0])


def best_shuttle(problem: Problem, outage: Outage, conditions: Conditions) -> tuple[Duty, ...]:
    """The all-stops shuttle for which no other fleet size, and no other spacing, is cheaper."""
    shuttle = Shuttle(problem, outage)

    @cache
    def cost(buses: int, spacing_min: float) -> float:
        return replicate(
            problem, outage, shuttle.duties(buses, spacing_min), conditions, _TRIAL
        ).expected.cost

    buses, spacing_min = shuttle.sizes[len(shuttle.sizes) // 2], SPACINGS_MIN[0]
    while True:
        best = min((buses, *shuttle.sizes), key=lambda size: cost(size, spacing_min)), spacing_min
        buses, spacing_min = best[0], min((spacing_min, *SPACINGS_MIN), key=lambda gap: cost(best[0], gap))
        if (buses, spacing_min) == best:
            return shuttle.duties(buses, spacing_min)


def _course(run: Run, outage: Outage, duties: Sequence[Duty]) -> Course:
    run.order(duties)
    endings = {ending.after_min for ending in outage.endings if ending.probability}
    tallies, samples = {}, []
    for minute in range(outage.last_min + 1):
        run.advance(minute)
        samples.append((run.crowds(), run.peak_crowds(), run.buses_queueing()))
        if minute in endings:
            tallies[minute] = run.if_trains_return()
    crowds, peak_crowds, buses_queueing = np.array(samples, float).swapaxes(0, 1)
    headway_cv = {line_id: _variation(run.gaps_min(line_id)) for line_id in {d.line.id for d in duties}}
    return Course(tallies, crowds, peak_crowds, buses_queueing, headway_cv)


def _variation(gaps_by_call: list[list[float]]) -> float:
    each = [np.std(gaps, ddof=1) / np.mean(gaps) for gaps in gaps_by_call if len(gaps) > 1 and any(gaps)]
    return float(np.mean(each)) if each else 0
