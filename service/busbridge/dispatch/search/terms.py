"""What the search may do, and what it holds against orders besides their cost."""

import math
from typing import NamedTuple

from busbridge.dispatch.play.pieces import (
    CALL_MIN,
    COLUMNS,
    FROM,
    LINE,
    NONE,
    TRIPS,
    Tally,
)
from busbridge.solver.native.arrays import Floats1, Floats3, Ints1, Ints2

FEWEST_RIDERS = 5
"""A bus that carries fewer on the first day is there only to make its line look frequent."""
# In units of `Terms.unit`.
_NOT_RUN, _IDLE, _LINE, _ODD, _HELD = 1e5, 1.0, 0.6, 0.06, 0.005


class Terms(NamedTuple):
    movable: int
    """The buses before this number take orders. The rest are under way."""
    max_lines: int
    max_buses: int
    line_buses: Ints1
    """The most that each line may have."""
    latest_call_min: int
    required: Ints1
    """Lines that must run."""
    needy: Ints1
    """The stations that are owed the least service."""
    least_calls: int
    calls_by_min: int
    was: Ints2
    """The orders in force."""
    move_cost: Floats1
    """For changing a bus's order."""
    unit: float
    """A small cost, in scale with the outage."""
    candidates: Ints1
    """The lines that may run, the most promising first."""
    alike: Ints2
    """For each line, the candidates that are most like it."""
    boarders: Floats3
    """By line, way and place: the riders a minute who could use a bus from there."""


def held_against(terms: Terms, orders: Ints2, counts: Ints1) -> float:
    """What can be told without playing. Infinite if a limit is broken."""
    for line in range(len(counts)):
        counts[line] = 0
    lines, used, cost = 0, 0, 0.0
    for bus in range(terms.movable):
        line = orders[bus, LINE]
        if terms.was[bus, LINE] != NONE and _differs(orders, terms.was, bus):
            cost += terms.move_cost[bus]
        if line != NONE:
            lines += counts[line] == 0
            counts[line] += 1
            used += 1
            if counts[line] > terms.line_buses[line]:
                return math.inf
            odd = (orders[bus, FROM] > 0) + (orders[bus, FROM + 1] > 0) + (orders[bus, TRIPS] != NONE)
            odd += min(orders[bus, FROM], orders[bus, FROM + 1]) == NONE
            cost += terms.unit * (_ODD * odd + _HELD * (orders[bus, CALL_MIN] > 0))
    cost += _LINE * terms.unit * max(lines - 1, 0)
    for line in terms.required:
        cost += _NOT_RUN * terms.unit * (counts[line] == 0)
    return math.inf if lines > terms.max_lines or used > terms.max_buses else cost


def _differs(orders: Ints2, was: Ints2, bus: int) -> bool:
    different = False
    for column in range(COLUMNS):
        different |= orders[bus, column] != was[bus, column]
    return different


def idle_buses(terms: Terms, orders: Ints2, tally: Tally) -> float:
    """What is held against the buses that carried next to nobody on the first day."""
    count = 0
    for bus in range(terms.movable):
        count += orders[bus, LINE] != NONE and tally.carried[bus] < FEWEST_RIDERS
    return count * _IDLE * terms.unit


def missing_calls(terms: Terms, orders: Ints2, tally: Tally) -> int:
    """Of the least service, on the first day."""
    used, missing = 0, 0
    for bus in range(terms.movable):
        used += orders[bus, LINE] != NONE
    for station in terms.needy:
        calls = 0
        for minute in range(terms.calls_by_min):
            calls += tally.calls[minute, station]
        missing += max(terms.least_calls - calls, 0)
    return missing if used else 0
