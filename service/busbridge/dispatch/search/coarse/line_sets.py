"""Changes to an outline's lines that keep a bus at every station that is owed one."""

from busbridge.dispatch.play.pieces import LINE, NONE, World
from busbridge.dispatch.search.chance import below, early, uniform
from busbridge.dispatch.search.outlines import COUNT, ONE_WAY, hand_over
from busbridge.dispatch.search.terms import Terms
from busbridge.solver.native.arrays import Ints1, Ints2


def change_line(world: World, terms: Terms, outline: Ints2, unserved: Ints1, seed: Ints1) -> None:
    """If that leaves stations out, a second line changes to take them in."""
    row = below(seed, len(outline))
    if uniform(seed) < 0.4:
        outline[row, LINE] = terms.alike[outline[row, LINE], early(seed, terms.alike.shape[1])]
    else:
        outline[row, LINE], outline[row, ONE_WAY] = terms.candidates[below(seed, len(terms.candidates))], NONE
    _rebalance(outline, row, seed)
    if count_unserved(world, terms, outline, unserved):
        other = row if uniform(seed) < 0.1 else below(seed, len(outline))
        _cover(world, terms, outline, other, unserved, seed)
        _rebalance(outline, other, seed)


def _rebalance(outline: Ints2, row: int, seed: Ints1) -> None:
    if uniform(seed) < 0.5 or not outline[row, COUNT]:
        hand_over(outline, row, below(seed, len(outline)), seed)


def _cover(world: World, terms: Terms, outline: Ints2, row: int, unserved: Ints1, seed: Ints1) -> None:
    """The row takes a line that calls wherever the others do not, if any does. Short ones are likelier."""
    buses, outline[row, COUNT] = outline[row, COUNT], 0
    wanted, total = count_unserved(world, terms, outline, unserved), 0.0
    outline[row, COUNT] = buses
    for line in terms.candidates:
        calls = 0
        for place in range(world.length[line] if world.length[line] >= wanted else 0):
            calls += unserved[world.stops[line, 0, place]]
        if calls == wanted:
            weight = 1 / (1.0 + world.length[line] - wanted)
            total += weight
            if uniform(seed) * total <= weight:
                outline[row, LINE], outline[row, ONE_WAY] = line, NONE


def count_unserved(world: World, terms: Terms, outline: Ints2, unserved: Ints1) -> int:
    """Marks in `unserved` the stations that are owed calls and are on no line with buses."""
    count = 0
    for station in terms.needy:
        unserved[station] = terms.least_calls > 0
        count += unserved[station]
    for row in range(len(outline)):
        for place in range(world.length[outline[row, LINE]] if outline[row, COUNT] else 0):
            station = world.stops[outline[row, LINE], 0, place]
            count -= unserved[station]
            unserved[station] = 0
    return count


def within_limits(terms: Terms, outline: Ints2) -> bool:
    for row in range(len(outline)):
        if outline[row, COUNT] > terms.line_buses[outline[row, LINE]]:
            return False
    for line in terms.required:
        buses = 0
        for row in range(len(outline)):
            buses += outline[row, COUNT] * (outline[row, LINE] == line)
        if not buses:
            return False
    return True


def tidy(world: World, outline: Ints2) -> None:
    """Puts the shortest lines first, and a line's buses in one row."""
    for last in range(1, len(outline)):
        for row in range(last, 0, -1):
            before, after = outline[row - 1], outline[row]
            a, b = before[LINE], after[LINE]
            if a == b:
                before[COUNT], after[COUNT] = before[COUNT] + after[COUNT], 0
            elif world.length[a] > world.length[b] or (world.length[a] == world.length[b] and a > b):
                for column in range(len(before)):
                    before[column], after[column] = after[column], before[column]
