"""This reads the lines and frequencies of a plan file."""

from collections import Counter
from pathlib import Path

from pydantic import AwareDatetime, Field

from busbridge.messages.plan.model import Assignment, Baseline
from busbridge.simulation.plan_file import SavedLine, SavedPlan, read_plans, the_one_that_fits
from busbridge.solver.problem.model import Problem


class SavedFrequency(SavedLine):
    """This is a line with its buses and runs."""

    packets: int = Field(ge=0, le=100_000)
    runs: int = Field(ge=0, le=100_000)


class SavedLines(SavedPlan):
    """These are a plan's lines. Only `lines` is required, so that a person can write some to try."""

    lines: tuple[SavedFrequency, ...]
    starts_at: AwareDatetime | None = None
    assignments: tuple[Assignment, ...] = ()
    all_stops: Baseline | None = None

    @property
    def running(self) -> list[SavedFrequency]:
        return [line for line in self.lines if line.runs]

    @property
    def sends_buses(self) -> bool:
        return bool(self.running)


def read_lines(
    path: Path, problem: Problem, incident_id: str | None = None, steady: bool = False
) -> SavedLines:
    """In `steady` state the buses' own orders play no part."""
    plans = read_plans(path, SavedLines, incident_id)
    if steady:
        plans = [plan.model_copy(update={"starts_at": None}) for plan in plans]
    return the_one_that_fits(plans, lambda plan: _misfit(plan, problem), path)


def _misfit(plan: SavedLines, problem: Problem) -> str:
    """What stops this plan from being played on this problem, if anything."""
    stops = {line.id: line.stops for line in problem.lines}
    listed = Counter(line.id for line in plan.lines)
    for line in plan.running:
        if misfit := line.misfit(stops):
            return misfit
        if listed[line.id] > 1:
            return f"line {line.id} is listed twice"
        if not line.packets:
            return f"line {line.id} has runs but no packets"
    if plan.all_stops and (strangers := plan.all_stops.runs.keys() - stops.keys()):
        return f"all-stops line {min(strangers)} is not a line of the problem"
    return _misassigned(plan, stops) if plan.starts_at else ""


def _misassigned(plan: SavedLines, stops: dict[str, tuple[str, ...]]) -> str:
    running = {line.id for line in plan.running}
    for bus in plan.assignments:
        if bus.line_id not in running or bus.first_stop not in stops[bus.line_id]:
            return f"bus {bus.bus_id} is sent to a line or a stop that the plan does not serve"
    unworked = running - {bus.line_id for bus in plan.assignments}
    return f"no bus is assigned to line {min(unworked)}" if unworked else ""
