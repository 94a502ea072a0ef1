"""Replications of a plan's orders and of the all-stops shuttle's, with confidence intervals."""

from collections.abc import Callable, Sequence

from busbridge.simulation.outage.orders import Claims, TimedOrders
from busbridge.simulation.outage.outcome import outcome
from busbridge.simulation.outage.replication import Replication, best_shuttle, replicate
from busbridge.simulation.report import Figure, Report
from busbridge.simulation.scenario import Conditions
from busbridge.simulation.study import interval, saving, winner
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage

DOOR_S = 1.5
"""For each rider on or off, unless told otherwise."""


def study_outage(
    problem: Problem,
    outage: Outage,
    orders: TimedOrders,
    conditions: Conditions,
    on_replication: Callable[[], None] = lambda: None,
) -> Report:
    duties = orders.duties(problem, outage)
    shuttle = best_shuttle(problem, outage, conditions)
    ours, theirs = [], []
    for number in range(conditions.replications):
        ours.append(replicate(problem, outage, duties, conditions, number))
        theirs.append(replicate(problem, outage, shuttle, conditions, number))
        on_replication()
    saved = gain(ours, theirs)
    return Report(
        problem=problem.name,
        mode="depots",
        horizon_min=problem.horizon_min,
        conditions=conditions,
        plan=outcome(problem, outage, duties, ours, orders.forecast or Claims()),
        all_stops=outcome(problem, outage, shuttle, theirs, Claims()),
        gain=saved,
        winner=winner(saved),
    )


def gain(ours: Sequence[Replication], theirs: Sequence[Replication]) -> Figure:
    """The share of a rival's cost that is saved, in pairs of replications that had the same riders."""
    return interval([saving(a.expected.cost, b.expected.cost) for a, b in zip(ours, theirs, strict=True)])
