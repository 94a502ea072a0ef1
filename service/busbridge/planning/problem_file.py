"""The plan for a problem file, which knows no places. With an outage, it has orders and a forecast."""

from collections.abc import Callable, Iterator
from datetime import UTC
from itertools import count

from busbridge.dispatch.fleet.model import MOST_BUSES
from busbridge.dispatch.fleet.units import units_of
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.stage import dispatch
from busbridge.messages.plan.model import Assignment, Plan
from busbridge.messages.wording.summary import summary
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Attempt
from busbridge.planning.design.steered import least_calls
from busbridge.planning.ordering.designs import WRAP_UP_S, as_ordered, design
from busbridge.planning.reporting.advice import with_more_buses
from busbridge.planning.reporting.assignments import orders_of
from busbridge.planning.reporting.instructions import with_instructions
from busbridge.planning.reporting.report import report, report_orders, with_assignments
from busbridge.settings.planning import SolverSettings
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage
from busbridge.solver.problem.solution import Result

_WHAT_IF_SHARE = 0.05


def plan_problem(
    problem: Problem, settings: SolverSettings, on_improvement: Callable[[Result], None] | None = None
) -> Plan:
    """Each packet counts as one bus."""
    budget = Budget(settings, for_orders=problem.outage is not None)
    if problem.outage:
        return _plan_outage(problem, problem.outage, budget)
    result = budget.solve(problem, 1 - _WHAT_IF_SHARE, prove=True, on_improvement=on_improvement)
    attempt = Attempt(problem, result, packet_size=1)
    plan = report(attempt, with_more_buses(attempt, budget, _WHAT_IF_SHARE), budget.seconds)
    return plan.model_copy(update={"assignments": tuple(_assignments(plan, problem.packet_capacity))})


def _plan_outage(problem: Problem, outage: Outage, budget: Budget) -> Plan:
    most_lines = min(outage.max_lines, outage.max_lines if problem.max_lines is None else problem.max_lines)
    limits = {
        "max_lines": most_lines,
        "least_calls": max(problem.least_calls, least_calls(problem, outage.least_calls)),
        "packets": min(problem.packets, sum(depot.buses for depot in outage.depots), MOST_BUSES),
    }
    problem = problem.model_copy(update=limits)
    buses = units_of(outage, problem.packets)
    searched = DispatchProblem(problem, [unit for *_, unit in buses])
    designed = design(searched, budget, 1, None)
    with budget.spending(budget.left - budget.share_of(WRAP_UP_S, at_most=1, by_clock=True)) as allowance:
        dispatched = dispatch(searched, designed.designs, allowance)
    zone, attempt = (
        outage.starts_at.tzinfo or UTC,
        as_ordered(problem, dispatched.record, designed.steady, budget),
    )
    plan = report_orders(attempt, dispatched, zone, budget.seconds)
    orders = [
        order.model_copy(update={"bus_id": f"{buses[n][0]}-{buses[n][1]}", "depot": buses[n][0]})
        for n, order in orders_of(dispatched.record, plan.lines)
    ]
    plan = with_instructions(
        with_assignments(plan, orders), outage.starts_at.astimezone(UTC), outage.instruction_min
    )
    solve = plan.solve.model_copy(update={"seconds": round(budget.seconds, 3)})
    return plan.model_copy(update={"summary": summary(plan, zone, planned=False), "solve": solve})


def _assignments(plan: Plan, capacity: float) -> Iterator[Assignment]:
    numbers = count(1)
    for line in plan.lines:
        for packet in range(line.packets):
            start, end = (-1, 0) if packet % 2 else (0, -1)
            yield Assignment(
                bus_id=f"bus-{next(numbers)}",
                line_id=line.id,
                packet=packet + 1,
                capacity=capacity,
                first_stop=line.stops[start],
                first_stop_name=line.stop_names[start],
                direction="inbound" if packet % 2 else "outbound",
                towards=line.stop_names[end],
            )
