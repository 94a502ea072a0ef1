"""The second stage of planning: from a design to orders, beside what other orders would have cost."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from busbridge.dispatch.fleet.units import Order, Unit
from busbridge.dispatch.search.case import Case, Orders
from busbridge.dispatch.search.cooling import Allowance, Cooling
from busbridge.dispatch.search.racing import find_orders
from busbridge.dispatch.search.walks import Walk, outline_of
from busbridge.dispatch.timetable import Record, record_of

EXTRA_BUSES = 10
_SHUTTLE_SHARE, _MORE_SHARE = 0.07, 0.04
_USUAL_REACH_MIN = 20.0
_NO_GAIN = 0.002
"""A smaller share of the cost is not worth asking for buses."""


@dataclass(frozen=True)
class Dispatched:
    record: Record
    idle: Record
    shuttle: Record | None = None
    """The best orders found on the all-stops lines alone."""
    more: Record | None = None
    """With a larger fleet, if this one is all in use and more would help."""

    @cached_property
    def orders(self) -> list[Order | None]:
        return self.record.case.decoded(self.record.orders)


def dispatch_roughly(
    case: Case, design: Mapping[str, int], allowance: Allowance, starts: Sequence[Orders] = ()
) -> Dispatched:
    found = find_orders(case, design, allowance, [*starts, *case.in_force()])
    return Dispatched(record_of(case, found.orders), record_of(case, case.idle))


def dispatch(
    case: Case,
    design: Mapping[str, int],
    shuttle_design: Mapping[str, int],
    allowance: Allowance,
    starts: Sequence[Orders] = (),
) -> Dispatched:
    """The shuttle's search is the same one, and shorter only as it has no lines to choose."""
    began, starts = time.monotonic(), [*starts, *case.in_force()]

    def left(share: float) -> Allowance:
        """Up to the point at which so much of the whole has been used."""
        return replace(allowance * share, seconds=allowance.seconds * share - (time.monotonic() - began))

    only_shuttle = len(case.standard) == len(case.terms.candidates)
    shuttle = None
    if not only_shuttle:
        shuttle = find_orders(case.limited(lines=case.standard), shuttle_design, allowance * _SHUTTLE_SHARE)
        starts.append(shuttle.orders)
    short = sum(design.values()) + EXTRA_BUSES > case.terms.max_buses
    record = record_of(case, find_orders(case, design, left(1 - _MORE_SHARE * short), starts).orders)
    more = _with_more_buses(record, design, replace(allowance * _MORE_SHARE, seconds=left(1).seconds))
    return Dispatched(
        record, record_of(case, case.idle), record_of(case, shuttle.orders) if shuttle else record, more
    )


def within_reach(case: Case) -> Case:
    """With the least service lowered to what all its buses could give, if that is less."""
    terms = case.terms
    if not (terms.least_calls and terms.max_buses and terms.max_lines and len(terms.needy)):
        return case
    outline = outline_of(case, {line: terms.max_buses * case.world.length[line] for line in case.standard})
    walk = Walk(case, 0, outline=outline).run(Cooling((1, 1), (1, 1)), Allowance(seconds=0))
    if walk.cost < math.inf:
        return case
    calls = record_of(case, walk.best).days[0].calls[: terms.calls_by_min, terms.needy].sum(axis=0)
    return case.with_least_calls(min(terms.least_calls, int(calls.min())))


def enlarged(record: Record, units: int) -> tuple[Case, Orders]:
    """With a fleet of so many, and the same orders. Buses that it lacks are like the farthest at hand."""
    case = record.case
    spare = [unit for unit in case.units if not (unit.on_road or unit.harm_per_min)]
    usual = Unit(case.problem.packet_capacity, {stop.id: _USUAL_REACH_MIN for stop in case.problem.stations})
    model = replace(max(spare, key=lambda unit: min(unit.reach_min.values()), default=usual), was=None)
    larger = case.with_units([*case.units, *[model] * (units - len(case.units))], units)
    return larger, larger.encoded(case.decoded(record.orders))


def scaled(buses_by_line: Mapping[str, int], units: int) -> dict[str, int]:
    total = max(sum(buses_by_line.values()), 1)
    return {line_id: round(max(n, 1) * units / total) for line_id, n in buses_by_line.items()}


def _with_more_buses(record: Record, design: Mapping[str, int], allowance: Allowance) -> Record | None:
    case = record.case
    # A few buses can be worse than none, as riders who would have walked wait for them instead.
    if record.units < case.terms.max_buses and (record.units or case.terms.max_buses > 2 * EXTRA_BUSES):
        return None
    extra = -(-EXTRA_BUSES // case.packet_size)
    larger, start = enlarged(record, case.terms.max_buses + extra)
    lines = (
        case.buses_by_line(record.orders) or design or {case.problem.lines[n].id: 1 for n in case.standard}
    )
    found = find_orders(larger, scaled(lines, larger.terms.max_buses), allowance, [start])
    more = record_of(larger, found.orders)
    return more if more.units > case.terms.max_buses and more.cost < (1 - _NO_GAIN) * record.cost else None
