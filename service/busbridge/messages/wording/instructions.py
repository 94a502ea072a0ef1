"""This module words an instruction that gives buses an order: whom it is for, and what they are to do."""

from collections.abc import Iterable, Iterator, Sequence

from busbridge.messages.clock import clock
from busbridge.messages.plan.instructions import InstructionKind
from busbridge.messages.plan.model import Assignment, Plan
from busbridge.messages.wording.loans import leaving_words, return_words
from busbridge.messages.words import counted, listed


def addressed(kind: InstructionKind, orders: Sequence[Assignment]) -> str:
    """Whom an instruction is for."""
    if kind == "call":
        return f"{orders[0].depot or 'Any depot'}: {counted(len(orders), 'bus')}"
    return f"{names(order.bus_id for order in orders)}:"


def names(bus_ids: Iterable[str]) -> str:
    """Every one of the buses, as they are read out."""
    every = list(bus_ids)
    return listed(every, most=len(every))


def order_in_words(plan: Plan, order: Assignment, *others: Assignment, timing: str = "") -> str:
    """What an instruction says of an order that `others` have too, without the buses that it is for."""
    code = next((line.code for line in plan.lines if line.id == order.line_id), "") or order.line_id
    words = f"to {order.first_stop_name}, line {code} towards {order.towards}"
    if order.continues and all(other.continues for other in others):
        words = f"stay on line {code}, with new trips from {order.first_stop_name} towards {order.towards}"
    elif order.leave_from or order.continues:
        words = f"after this trip, {words}"
    words = "; ".join([f"{words}, {timing}" if timing else words, *_pattern(plan, [order, *others])])
    for loan in (loan for loan in plan.loans if loan.bus_id == order.bus_id and not others):
        has_left = plan.made_at and loan.trip.at < plan.made_at
        if not has_left and (leaving := leaving_words(plan, order, loan)):
            words = f"{leaving} Then {words}"
        words += f". {return_words(loan, plan.zone).removesuffix('.')}"
    return words


def _pattern(plan: Plan, orders: Sequence[Assignment]) -> Iterator[str]:
    """How its later trips differ from going to and fro over the whole line for as long as it is needed."""
    order, repeats = orders[0], orders[0].repeats
    line = next((line for line in plan.lines if line.id == order.line_id), None)
    if not (line and repeats):
        return
    trips = {len(each.departures) for each in orders}
    name = dict(zip(line.stops, line.stop_names, strict=True))
    ways = [
        (repeats.outbound_from, line.stops[0], line.stops[-1]),
        (repeats.inbound_from, line.stops[-1], line.stops[0]),
    ]
    one_way = not (repeats.outbound_from and repeats.inbound_from)
    for start, usual, end in ways if trips != {1} or not repeats.then_home else ():
        if start and one_way:
            yield f"then load only from {name[start]} towards {name[end]}, and come back empty"
        elif start and start != usual:
            yield f"later trips towards {name[end]} start at {name[start]}"
    home = "its route" if order.bus_id in plan.borrowed else "the depot"
    if repeats.then_home and len(trips) == 1:
        yield f"back to {home} after {counted(min(trips), 'trip')}"
    elif repeats.then_home:
        last_at = max(each.departures[-1].at for each in orders)
        yield f"no trips after {clock(last_at, plan.zone)}"
