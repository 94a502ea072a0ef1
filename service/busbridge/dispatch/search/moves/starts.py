"""This is the rule for where an instruction's buses begin, and how far apart.

Buses keep the spacing that they begin with, so a line runs evenly only if each group fills a gap in its
cycle. A stop's claim also grows with the riders there, and with how soon the buses can reach it.
"""

import math

from busbridge.dispatch.evaluation.arrays import NONE
from busbridge.dispatch.search.candidates import cycle_min
from busbridge.dispatch.search.decoding import DEPOT, LONGEST_SPAN_MIN
from busbridge.dispatch.search.moves.base import SearchSpace, buses_on, tidy, uniform
from busbridge.dispatch.search.params import StartParams
from busbridge.dispatch.search.solution import DELAYS_MIN, SPACINGS_S, Row, SolutionArrays
from busbridge.solver.native.arrays import Floats2
from busbridge.solver.native.kernel import kernel

SOON_MIN = 10.0
"""Added to a time of arrival before it counts against a first stop, so that none counts for nothing."""
_LEAST_SPACING_MIN = 1.0
_MARGIN = 1 / 16
"""Of the cycle. Buses this near to a group are among it."""


@kernel
def choose_starts(space: SearchSpace, trial: SolutionArrays, line: int, style: StartParams) -> float:
    """For each of the line's instructions in turn, or for all if it is NONE."""
    for n in range(trial.size[0]):
        if trial.rows[n].line != NONE and (line == NONE or trial.rows[n].line == line):
            _choose_start(space, trial, n, n, style)
    tidy(trial, space.lines.length, space.designing)
    return 0.0


def draw_start(space: SearchSpace, trial: SolutionArrays, n: int) -> None:
    """Draws a first stop for one instruction, given all the others. Its times stay."""
    if not space.designing:
        style = StartParams(0.5, 0.5 + 4 * uniform(space.stock), 2 * uniform(space.stock), 0.0, 1.0, 0.0, 0)
        _choose_start(space, trial, n, trial.size[0], style)


def _choose_start(space: SearchSpace, trial: SolutionArrays, n: int, known: int, style: StartParams) -> None:
    """Only the first `known` instructions are taken to have their first stops."""
    row, lines, stock, soonest_min = trial.rows[n], space.lines, space.stock, space.soonest_min
    stops, trip_min, each_min = lines.stops[row.line], lines.trip_min[row.line], space.instruction_min
    cycle = cycle_min(lines, row.line, row.outbound_from, row.inbound_from)
    total, best = max(buses_on(stock, trial, row.line), 1), (-math.inf, 0, 0, 0, 0)
    spacing_min = max(style.spacing * cycle / total, _LEAST_SPACING_MIN)
    timed = style.spacing > 0 and stock.pools[row.pool].kind == DEPOT
    for start in range(2 * (1 if style.ends_only else lines.length[row.line] - 1)):
        row.way, row.place = start % 2, start // 2
        reach_min, sent, crowding = soonest_min[row.pool, stops[row.way, row.place]], 0, 0.0
        if timed:
            span_min = min(LONGEST_SPAN_MIN, space.latest_start_min - reach_min - SOON_MIN)
            seconds = 60 * min(1.15 * spacing_min, span_min / max(row.buses - 1, 1))
            row.delay_min, row.spacing_s = 0, at_most(SPACINGS_S, seconds)
        for turn in range(2 * known):  # First those that begin here, as they set the delay; then all.
            k, other = turn % known, trial.rows[turn % known]
            if k == n or other.line != row.line:
                continue
            at = max(other.delay_min, k * each_min) + soonest_min[other.pool, stops[other.way, other.place]]
            if turn >= known:
                own = _arc(row, max(row.delay_min, n * each_min) + reach_min, trip_min, cycle)
                crowding += other.buses * _overlap(own, _arc(other, at, trip_min, cycle)) / total
            elif other.way == row.way and other.place == row.place:
                sent, wait_min = sent + other.buses, at + other.buses * spacing_min - reach_min
                if timed and row.buses == 1:
                    row.delay_min = at_most(DELAYS_MIN, min(wait_min, stock.latest_call_min))
        claim = style.boarders * lines.boarders[row.line, row.way, row.place]
        claim -= style.haste * math.log(max(row.delay_min, n * each_min) + reach_min + SOON_MIN)
        claim -= style.crowding * math.log(crowding + 0.5) + style.turns * math.log(sent + row.buses / 2)
        claim -= style.noise * math.log(-math.log(uniform(stock)))
        if claim > best[0]:
            best = (claim, row.way, row.place, row.delay_min, row.spacing_s)
    _, row.way, row.place, row.delay_min, row.spacing_s = best


def _arc(row: Row, arrives_min: float, trip_min: Floats2, cycle: float) -> tuple[float, float]:
    """When the instruction's first bus ends its cycle, and how long the others take to follow, in cycles."""
    ends_min = arrives_min + trip_min[row.way, row.place]
    if row.way == 0:
        ends_min += cycle - trip_min[0, row.outbound_from] if row.inbound_from == NONE else trip_min[1, 0]
    return ends_min / cycle, min(max(row.buses - 1, 0) * row.spacing_s / 60 / cycle + 2 * _MARGIN, 1.0)


def _overlap(own: tuple[float, float], other: tuple[float, float]) -> float:
    """The share of another group's buses that are among this one's, over this one's share of the cycle."""
    begins = other[0] - own[0] - math.floor(other[0] - own[0])
    ends = begins + other[1]
    return (max(min(own[1], ends) - begins, 0.0) + max(min(own[1], ends - 1), 0.0)) / (own[1] * other[1])


def at_most(choices: tuple[int, ...], value: float) -> int:
    """The largest choice that is no more than the value, or else the first."""
    chosen = choices[0]
    for choice in choices:
        chosen = choice if choice <= value + 1e-6 else chosen
    return chosen
