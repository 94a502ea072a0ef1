"""How many buses should we ask for? One problem, solved at a range of fleet sizes."""

import math

from pydantic import BaseModel, ConfigDict

from busbridge.messages.plan.model import Plan
from busbridge.planning.design.budget import Budget
from busbridge.planning.design.job import Attempt, runs_of
from busbridge.settings.planning import SolverSettings
from busbridge.solver.problem.model import Problem

_STEPS = 10
_LARGEST_FLEET = 500
_ENOUGH = 0.01
"""Buses are enough once the cost is this near the least."""


class SweepPoint(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    fleet: int
    buses: int
    """Those that the plan uses."""
    cost: float
    wait_min: float | None
    """Mean wait of a boarding; null when no bus runs."""
    left_over: float


class Sweep(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    incident_id: str | None
    title: str
    ask_for: int
    """The fewest buses tried whose cost is within 1% of the least."""
    points: tuple[SweepPoint, ...]


def sweep_fleet(plan: Plan, problem: Problem, settings: SolverSettings) -> Sweep:
    """From no buses to more than can be used, within one budget. `problem` is the one that `plan` solves."""
    budget, size = Budget(settings), plan.packet_size
    planned = {line.id: line.runs for line in plan.lines}

    def solved(packets: int, share: float, start: dict[str, int]) -> Attempt:
        sized = problem.model_copy(update={"packets": packets})
        return Attempt(sized, budget.solve(sized, share, start=start), size)

    attempts = [solved(max(_LARGEST_FLEET // size, problem.packets), 0.15, planned)]
    wanted = attempts[0].buses // size
    step = max(math.ceil(wanted / _STEPS), 1)
    step = step if step < 4 else 5 * math.ceil(step / 5)
    fleets = sorted({*range(0, wanted + step + 1, step), problem.packets}, reverse=True)
    for n, packets in enumerate(fleets):
        start = planned if packets == problem.packets else runs_of(attempts[-1].result.best)
        attempts.append(solved(packets, budget.left / (len(fleets) - n), start))
    points = [_point(packets * size, attempts) for packets in reversed(fleets)]
    ask_for = min(point.buses for point in points if point.cost <= (1 + _ENOUGH) * points[-1].cost)
    return Sweep(incident_id=plan.incident_id, title=plan.title, ask_for=ask_for, points=tuple(points))


def _point(fleet: int, attempts: list[Attempt]) -> SweepPoint:
    """A plan found for any fleet serves every fleet that has its buses."""
    best = min((attempt for attempt in attempts if attempt.buses <= fleet), key=lambda attempt: attempt.cost)
    calls = [call for line in best.result.best.lines for call in line.calls]
    boardings = sum(call.boarding for call in calls)
    return SweepPoint(
        fleet=fleet,
        buses=best.buses,
        cost=round(best.cost, 1),
        wait_min=round(sum(call.waiting_min for call in calls) / boardings, 2) if boardings else None,
        left_over=round(best.result.best.riders.left_over, 1),
    )
