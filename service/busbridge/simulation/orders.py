"""The part of a plan file that the simulation needs."""

from collections import Counter
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, Field

from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.files.text import read_text
from busbridge.messages.plan.model import Assignment, Baseline
from busbridge.solver.problem.model import Problem


class OrderedLine(BaseModel):
    id: str
    packets: int = Field(ge=0, le=100_000)
    runs: int = Field(ge=0, le=100_000)
    stops: tuple[str, ...] | None = None


class Orders(BaseModel):
    """Only `lines` is required, so that a person can write a plan of their own to try."""

    lines: tuple[OrderedLine, ...]
    incident_id: str | None = None
    starts_at: AwareDatetime | None = None
    assignments: tuple[Assignment, ...] = ()
    all_stops: Baseline | None = None

    @property
    def running(self) -> list[OrderedLine]:
        return [line for line in self.lines if line.runs]


class _Several(BaseModel):
    plans: tuple[Orders, ...] | None = None


def read_orders(path: Path, problem: Problem, incident_id: str | None = None) -> Orders:
    """From one plan, or from the several that `plan --json` prints: the one that fits the problem."""
    text = read_text(path)
    plans = parse_document(_Several, text, path).plans
    if plans is None:
        plans = (parse_document(Orders, text, path),)
    asked = [plan for plan in plans if incident_id in (None, plan.incident_id)]
    if not asked:
        raise InputError(
            path, f"holds no plan for incident {incident_id}" if incident_id else "holds no plan"
        )
    fitting = [plan for plan in asked if not _misfit(plan, problem)]
    if not fitting:
        raise InputError(path, _misfit(asked[0], problem))
    fitting = [plan for plan in fitting if plan.running] or fitting
    if len(fitting) > 1:
        incidents = ", ".join(str(plan.incident_id) for plan in fitting)
        raise InputError(path, f"holds several plans; choose with --incident: {incidents}")
    return fitting[0]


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
