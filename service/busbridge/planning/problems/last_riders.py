"""This module states the problem after the night's last train: nobody more comes, but some may still wait.

The timetable gives no stations or lines for such a time, so those of the last time with riders are used.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from busbridge.messages.plan.assumption import Assumption
from busbridge.messages.words import counted
from busbridge.planning.problems.incident import IncidentProblem
from busbridge.situation.model import Situation

_LOOKING_BACK = tuple(timedelta(minutes=n) for n in (0, 30, 60))
"""From the start of the plan in force, which may itself have been made after the last train."""


def with_earlier_lines(
    situation: Situation, since: datetime, build: Callable[[datetime, timedelta], Situation]
) -> Situation:
    """A situation without riders, given the problem of an earlier one. Unchanged if none had any.

    The plan in force began at `since`. `build` gives the situation at a time, with its demand for so long.
    """
    for back in _LOOKING_BACK:
        earlier = build(since - back, situation.starts_at.astimezone(UTC) - since)
        if earlier.problem:
            return replace(
                earlier,
                starts_at=situation.starts_at,
                replan_at=situation.replan_at,
                demand_profile=(0,),
                past_demand=earlier.problem.demand,
                past_profile=(0,) if back else earlier.demand_profile,
            )
    return situation


def for_those_waiting(incident: IncidentProblem) -> IncidentProblem:
    """The problem of carrying its starting riders alone, with no trains to take and no service to keep up."""
    start, situation, problem = incident.starting_riders, incident.situation, incident.problem
    uncounted = (group for group in start.queued if group.station not in start.counted)
    riders = sum(group.riders for group in (*uncounted, *start.arriving)) + sum(start.counted.values())
    if riders < 1:
        reason = "The last train has gone, and nobody is left waiting for a bus."
        return replace(incident, situation=replace(situation, problem=None, no_bus_reason=reason))
    scale = riders / (sum(sum(row.values()) for row in problem.demand.values()) or 1)
    demand = {start: {end: n * scale for end, n in row.items()} for start, row in problem.demand.items()}
    without = {"rail_min": {}, "ways": (), "rooms": (), "least_calls": 0, "all_stops_line": False}
    text = f"The last train has gone. This plan is for the {counted(riders, 'rider')} still waiting."
    situation = replace(
        situation,
        problem=problem.model_copy(update={"demand": demand, **without}),
        assumptions=(Assumption(topic="demand", text=text, estimate=True), *situation.assumptions),
    )
    return replace(incident, situation=situation)
