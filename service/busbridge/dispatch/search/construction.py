"""The search starts from instructions made by rule from a design, or carried over from another plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.chains import search_space
from busbridge.dispatch.search.decoding import BORROWED
from busbridge.dispatch.search.moves.starts import SOON_MIN, at_most, choose_starts
from busbridge.dispatch.search.params import PARAMS, StartParams
from busbridge.dispatch.search.problem import DispatchProblem
from busbridge.dispatch.search.solution import (
    DELAYS_MIN,
    SPACINGS_S,
    EncodedInstruction,
    LineDesign,
    Solution,
    SolutionArrays,
)


def within_limits(problem: DispatchProblem, buses: Mapping[int, float]) -> LineDesign:
    """A design of these lines and the required ones, cut down to the limits on lines, buses and frequency."""
    wanted = {line: max(buses.get(line, 0), 1.0) for line in problem.rules.required.tolist()}
    wanted |= {n: buses[n] for n in sorted(buses, key=lambda n: -buses[n]) if n in problem.candidates}
    most = min(problem.rules.max_lines, problem.rules.max_buses)
    lines = [line for line in wanted if wanted[line] > 0][:most]
    counts = np.array([min(wanted[line], problem.most_buses(line)) for line in lines], float)
    counts = np.ceil(counts * min(problem.rules.max_buses / max(counts.sum(), 1), 1))
    while counts.sum() > problem.rules.max_buses:
        counts[counts.argmax()] -= 1
    design = (EncodedInstruction(0, int(count), line) for line, count in zip(lines, counts, strict=True))
    return tuple(sorted(design, key=lambda share: (len(problem.lines.stops[share.line][0]), share.line)))


def construct(problem: DispatchProblem, design: LineDesign, style: StartParams = PARAMS.starts) -> Solution:
    """Buses that work the design's lines stay. The nearest others go where they would do most."""
    wanted, spare = {share.line: share.buses for share in design}, problem.pools.size.tolist()
    for pool in sorted(range(len(spare)), key=lambda n: -problem.units[problem.pool_units[n][0]].move_cost):
        if kept := min(spare[pool], wanted.get(problem.told_line[pool], 0)):
            wanted[problem.told_line[pool]] -= kept
            spare[pool] -= kept
    wanted = {line: count for line, count in wanted.items() if count}
    surplus = any(count and line != NONE for count, line in zip(spare, problem.told_line, strict=True))
    groups = _groups(problem, wanted, spare, problem.rules.max_instructions - surplus) if wanted else []
    sent = tuple(_instructions(problem, design, wanted, groups))
    if sent:
        choose_starts(search_space(problem), arrays := SolutionArrays.of(sent, len(sent) + 1), NONE, style)
        sent = arrays.solution
    for instruction in sent:
        spare[instruction.pool] -= instruction.buses
    stand_downs = (
        EncodedInstruction(pool, count, NONE)
        for pool, count in enumerate(spare)
        if count and problem.told_line[pool] != NONE
    )
    return (*sent, *stand_downs)


