"""This module applies the settings' limits and a dispatcher's choices to an incident's problem."""

import math
from collections.abc import Iterator, Sequence

from busbridge.messages.steering import Steering
from busbridge.messages.words import counted
from busbridge.railway.network.model import Network
from busbridge.settings.situation import LineSettings
from busbridge.situation.buses.naming import facing
from busbridge.solver.problem.model import Matrix, Problem
from busbridge.solver.problem.outage import CALLS_BY_MIN, FEWEST_CALLS

_MORE_LINES = 3


def steered(problem: Problem, steering: Steering, settings: LineSettings) -> Problem:
    """Required lines give way where the choices clash, as a live plan must be made all the same."""
    wanted = set(map(facing, steering.required_lines))
    lines = [x for x in problem.lines if x.id not in steering.dropped_lines]
    lines = [x for x in lines if x.standard or not steering.all_stops_only]
    standard, required = sum(x.standard for x in lines), [x.id for x in lines if x.stops in wanted]
    most = steering.max_lines or max(settings.most_running or standard + _MORE_LINES, len(required))
    required = required[: min(most, len(required) if steering.max_buses is None else steering.max_buses)]
    room = standard + sum(x.id in required and not x.standard for x in lines) <= most
    return problem.model_copy(
        update={
            "lines": tuple(x.model_copy(update={"required": True}) if x.id in required else x for x in lines),
            "demand": with_crowd_factors(problem.demand, steering),
            "max_lines": most,
            "least_calls": least_calls(problem, FEWEST_CALLS) if settings.least_service and room else 0,
            "all_stops_line": settings.all_stops_line and room,
        }
    )


def as_agreed(problem: Problem, lines: Sequence[tuple[str, ...]], buses: int) -> Problem:
    """The steered problem with just these lines to run, unless the choices or the fleet rule them out."""
    wanted = set(map(facing, lines))
    found = {line.id for line in problem.lines if line.stops in wanted}
    chosen = {line.id for line in problem.lines if line.required}
    if not 0 < len(found) == len(wanted) <= min(problem.max_lines or buses, buses) or not chosen <= found:
        return problem
    covered = {stop for stops in wanted for stop in stops}
    standard = [line for line in problem.lines if line.standard]
    return problem.model_copy(
        update={
            "lines": tuple(x.model_copy(update={"required": x.id in found}) for x in problem.lines),
            "max_lines": len(found),
            "least_calls": problem.least_calls * all(covered.issuperset(x.stops) for x in standard),
            "all_stops_line": problem.all_stops_line and all(x.id in found for x in standard),
        }
    )


def with_crowd_factors(demand: Matrix, steering: Steering) -> Matrix:
    return {
        start: {end: riders * steering.crowd_factors.get(start, 1) for end, riders in row.items()}
        for start, row in demand.items()
    }


def least_calls(problem: Problem, calls: int) -> int:
    """The least service of an outage, as calls in the horizon."""
    return math.ceil(calls * problem.horizon_min / CALLS_BY_MIN - 1e-9)


def clashes(problem: Problem | None, steering: Steering, network: Network, buses: int) -> Iterator[str]:
    """Why the choices cannot all hold. `problem` is the one from before they were applied."""
    required = list(dict.fromkeys(map(facing, steering.required_lines)))
    named = (*steering.barred_stations, *steering.crowd_factors, *steering.riders_waiting)
    named += tuple(station for stops in required for station in stops)
    if unknown := [station for station in named if station not in network.stations]:
        yield f"The timetable has no station {unknown[0]!r}."
        return
    lines = {line.stops: line for line in problem.lines} if problem else {}
    for stops in required:
        name, line = " – ".join(network.stations[stop].name for stop in stops), lines.get(stops)
        if barred := [stop for stop in stops if stop in steering.barred_stations]:
            yield f"The line {name} is required, but buses cannot stop at {network.stations[barred[0]].name}."
        elif line is None:
            yield f"The line {name} cannot run: a stop is too far from the closure, or has no bus stop."
        elif line.id in steering.dropped_lines:
            yield f"The line {name} is both required and dropped."
        elif steering.all_stops_only and not line.standard:
            yield f"The line {name} is required, but only all-stops lines may run."
    if steering.max_lines and len(required) > steering.max_lines:
        yield f"{counted(len(required), 'line')} are required, but at most {steering.max_lines} may run."
    if len(required) > (buses := min(buses, buses if steering.max_buses is None else steering.max_buses)):
        yield f"With {counted(buses, 'bus')}, {counted(len(required), 'required line')} cannot run."
    left = [
        x
        for x in lines.values()
        if x.id not in steering.dropped_lines and (x.standard or not steering.all_stops_only)
    ]
    if lines and not left:
        yield "No line is left to run. To send no buses, set the most buses to 0."
    known = {stop.id for stop in problem.stations if stop.id in problem.demand} if problem else set()
    for station in (station for station in steering.crowd_factors if station not in known):
        yield f"There is no crowd to scale at {network.stations[station].name}: nobody needs a bus there."
    for station in (station for station, n in steering.riders_waiting.items() if n and station not in known):
        yield f"The count at {network.stations[station].name} is not used: no trips from there need a bus."
