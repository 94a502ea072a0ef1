"""The plan for a problem file, which knows no places, depots or times of day."""

from collections.abc import Callable, Iterator
from itertools import count

from busbridge.messages.plan.model import Assignment, Plan
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Attempt
from busbridge.planning.reporting.advice import with_more_buses
from busbridge.planning.reporting.report import report
from busbridge.settings.planning import SolverSettings
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import Result

_WHAT_IF_SHARE = 0.05


def plan_problem(
    problem: Problem, settings: SolverSettings, on_improvement: Callable[[Result], None] | None = None
) -> Plan:
    """Each packet counts as one bus."""
    budget = Budget(settings)
    result = budget.solve(problem, 1 - _WHAT_IF_SHARE, prove=True, on_improvement=on_improvement)
    attempt = Attempt(problem, result, packet_size=1)
    plan = report(attempt, with_more_buses(attempt, budget, _WHAT_IF_SHARE), budget.seconds)
    return plan.model_copy(update={"assignments": tuple(_assignments(plan, problem.packet_capacity))})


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
