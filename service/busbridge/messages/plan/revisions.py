"""This module makes an incident's next revision from a new plan, and its last when it ends."""

from collections.abc import Collection, Sequence
from datetime import datetime

from busbridge.messages.plan.instructions import Instruction
from busbridge.messages.plan.loans import Loan
from busbridge.messages.plan.model import Plan, PlanCost, PlanRiders, SolveReport
from busbridge.messages.plan.routes.changes import route_changes
from busbridge.messages.plan.same_work import same_work
from busbridge.messages.wording.changes import changes, ending


def next_revision(previous: Plan | None, plan: Plan, moving: Collection[str] = ()) -> Plan:
    """The plan with its number and its changes. `moving` are the buses that other incidents are taking."""
    if previous is None:
        return plan.replace(revision=1, changes=())
    previous = _without_relettered(previous, plan)
    old, new = ({line.id: line for line in each.lines} for each in (previous, plan))
    before, orders = {order.bus_id: order for order in previous.assignments}, []
    for order in plan.assignments:
        was = before.get(order.bus_id)
        same = was is not None and same_work(was, old[was.line_id], order, new[order.line_id])
        orders.append(order.replace(unchanged=same))
    plan = plan.replace(assignments=tuple(orders), route_changes=route_changes(previous, plan))
    return plan.replace(revision=previous.revision + 1, changes=tuple(changes(previous, plan, moving)))


def _without_relettered(previous: Plan, plan: Plan) -> Plan:
    """Without the provisional lines that nobody was told of, and whose letters have gone to other lines."""
    barred = previous.steering.barred_stations
    if not previous.provisional or (previous.closures, barred) != (
        plan.closures,
        plan.steering.barred_stations,
    ):
        return previous
    ids = {line.code: line.id for line in plan.lines}
    lines = {line.id: line for line in previous.lines if ids.get(line.code, line.id) == line.id}
    orders = [order for order in previous.assignments if order.line_id in lines]
    return previous.replace(lines=[*lines.values()], assignments=orders)


def ended(
    previous: Plan,
    at: datetime,
    why: str,
    *,
    instructions: Sequence[Instruction] = (),
    loans: Sequence[Loan] = (),
    waiting: int = 0,
) -> Plan:
    """The last revision, which holds no buses. So many are `waiting` for another incident to choose."""
    said = ending(why, instructions, loans, waiting)
    return previous.replace(
        revision=previous.revision + 1,
        status="ended",
        provisional=False,
        summary=" ".join(said),
        changes=said,
        made_at=at,
        replan_at=None,
        forecast=None,
        buses=0,
        lines=(),
        route_changes=(),
        empty_drives=(),
        main_streets=(),
        instructions=tuple(instructions),
        assignments=(),
        loans=tuple(loans),
        stations=(),
        advice=(),
        binding=(),
        riders=PlanRiders(),
        cost=PlanCost(),
        all_stops=None,
        more_buses=None,
        solve=SolveReport(status="not_needed", seconds=0),
    )
