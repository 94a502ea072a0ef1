"""A replication plays orders on each of the outage's days, and reads each day at every ending."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain

from busbridge.simulation.conditions import Conditions
from busbridge.simulation.engine.totals import Replication, weighted_sum
from busbridge.simulation.outage.duties import BusDuty
from busbridge.simulation.outage.run import OutageRun, OutageTotals
from busbridge.simulation.outage.shuttle import SPACINGS_MIN, AllStopsShuttle
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage

_TRIAL = 1_000_000
"""The number of the replication on which the shuttle is tuned. No report includes it."""


@dataclass(frozen=True)
class OutageReplication(Replication):
    """This is the result of playing orders once on each day. All but `expected` is of the first day."""

    expected: OutageTotals
    """Over days and endings."""
    by_ending: dict[int, OutageTotals]


def replicate(
    problem: Problem, outage: Outage, duties: Sequence[BusDuty], conditions: Conditions, number: int
) -> OutageReplication:
    days = enumerate(outage.days, number * len(outage.days))
    runs = (OutageRun(problem, outage, day, conditions, n) for n, day in days)
    first_day = next(runs)
    by_day = [_by_ending(run, outage, duties) for run in chain([first_day], runs)]
    endings = [ending for ending in outage.endings if ending.probability]
    totals = [by_ending[ending.after_min] for by_ending in by_day for ending in endings]
    chances = [day.probability * ending.probability for day in outage.days for ending in endings]
    expected = weighted_sum(totals, [chance / sum(chances) for chance in chances])
    return OutageReplication(expected, first_day.sampled(), first_day.headway_cv(), by_day[0])


def best_shuttle(problem: Problem, outage: Outage, conditions: Conditions) -> tuple[BusDuty, ...]:
    """The all-stops shuttle for which no other fleet size, and no other spacing, is cheaper."""
    shuttle = AllStopsShuttle(problem, outage)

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


def _by_ending(run: OutageRun, outage: Outage, duties: Sequence[BusDuty]) -> dict[int, OutageTotals]:
    run.order(duties)
    endings, totals = {ending.after_min for ending in outage.endings if ending.probability}, {}
    for minute in range(outage.last_min + 1):
        run.sample_at(minute)
        if minute in endings:
            totals[minute] = run.if_trains_return()
    return totals
