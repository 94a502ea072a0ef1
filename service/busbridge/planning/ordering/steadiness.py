"""This module sets what it takes to change the order of a bus that is at work.

A revision always finds small savings. In the closed-loop benchmark, taking them all saves under 2% of the
cost on a good day, and changes three times as many orders, each of which is a radio call.
"""

from dataclasses import replace

import numpy as np

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.construction import orders_in_force
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.timetable import EvaluatedSolution, record_of
from busbridge.planning.ordering.share import IncidentShare

_DOUBT = 0.1
"""A smaller share of the cost may be saved on paper only."""
_TRIES, _IN_EACH_TRY = 10, 1 / 30
"""At sending buses home; and the share of them."""
_GOING_HOME = 1 / 3
"""Of `move_penalty`. The whole of it can be more than an empty bus costs until trains return."""


def steadied(share: IncidentShare, problem: DispatchProblem) -> DispatchProblem:
    """While the closure and the roads are as they were, a change must save what the average bus does.

    So a dispatcher's choice moves the buses that it must, and few others. A bus that can be spared goes home.
    """
    incident, plan = share.incident, share.incident.published
    as_before = plan and (plan.closures, plan.road_factor) == (
        incident.situation.closures,
        incident.road_factor,
    )
    if not (share.move_penalty and problem.told_by_line and as_before):
        return problem
    in_force = record_of(problem, orders_in_force(problem))
    worth, spare = (problem.idle_cost - in_force.cost) / max(in_force.units, 1), _spare(in_force)
    units = [
        replace(unit, move_cost=_GOING_HOME * unit.move_cost if n in spare else max(unit.move_cost, worth))
        if unit.was and unit.told
        else unit
        for n, unit in enumerate(problem.units)
    ]
    return problem.with_units(units, problem.rules.max_buses)


def _spare(in_force: EvaluatedSolution) -> set[int]:
    """Of those that carry the fewest, the ones that it would clearly pay to send home, as after the peak."""
    units, carried, cost = in_force.problem.units, in_force.scenarios[0].carried, in_force.cost
    working = (n for n, unit in enumerate(units) if unit.was and unit.told and not unit.was.trips)
    going_on, spare = sorted(working, key=lambda n: carried[n]), set[int]()
    size = max(round(_IN_EACH_TRY * len(going_on)), 1)
    for first in range(0, len(going_on), size)[:_TRIES]:
        group = set(going_on[first : first + size])
        lines = np.where(np.isin(np.arange(len(carried)), [*spare, *group]), NONE, in_force.arrays.line)
        fewer = in_force.with_orders(in_force.arrays._replace(line=lines))
        if cost - fewer.cost > _GOING_HOME * sum(units[n].move_cost for n in group):
            spare, cost = spare | group, fewer.cost
    return spare if cost < (1 - _DOUBT) * in_force.cost else set()
