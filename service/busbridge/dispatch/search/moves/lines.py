"""These moves change which lines run, or all the instructions of one."""

import math

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.candidates import LineArrays
from busbridge.dispatch.search.moves.base import (
    PRIME,
    SearchSpace,
    Stock,
    append,
    below,
    early,
    most_from,
    sending,
    spare,
    uniform,
)
from busbridge.dispatch.search.moves.starts import choose_starts, draw_start
from busbridge.dispatch.search.params import StartParams
from busbridge.dispatch.search.solution import Row, SolutionArrays
from busbridge.solver.native.arrays import Ints1


def line_in_use(stock: Stock, trial: SolutionArrays, but_for: int) -> int:
    """Draws one, each as likely as another however many instructions it has. NONE if there is none."""
    salt, chosen, least = below(stock, PRIME), NONE, PRIME
    for n in range(trial.size[0] + len(stock.pools)):
        pool = n - trial.size[0]
        line = trial.rows[n].line if pool < 0 else stock.pools[pool].told_line
        rank = (line + 1) * salt % PRIME * (line + 48271) % PRIME
        if line != NONE and line != but_for and rank < least and (pool < 0 or spare(stock, trial, pool)):
            chosen, least = line, rank
    return chosen


def line_like(space: SearchSpace, line: int) -> int:
    """Draws another candidate that has many of the same stations, by tournament."""
    stock = space.stock
    favoured = len(space.favourites) > 0 and uniform(stock) < 0.5
    among, calls = space.favourites if favoured else space.candidates, space.lines.calls
    chosen, best = line, -1.0
    for _ in range(1 + (below(stock, 6) if favoured else len(among) // (1 + early(stock, 24)))):
        other, both = among[early(stock, len(among)) if favoured else below(stock, len(among))], 0
        for station in space.lines.stops[line, 0, : space.lines.length[line]]:
            both += calls[other, station]
        likeness = both / (space.lines.length[line] + space.lines.length[other] - both)
        if other != line and likeness > best:
            chosen, best = other, likeness
    return chosen


def new_line(space: SearchSpace) -> int:
    stock = space.stock
    favoured = len(space.favourites) > 0 and uniform(stock) < 0.5
    among = space.favourites if favoured else space.candidates
    return int(among[early(stock, len(among)) if uniform(stock) < 0.5 else below(stock, len(among))])


def resize_line(stock: Stock, trial: SolutionArrays, line: int) -> None:
    """All its instructions grow or shrink by about the same share."""
    share = 0.7 * uniform(stock) - 0.3
    for row in trial.rows[: trial.size[0]]:
        if row.line == line:
            row.buses += min(
                math.floor(share * row.buses + uniform(stock)), most_from(stock, trial, row.pool)
            )


def restart_line(space: SearchSpace, trial: SolutionArrays, line: int) -> None:
    """Its first stops and spacings are chosen afresh, by a rule that is itself drawn."""
    spacing = 0.4 * 5 ** uniform(space.stock)
    choose_starts(
        space, trial, line, StartParams(0.5, 1 + 4 * uniform(space.stock), 3.0, 0.5, 0.2, spacing, 0)
    )


def switch_line(space: SearchSpace, trial: SolutionArrays, line: int, other: int) -> None:
    """All the line's buses go over to the other, those that need a new instruction for it too."""
    stock = space.stock
    for pool in range(len(stock.pools)):
        buses = spare(stock, trial, pool) if stock.pools[pool].told_line == line else 0
        for way in range(2 if buses else 0):
            row = trial.rows[append(trial, NONE)]
            row.pool, row.buses, row.line, row.way = pool, (buses + way) // 2, line, way
    for row in trial.rows[: trial.size[0]]:
        if row.line == line:
            reroute(space.lines, row, other)


def open_line(space: SearchSpace, trial: SolutionArrays, n: int, line: int) -> None:
    """That instruction goes over to it, and maybe a few others."""
    for turn in range(1 + early(space.stock, trial.size[0] // 3)):
        each = sending(space.stock, trial) if turn else n
        reroute(space.lines, trial.rows[each], line)
        draw_start(space, trial, each)


def reroute(lines: LineArrays, row: Row, line: int) -> None:
    """Gives the instruction as nearly the same work as the other line allows."""
    old, new, drive = lines.stops[row.line], lines.stops[line], lines.drive_min
    start, end, head, tail, last = old[0, 0], old[1, 0], new[0, 0], new[1, 0], lines.length[line] - 1
    turned = int(drive[start, tail] + drive[end, head] < drive[start, head] + drive[end, tail])
    outbound = _nearest(lines, old[0], row.outbound_from, new[turned, :last])
    inbound = _nearest(lines, old[1], row.inbound_from, new[1 - turned, :last])
    row.place = _nearest(lines, old[row.way], row.place, new[row.way ^ turned, :last])
    row.line, row.way = line, row.way ^ turned
    row.outbound_from, row.inbound_from = (inbound, outbound) if turned else (outbound, inbound)


def _nearest(lines: LineArrays, old: Ints1, place: int, new: Ints1) -> int:
    if place <= 0:
        return place
    nearest, drive_min = 0, lines.drive_min[old[place]]
    for other in range(len(new)):
        nearest = other if drive_min[new[other]] < drive_min[new[nearest]] else nearest
    return nearest
