"""This module plans a problem file, which knows no places. One with an outage gets orders and a forecast."""

from collections.abc import Callable, Iterator, Sequence
from datetime import UTC
from itertools import combinations, count

from busbridge.dispatch.fleet.model import MOST_BUSES
from busbridge.dispatch.fleet.units import units_of
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.stage import dispatch
from busbridge.messages.clock import zone_with_offset
from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.plan.codes import with_codes
from busbridge.messages.plan.model import Assignment, Plan, PlanLine
from busbridge.messages.wording.summary import steady_summary
from busbridge.planning.budget import Budget
from busbridge.planning.ordering.designs import as_ordered, design
from busbridge.planning.ordering.steady_state import SteadyState
from busbridge.planning.problems.steering import least_calls
from busbridge.planning.reporting.assignments import orders_of
from busbridge.planning.reporting.figures import plan_lines, timed
from busbridge.planning.reporting.more_buses import more_buses, with_more_buses
from busbridge.planning.reporting.no_buses import why_no_buses
from busbridge.planning.reporting.plan import build_plan, plan_with_forecast, ready_to_say
from busbridge.planning.sharing.search_time import time_to_wrap_up
from busbridge.settings.planning import SolverSettings
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage
from busbridge.solver.problem.solution import Result

_WHAT_IF_SHARE = 0.05


def plan_problem(
    problem: Problem, settings: SolverSettings, on_improvement: Callable[[Result], None] | None = None
) -> Plan:
    """The plan for a problem, within one budget. Each packet counts as one bus."""
    budget = Budget(settings, for_orders=problem.outage is not None)
    if problem.outage:
        return timed(_plan_outage(problem, problem.outage, budget), budget.seconds)
    result = budget.solve(problem, 1 - _WHAT_IF_SHARE, prove=True, on_improvement=on_improvement)
    return timed(_plan_steady_service(SteadyState(problem, result, packet_size=1), budget), budget.seconds)


def _plan_steady_service(steady: SteadyState, budget: Budget) -> Plan:
    more, lines = with_more_buses(steady, budget, _WHAT_IF_SHARE), with_codes(plan_lines(steady, {}), (), ())
    notes = []
    if any(len(set(a.stops) & set(b.stops)) > 1 for a, b in combinations(lines, 2)):
        text = "Riders are queued by line. If all take the first bus, stations further on may get no room."
        notes.append(Assumption(topic="kerbs", text=text))
    orders = list(_assignments(lines, steady.problem.packet_capacity))
    plan = build_plan(steady, lines, orders, more_would_help=more.cost < steady.cost, assumptions=notes)
    if not lines:
        plan = plan.replace(no_bus_reason=why_no_buses(plan.riders, more_would_help=bool(more.buses)))
    return plan.replace(summary=steady_summary(plan), more_buses=more_buses(steady, more, plan))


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
    with budget.spending(budget.left - time_to_wrap_up(budget, 1)) as allowance:
        dispatched = dispatch(searched, designed.designs, allowance)
    steady = as_ordered(problem, dispatched.record, designed.steady, budget)
    lines = with_codes(plan_lines(steady, dispatched.record.headways_min), (), ())
    orders = [
        order.replace(bus_id=f"{buses[n][0]}-{buses[n][1]}", depot=buses[n][0])
        for n, order in orders_of(dispatched.record, lines)
    ]
    plan = plan_with_forecast(steady, dispatched, lines, orders, timezone=zone_with_offset(outage.starts_at))
    return ready_to_say(plan, outage.starts_at.astimezone(UTC), outage.instruction_min)


def _assignments(lines: Sequence[PlanLine], capacity: float) -> Iterator[Assignment]:
    numbers = count(1)
    for line in lines:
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