def _groups(
    problem: DispatchProblem, wanted: Mapping[int, int], spare: Sequence[int], instructions: int
) -> list[tuple[int, int]]:
    """The nearest buses as a pool and a count for each instruction, the soonest first."""
    nearness_min = problem.nearness_min[problem.lines.calls[list(wanted)].any(axis=0)].min(axis=0)
    at_hand = sorted(
        (minutes, pool)
        for pool, units in enumerate(problem.pool_units)
        for minutes in np.sort(nearness_min[units])[: _most(problem, pool, spare[pool])].tolist()
    )
    taken: dict[int, list[float]] = defaultdict(list)
    left, calls = sum(wanted.values()), 0
    for minutes, pool in at_hand:
        new_call = pool not in taken and problem.pools.kind[pool] != BORROWED
        if left and calls + new_call <= instructions:
            taken[pool].append(minutes)
            left, calls = left - 1, calls + new_call
    instructions = min(instructions, PARAMS.most_at_first)
    parts = {
        pool: -(-len(each) // 3) if problem.pools.kind[pool] == BORROWED else 1
        for pool, each in taken.items()
    }
    for _ in range(min(instructions - calls, sum(map(len, taken.values())))):
        divisible = [pool for pool in taken if parts[pool] < len(taken[pool])]
        if divisible:
            parts[max(divisible, key=lambda n: len(taken[n]) / parts[n] / (taken[n][0] + SOON_MIN))] += 1
    groups = [
        (each[start], start, pool, end - start)
        for pool, each in taken.items()
        for start, end in pairwise(len(each) * n // parts[pool] for n in range(parts[pool] + 1))
    ]
    return [(pool, count) for *_, pool, count in sorted(groups)]


def _most(problem: DispatchProblem, pool: int, spare: int) -> int:
    return min(spare, problem.rules.max_borrowed) if problem.pools.kind[pool] == BORROWED else spare


def _instructions(
    problem: DispatchProblem, design: LineDesign, wanted: Mapping[int, int], groups: Sequence[tuple[int, int]]
) -> Iterator[EncodedInstruction]:
    """The lines take turns. A group that is too large for its line hands the rest on to its pool's next."""
    shares, given = {share.line: share for share in design}, dict.fromkeys(wanted, 0)
    most = {n: problem.most_buses(n, shares[n].outbound_from, shares[n].inbound_from) for n in wanted}
    room = {line: most[line] - shares[line].buses + wanted[line] for line in wanted}
    handed_on, to_come = Counter[int](), Counter(pool for pool, _ in groups)
    for turn, (pool, count) in enumerate(groups):
        count, to_come[pool] = count + handed_on[pool], to_come[pool] - 1
        open_lines = [line for line in wanted if given[line] < room[line]]
        waiting = [line for line in open_lines if not given[line]]
        choice = waiting if len(waiting) >= len(groups) - turn else open_lines
        if not choice:
            return
        line = min(choice, key=lambda n: (given[n] + count / 2) / wanted[n])
        buses = min(
            count, room[line] - given[line], max(wanted[line] - given[line], 1) if to_come[pool] else count
        )
        yield shares[line]._replace(pool=pool, buses=buses)
        handed_on[pool], given[line] = count - buses, given[line] + buses


def orders_in_force(problem: DispatchProblem) -> Solution:
    """The instructions that the last plan kept for later. With them, nothing changes."""
    was, alike = problem.was, defaultdict(list)
    for pool, units in enumerate(problem.pool_units):
        for n in (n for n in units if was.line[n] != NONE and not problem.units[n].told):
            start = was.line[n], was.way[n], was.place[n], *was.repeat_from[n], was.trips[n]
            alike[pool, *map(int, start)].append(was.call_min[n])
    instructions = []
    for (pool, *job), calls_min in alike.items():
        spacing_s = 60 * (max(calls_min) - min(calls_min)) / max(len(calls_min) - 1, 1)
        spacing_s = min(SPACINGS_S, key=lambda choice: abs(choice - spacing_s))
        delay_min = at_most(DELAYS_MIN, min(*calls_min, problem.rules.latest_call_min))
        instructions.append(EncodedInstruction._make((pool, len(calls_min), *job, delay_min, spacing_s)))
    return tuple(sorted(instructions, key=lambda each: each.delay_min))


def carried_over(solution: Solution, source: DispatchProblem, problem: DispatchProblem) -> Solution:
    """A solution for the same lines and other buses, with as many of its buses as this problem has."""
    numbers, spare = {key: n for n, key in enumerate(problem.pool_keys)}, problem.pools.size.tolist()
    room, kept = problem.rules.max_buses - problem.told_by_line.total(), []
    for instruction in sorted(solution, key=lambda each: each.line != NONE):
        if (pool := numbers.get(source.pool_keys[instruction.pool])) is not None:
            told = problem.told_line[pool] != NONE
            buses = min(instruction.buses, spare[pool], math.inf if told else room)
            if buses > 0:
                kept.append(instruction._replace(pool=pool, buses=int(buses)))
                spare[pool] -= int(buses)
                room += int(buses) * (told - (instruction.line != NONE))
    return tuple(kept)


def design_of(problem: DispatchProblem, solution: Solution) -> dict[int, int]:
    """The buses on each line, those that keep their orders included."""
    buses = Counter(problem.told_by_line)
    for instruction in solution:
        buses[instruction.line] += instruction.buses
        buses[problem.told_line[instruction.pool]] -= instruction.buses
    return {line: count for line, count in buses.items() if count > 0 and line != NONE}
