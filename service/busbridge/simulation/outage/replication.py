"""One seeded playing of orders on each of the outage's days, read at each of its endings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from busbridge.simulation.measures import Floats
from busbridge.simulation.outage.duties import Duty, shuttles
from busbridge.simulation.outage.run import Run
from busbridge.simulation.outage.tally import Tally, expected
from busbridge.simulation.scenario import Conditions
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage

_TRIAL = 1_000_000
"""The number of the replication on which the shuttle's fleet is chosen. No report includes it."""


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
    def cost(duties: tuple[Duty, ...]) -> float:
        return replicate(problem, outage, duties, conditions, _TRIAL).expected.cost

    return min(shuttles(problem, outage), key=cost)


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
