"""This reads the orders of a plan file, and the forecast that they are set beside."""

from collections import Counter
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, Field

from busbridge.messages.plan.forecast import IfBack
from busbridge.messages.plan.model import Departure
from busbridge.simulation.outage.duties import BusDuty, as_instructions, trip_from
from busbridge.simulation.plan_file import SavedLine, SavedPlan, read_plans, the_one_that_fits
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.outage import Outage


class SavedAssignment(BaseModel):
    """This is as much of a bus's assignment as is needed to play it."""

    bus_id: str | None = None
    depot: str | None = None
    line_id: str
    departures: tuple[Departure, ...] = ()
    instruction: int | None = Field(default=None, ge=1, le=100_000)


class StationFigures(BaseModel):
    """These are whichever figures the plan's forecast gives for a station."""

    id: str
    peak_crowd: float | None = None
    mean_wait_min: float | None = None
    riders_leaving: float | None = None


class ForecastFigures(BaseModel):
    """These are whichever figures the plan's forecast gives."""

    starts_at: AwareDatetime | None = None
    expected_cost: float | None = None
    delay_min: float | None = None
    bus_hours: float | None = None
    mean_wait_min: float | None = None
    riders_leaving: float | None = None
    stations: tuple[StationFigures, ...] = ()
    endings: tuple[IfBack, ...] = ()


class TimedOrders(SavedPlan):
    """These are a plan's orders. Depots, lines and departures are enough, so a person can write some."""

    assignments: tuple[SavedAssignment, ...] = ()
    lines: tuple[SavedLine, ...] = ()
    forecast: ForecastFigures | None = None

    @property
    def sends_buses(self) -> bool:
        return any(bus.departures for bus in self.assignments)

    def duties(self, problem: Problem, outage: Outage) -> tuple[BusDuty, ...]:
        """A bus keeps its id, unless it has none or shares it.

        Where passing orders on takes time, those that name no instruction at all are grouped into some.
        """
        lines, depots = {line.id: line for line in problem.lines}, {d.id: d for d in outage.depots}
        ids, duties = Counter(bus.bus_id for bus in self.assignments), []
        for number, bus in enumerate(self.assignments, 1):
            if bus.departures:
                line, start = lines[bus.line_id], outage.starts_at
                trips = tuple(
                    trip_from(line, d.stop, d.direction, (d.at - start).total_seconds() / 60)
                    for d in bus.departures
                )
                bus_id = bus.bus_id if bus.bus_id and ids[bus.bus_id] == 1 else f"#{number}"
                duties.append(
                    BusDuty(bus_id, depots[str(bus.depot)], line, trips, instruction=bus.instruction)
                )
        if outage.instruction_min and not any(duty.instruction for duty in duties):
            return as_instructions(duties)
        return tuple(duties)


def read_timed_orders(
    path: Path, problem: Problem, outage: Outage, incident_id: str | None = None
) -> TimedOrders | None:
    """None if the file gives only lines and frequencies. A plan with a forecast and no bus is one to wait."""
    plans = [p for p in read_plans(path, TimedOrders, incident_id) if p.sends_buses or p.forecast]
    return the_one_that_fits(plans, lambda plan: _misfit(plan, problem, outage), path) if plans else None


def _misfit(plan: TimedOrders, problem: Problem, outage: Outage) -> str:
    stops = {line.id: line.stops for line in problem.lines}
    named = {line.id: line for line in plan.lines}
    left = {depot.id: depot.buses for depot in outage.depots}
    for number, bus in enumerate(plan.assignments, 1):
        if not bus.departures:
            continue
        if misfit := named.get(bus.line_id, SavedLine(id=bus.line_id)).misfit(stops):
            return misfit
        name, line = f"bus {bus.bus_id or number}", stops[bus.line_id]
        if bus.depot not in left:
            return f"{name} comes from {bus.depot or 'no depot'}; the outage has {', '.join(left) or 'none'}"
        left[bus.depot] -= 1
        if left[bus.depot] < 0:
            return f"more buses come from {bus.depot} than it has"
        for departure in bus.departures:
            if departure.stop not in (line[:-1] if departure.direction == "outbound" else line[1:]):
                return f"{name}: line {bus.line_id} has no {departure.direction} trip from {departure.stop}"
    if plan.forecast and (start := plan.forecast.starts_at) and start != outage.starts_at:
        return f"its forecast starts at {start.isoformat()}, and the outage at {outage.starts_at.isoformat()}"
    return ""
