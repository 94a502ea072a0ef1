"""The part of a plan file that the simulation needs."""

from collections import Counter
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, Field

from busbridge.messages.plan.model import Assignment, Baseline
from busbridge.simulation.plan_file import SavedPlan, read_plans, the_one_that_fits
from busbridge.solver.problem.model import Problem


class OrderedLine(BaseModel):
    id: str
    packets: int = Field(ge=0, le=100_000)
    runs: int = Field(ge=0, le=100_000)
    stops: tuple[str, ...] | None = None


class Orders(SavedPlan):
    """Only `lines` is required, so that a person can write a plan of their own to try."""

    lines: tuple[OrderedLine, ...]
    starts_at: AwareDatetime | None = None
    assignments: tuple[Assignment, ...] = ()
    all_stops: Baseline | None = None

    @property
    def running(self) -> list[OrderedLine]:
        return [line for line in self.lines if line.runs]

    @property
    def sends_buses(self) -> bool:
        return bool(self.running)


def read_orders(path: Path, problem: Problem, incident_id: str | None = None, steady: bool = False) -> Orders:
    """In `steady` state the buses' own orders play no part."""
    plans = read_plans(path, Orders, incident_id)
    if steady:
        plans = [plan.model_copy(update={"starts_at": None}) for plan in plans]
    return the_one_that_fits(plans, lambda plan: _misfit(plan, problem), path)


def _misfit(plan: Orders, problem: Problem) -> str:
    """What stops this plan from being played on this problem, if anything."""
    stops = {line.id: line.stops for line in problem.lines}
    listed = Counter(line.id for line in plan.lines)
    for line in plan.running:
        if line.id not in stops or line.stops not in (None, stops[line.id]):
            return f"line {line.id} is not a line of the problem; was the plan made for another?"
        if listed[line.id] > 1:
            return f"line {line.id} is listed twice"
        if not line.packets:
            return f"line {line.id} has runs but no packets"
    if plan.all_stops and (strangers := plan.all_stops.runs.keys() - stops.keys()):
        return f"all-stops line {min(strangers)} is not a line of the problem"
    return _misassigned(plan, stops) if plan.starts_at else ""


def _misassigned(plan: Orders, stops: dict[str, tuple[str, ...]]) -> str:
    running = {line.id for line in plan.running}
    for bus in plan.assignments:
        if bus.line_id not in running or bus.first_stop not in stops[bus.line_id]:
            return f"bus {bus.bus_id} is sent to a line or a stop that the plan does not serve"
    unworked = running - {bus.line_id for bus in plan.assignments}
    return f"no bus is assigned to line {min(unworked)}" if unworked else ""
