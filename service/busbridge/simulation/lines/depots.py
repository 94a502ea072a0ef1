"""This works out when and where a plan's buses join their lines, and where they would join the shuttle."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import chain, repeat

from busbridge.messages.plan.model import Assignment
from busbridge.simulation.lines.buses import PacketStart
from busbridge.solver.problem.model import Problem
from busbridge.solver.problem.solution import ChosenLine, Solution


def planned_starts(
    solution: Solution, assignments: Iterable[Assignment], zero: datetime
) -> tuple[PacketStart, ...]:
    """A packet starts when its last bus is there, and not before `zero`, the start of the horizon."""
    lines = {line.id: line for line in solution.lines}
    packets: dict[tuple[str, int], list[Assignment]] = defaultdict(list)
    for bus in assignments:
        packets[bus.line_id, bus.packet].append(bus)
    return tuple(
        PacketStart(
            line_id,
            _call_at(lines[line_id], buses[0].first_stop, buses[0].direction == "outbound"),
            max(0, *(((bus.arrive_at or zero) - zero).total_seconds() / 60 for bus in buses)),
            sum(bus.capacity for bus in buses),
        )
        for (line_id, _), buses in packets.items()
    )


def shuttle_starts(
    problem: Problem, shuttle: Solution, planned: Sequence[PacketStart]
) -> tuple[PacketStart, ...]:
    """The plan's buses at the plan's times, but at each end of the shuttle's own lines in turn.

    If the shuttle needs fewer it takes the earliest; any more that it needs come with the last.
    """
    buses = [(start.at_min, start.capacity) for start in sorted(planned, key=lambda start: start.at_min)]
    extra = repeat((buses[-1][0], problem.packet_capacity))
    places = sorted(
        (number / line.packets, line.id, number % 2 * len(line.calls) // 2)
        for line in shuttle.lines
        for number in range(line.packets)
    )
    return tuple(
        PacketStart(line_id, call, at_min, capacity)
        for (_, line_id, call), (at_min, capacity) in zip(places, chain(buses, extra), strict=False)
    )


def _call_at(line: ChosenLine, stop: str, outbound: bool) -> int:
    calls = [number for number, call in enumerate(line.calls) if call.stop == stop]
    return calls[0] if outbound else calls[-1]
