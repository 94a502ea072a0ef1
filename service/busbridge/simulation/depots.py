"""When and where the buses of a plan join their lines, and where they would join the shuttle."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from busbridge.plan.model import Assignment
from busbridge.problem.model import Problem
from busbridge.problem.solution import LineService, Solution
from busbridge.simulation.scenario import Start


def planned_starts(
    solution: Solution, assignments: Iterable[Assignment], zero: datetime
) -> tuple[Start, ...]:
    """A packet starts when its last bus is there, and not before `zero`, the start of the horizon."""
    lines = {line.id: line for line in solution.lines}
    packets: dict[tuple[str, int], list[Assignment]] = defaultdict(list)
    for bus in assignments:
        packets[bus.line_id, bus.packet].append(bus)
    return tuple(
        Start(
            line_id,
            _call_at(lines[line_id], buses[0].first_stop, buses[0].direction == "outbound"),
            max(0, *(((bus.arrive_at or zero) - zero).total_seconds() / 60 for bus in buses)),
            sum(bus.capacity for bus in buses),
        )
        for (line_id, _), buses in packets.items()
    )


def shuttle_starts(
    problem: Problem, shuttle: Solution, plan: Solution, planned: Sequence[Start]
) -> tuple[Start, ...]:
    """The plan's buses, at the plan's times and places, so that neither side has a head start.

    If the shuttle needs fewer it takes the earliest; any more that it needs come with the last.
    """
    plan_lines = {line.id: line for line in plan.lines}
    buses = sorted(planned, key=lambda start: start.at_min)
    given: Counter[str] = Counter()
    starts = []
    for number in range(sum(line.packets for line in shuttle.lines)):
        bus = buses[number] if number < len(buses) else _extra(problem, buses, number)
        calls = plan_lines[bus.line_id].calls
        here = calls[bus.call].stop
        short = [line for line in shuttle.lines if given[line.id] < line.packets]
        line = min(short, key=lambda line: (_nearest(problem, line, here), given[line.id] / line.packets))
        given[line.id] += 1
        drive_min, stop = _nearest(problem, line, here)
        call = _call_at(line, stop, outbound=bus.call < len(calls) // 2)
        starts.append(Start(line.id, call, bus.at_min + drive_min, bus.capacity))
    return tuple(starts)


def _extra(problem: Problem, buses: Sequence[Start], number: int) -> Start:
    return replace(buses[number % len(buses)], at_min=buses[-1].at_min, capacity=problem.packet_capacity)


def _nearest(problem: Problem, line: LineService, here: str) -> tuple[float, str]:
    """The drive to the line, and the stop. With no road time known, the bus is sent to the first stop."""
    drives = {**problem.drive_min.get(here, {}), here: 0}
    reachable = [(drives[call.stop], call.stop) for call in line.calls if call.stop in drives]
    return min(reachable, default=(0, line.calls[0].stop))


def _call_at(line: LineService, stop: str, outbound: bool) -> int:
    calls = [number for number, call in enumerate(line.calls) if call.stop == stop]
    return calls[0] if outbound else calls[-1]
