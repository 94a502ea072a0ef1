"""Decoding turns a solution into each bus's order, and finds what can be held against it at once."""

import math
from typing import NamedTuple

from busbridge.dispatch.evaluation.arrays import NONE, BusArrays, OrderArrays
from busbridge.dispatch.search.candidates import LineArrays, cycle_min
from busbridge.dispatch.search.solution import Row, SolutionArrays
from busbridge.solver.native.arrays import Flags1, Floats1, Ints1, Ints2, Ints3
from busbridge.solver.native.kernel import kernel

# The kinds of pool.
DEPOT = 0
OUT = 1
"""On the road, with an order or without."""
BORROWED = 2
"""Still on their regular routes. Each needs a call of its own."""

LONGEST_SPAN_MIN = 60
"""From an instruction's first departure to its last."""
_TOKEN_HEADWAY_MIN = 30


class PoolArrays(NamedTuple):
    """The pools, and what the search must know of their buses."""

    kind: Ints1
    size: Ints1
    nearest: Ints3
    """By pool and station: its buses, from the nearest to the farthest."""
    slack_min: Floats1
    """By bus, as are the rest. `Unit` says what they are."""
    start_by_min: Floats1
    told: Flags1
    move_cost: Floats1


class SearchRules(NamedTuple):
    """The limits on a solution, and the penalties for what a control room would rather not have."""

    max_lines: int
    max_buses: int
    max_instructions: int
    max_borrowed: int
    instruction_min: float
    runs_per_min: float
    required: Ints1
    """Lines that must run."""
    latest_call_min: int
    latest_start_min: float
    """No bus begins at or after this: the last ending, or the night's last trip."""
    per_line: float
    per_instruction: float
    odd_pattern: float
    token_line: float
    idle_bus: float
    line_not_run: float


class Decoded(NamedTuple):
    """What decoding gives. Each thread needs its own."""

    orders: OrderArrays
    instruction: Ints1
    """By bus: the row that names it, or NONE."""
    buses: Ints1
    """By line, as are the next four."""
    buses_told: Ints1
    """Before this solution."""
    buses_added: Ints1
    frequency: Floats1
    served_from: Ints2
    """And by way: the first place at which trips keep beginning."""
    unmet: Ints1
    """By need for a direction: 1 if buses run, but no repeating trip meets it."""


class ProblemArrays(NamedTuple):
    """The lines, buses and limits of a dispatch problem."""

    lines: LineArrays
    buses: BusArrays
    pools: PoolArrays
    was: OrderArrays
    """The orders of the last plan."""
    rules: SearchRules


@kernel
def decode(problem: ProblemArrays, solution: SolutionArrays, out: Decoded) -> float:
    """Writes each bus's order. Returns the penalty, which is infinite if a limit is broken."""
    pools, was, rules = problem.pools, problem.was, problem.rules
    for bus in range(len(was.line)):
        _copy_order(was, bus, out.orders)
        if bus < len(pools.told):
            out.instruction[bus] = NONE
            out.orders.line[bus] = was.line[bus] if pools.told[bus] else NONE
    said_by_min, calls, borrowed, stand_down, delayed = 0.0, 0, 0, 0, 0
    for row in range(solution.size[0]):
        instruction = solution.rows[row]
        if instruction.line == NONE:
            stand_down = 1  # one call, made last, names them all
            _stand_down(pools, instruction, row, out)
        elif pools.kind[instruction.pool] == BORROWED:
            taken = _send(problem, instruction, row, said_by_min, rules.instruction_min, out)
            said_by_min, borrowed = said_by_min + taken * rules.instruction_min, borrowed + taken
        else:
            said_by_min, calls = max(said_by_min, instruction.delay_min) + rules.instruction_min, calls + 1
            if _send(problem, instruction, row, said_by_min, 0.0, out) < instruction.buses:
                return math.inf
        delayed += instruction.delay_min > 0
    if calls + stand_down > rules.max_instructions or borrowed > rules.max_borrowed:
        return math.inf
    penalty = (calls + stand_down + borrowed + delayed) * rules.per_instruction
    return penalty + _on_buses(problem, out) + _on_lines(problem.lines, rules, out)


def _copy_order(source: OrderArrays, bus: int, orders: OrderArrays) -> None:
    orders.line[bus] = source.line[bus]
    orders.way[bus], orders.place[bus] = source.way[bus], source.place[bus]
    orders.trips[bus], orders.call_min[bus] = source.trips[bus], source.call_min[bus]
    for way in range(2):
        orders.repeat_from[bus, way] = source.repeat_from[bus, way]


def _stand_down(pools: PoolArrays, instruction: Row, row: int, out: Decoded) -> None:
    taken = 0
    for rank in range(pools.size[instruction.pool] - 1, -1, -1):
        bus = pools.nearest[instruction.pool, instruction.place, rank]
        if taken < instruction.buses and out.instruction[bus] == NONE:
            out.instruction[bus], out.orders.line[bus], taken = row, NONE, taken + 1


