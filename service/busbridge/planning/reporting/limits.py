"""This module names the limits that stop a plan from being better."""

from collections.abc import Iterator, Sequence

from busbridge.messages.plan.model import Limit, PlanLine, PlanStation
from busbridge.messages.words import counted
from busbridge.planning.ordering.steady_state import SteadyState, packets_of
from busbridge.solver.problem.timing import max_runs

_FULL = 0.9
"""Waits climb so steeply above this load that the optimum never fills a bus to the last place."""


def binding(
    steady: SteadyState, more_helps: bool, lines: Sequence[PlanLine], stations: Sequence[PlanStation]
) -> Iterator[Limit]:
    problem = steady.problem
    all_used = 0 < problem.packets <= packets_of(steady.result.best)
    if all_used or more_helps:
        available = counted(problem.packets * steady.packet_size, "bus")
        yield Limit(kind="fleet", text=f"The fleet is the limit: {available} available.")
    for station in stations:
        # A run calls twice at a stop between the ends, so one call to spare is of no use to it.
        needs = max(
            (1 + (station.id in line.stops[1:-1]) for line in lines if station.id in line.stops), default=0
        )
        if station.calls + needs > station.call_limit:
            text = f"The kerb at {station.name} is full: {station.calls} calls of {station.call_limit}."
            yield Limit(kind="kerb", at=station.id, text=text)
        if station.crowd and station.crowd >= 0.995 * station.crowd_limit:
            yield Limit(kind="crowd", at=station.id, text=f"{station.name} has no room for more to wait.")
    for line in lines:
        if line.runs >= max_runs(problem):
            text = f"Line {line.code} runs as often as allowed, every {line.headway_min:.1f} min."
            yield Limit(kind="frequency", at=line.id, text=text)
        if line.peak_load >= _FULL:
            text = f"Line {line.code} is {line.peak_load:.0%} full on its busiest stretch."
            yield Limit(kind="capacity", at=line.id, text=text)