def _send(
    problem: ProblemArrays, instruction: Row, row: int, said_by_min: float, each_call_min: float, out: Decoded
) -> int:
    """Gives the order to the nearest buses of the pool that are left, and returns how many there were.

    A borrowed bus that would be called after it has passed the stop where it comes free is left alone.
    """
    orders, pools, buses = out.orders, problem.pools, problem.buses
    station = problem.lines.stops[instruction.line, instruction.way, instruction.place]
    nearest, spacing_min = pools.nearest[instruction.pool, station], instruction.spacing_s / 60
    taken, looked_at, first_at = 0, 0, 0.0
    while taken < instruction.buses and looked_at < pools.size[instruction.pool]:
        bus, looked_at = nearest[looked_at], looked_at + 1
        late_min = said_by_min + (taken + 1) * each_call_min - pools.slack_min[bus]
        call_min = max(late_min, instruction.delay_min * 1.0)
        at = call_min + buses.reach_min[bus, station]
        too_late = at > pools.start_by_min[bus] or (each_call_min > 0 and late_min > 0)
        if out.instruction[bus] != NONE or too_late:
            continue
        out.instruction[bus], orders.line[bus], orders.trips[bus] = row, instruction.line, instruction.trips
        orders.way[bus], orders.place[bus] = instruction.way, instruction.place
        orders.call_min[bus] = call_min
        orders.repeat_from[bus, 0] = instruction.outbound_from
        orders.repeat_from[bus, 1] = instruction.inbound_from
        first_at, taken = max(first_at, at - taken * spacing_min), taken + 1
    if pools.kind[instruction.pool] != DEPOT:
        return taken
    for bus in nearest[:looked_at]:
        if out.instruction[bus] == row:
            orders.call_min[bus], first_at = first_at - buses.reach_min[bus, station], first_at + spacing_min
            if first_at - spacing_min >= problem.rules.latest_start_min:
                return 0
    return taken if (taken - 1) * spacing_min <= LONGEST_SPAN_MIN else 0


def _on_buses(problem: ProblemArrays, out: Decoded) -> float:
    """Counts each line's buses, and returns the penalty for orders that change and for odd patterns."""
    lines, pools, was, rules = problem.lines, problem.pools, problem.was, problem.rules
    orders, penalty, used, odd = out.orders, 0.0, 0, 0
    for line in range(len(out.buses)):
        out.buses[line] = out.buses_added[line] = 0
        out.frequency[line] = 0.0
        out.served_from[line, 0] = out.served_from[line, 1] = lines.length[line]
    for bus in range(len(pools.told)):
        line, named = orders.line[bus], out.instruction[bus] != NONE
        if was.line[bus] != NONE and (named if pools.told[bus] else line != was.line[bus]):
            penalty += pools.move_cost[bus]
        if line == NONE:
            continue
        used += 1
        out.buses[line] += 1
        out.buses_added[line] += named
        out.frequency[line] += 1 / cycle_min(
            lines, line, orders.repeat_from[bus, 0], orders.repeat_from[bus, 1]
        )
        odd += named * (orders.trips[bus] != NONE)
        for way in range(2):
            place = orders.repeat_from[bus, way]
            odd += named * (place != 0)
            if place != NONE and orders.trips[bus] == NONE:
                out.served_from[line, way] = min(out.served_from[line, way], place)
    return math.inf if used > rules.max_buses else penalty + rules.odd_pattern * odd / max(used, 1)


def _on_lines(candidates: LineArrays, rules: SearchRules, out: Decoded) -> float:
    """A line that no instruction touches is left as it is, however thin or frequent."""
    lines, tokens = 0, 0
    for line in range(len(out.buses)):
        buses, frequency = out.buses[line], out.frequency[line]
        if out.buses_added[line] and buses > 1 and frequency > rules.runs_per_min * (1 + 1e-9):
            return math.inf
        lines += buses > 0
        tokens += (
            buses > 0 and buses != out.buses_told[line] and (buses < 2 or frequency * _TOKEN_HEADWAY_MIN < 1)
        )
    if lines > rules.max_lines:
        return math.inf
    penalty = rules.per_line * max(lines - 1, 0) + rules.token_line * tokens * (lines > 1)
    for line in rules.required:
        penalty += rules.line_not_run * (out.buses[line] == 0)
    for need in range(len(out.unmet)):
        out.unmet[need] = lines > 0
    for line in range(len(out.buses)):
        for way in range(2 if out.buses[line] else 0):
            for need in range(len(out.unmet)):
                out.unmet[need] *= out.served_from[line, way] > candidates.serves_from[line, way, need]
    return float(penalty)
