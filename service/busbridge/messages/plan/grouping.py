"""Groups orders into instructions where the search has not, as in a plan from an earlier release."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta

from busbridge.messages.clock import clock, zone_named
from busbridge.messages.plan.instructions import Instruction, InstructionKind
from busbridge.messages.plan.loan_words import leaving_words, return_words
from busbridge.messages.plan.model import Assignment, Plan
from busbridge.messages.words import counted, listed

WAVE = timedelta(minutes=15)
"""Buses that are called within this of each other are a wave."""
_NO_TIME = datetime(1970, 1, 1, tzinfo=UTC)


def instructions_of(plan: Plan) -> tuple[Instruction, ...]:
    """The plan's own. If it was stored with none, those that its new and changed orders fall into."""
    if plan.instructions or not any(order.departures for order in plan.assignments):
        return plan.instructions
    new = (order for order in plan.assignments if not order.unchanged)
    kinds = {order.bus_id: kind_of(plan, order) for order in new}
    return tuple(grouped(plan, kinds, plan.made_at or plan.starts_at or _NO_TIME))


def kind_of(plan: Plan, order: Assignment) -> InstructionKind:
    """The kind of instruction that gives this order to a driver who has no other."""
    if order.continues or order.leave_from:
        return "change"
    return "borrow" if order.bus_id in plan.borrowed else "call"


def grouped(plan: Plan, kinds: Mapping[str, InstructionKind], now: datetime) -> list[Instruction]:
    """Instructions for the buses named in `kinds`, numbered by when they are due. Changes come first."""
    groups: dict[tuple[datetime, InstructionKind, object], list[Assignment]] = defaultdict(list)
    orders = (order for order in plan.assignments if order.bus_id in kinds)
    for order in sorted(orders, key=lambda order: order.departures[0].at if order.departures else now):
        kind = kinds[order.bus_id]
        due_at = now if kind == "change" else max(now, called_at(plan, order) or order.leave_at or now)
        whom = order.bus_id if order.bus_id in plan.borrowed else order.depot if kind == "call" else None
        work = (order.line_id, order.first_stop, order.direction, order.repeats, order.pattern)
        groups[due_at, kind, (whom, work)].append(order)
    in_turn = sorted(groups.items(), key=lambda group: (group[0][0], group[0][1] != "change"))
    return [
        Instruction(
            number=number,
            kind=kind,
            text=f"{addressed(kind, own)} {order_in_words(plan, *own)}",
            bus_ids=tuple(order.bus_id for order in own),
            due_at=due_at,
            depot=own[0].depot if kind == "call" else None,
            line_id=own[0].line_id,
        )
        for number, ((due_at, kind, _), own) in enumerate(in_turn, start=1)
    ]


def order_in_words(plan: Plan, order: Assignment, *others: Assignment, timing: str = "") -> str:
    """What an instruction says of an order that `others` have too, without the buses that it is for."""
    code = next((line.code for line in plan.lines if line.id == order.line_id), "") or order.line_id
    words, zone = (
        f"to {order.first_stop_name}, line {code} towards {order.towards}",
        zone_named(plan.timezone),
    )
    if order.continues and all(other.continues for other in others):
        words = f"stay on line {code}, with new trips from {order.first_stop_name} towards {order.towards}"
    elif order.leave_from or order.continues:
        words = f"after this trip, {words}"
    words = "; ".join([f"{words}, {timing}" if timing else words, *_pattern(plan, [order, *others])])
    for loan in (loan for loan in plan.loans if loan.bus_id == order.bus_id and not others):
        if not (order.continues or order.leave_from or (plan.made_at and loan.trip.at < plan.made_at)):
            words = f"{leaving_words(loan, zone)} Then {words}"
        words += f". {return_words(loan, zone).removesuffix('.')}"
    return words


def _pattern(plan: Plan, orders: Sequence[Assignment]) -> Iterator[str]:
    """How its later trips differ from going to and fro over the whole line for as long as it is needed."""
    order, repeats = orders[0], orders[0].repeats
    line = next((line for line in plan.lines if line.id == order.line_id), None)
    if not (line and repeats):
        return
    trips, name = (
        {len(each.departures) for each in orders},
        dict(zip(line.stops, line.stop_names, strict=True)),
    )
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
        yield f"no trips after {clock(last_at, zone_named(plan.timezone))}"


def called_at(plan: Plan, order: Assignment) -> datetime | None:
    """When its instruction is due. With none, a depot is called once for a whole wave of buses."""
    if (own := order.call_at) is None:
        return None
    waves = (wave.at for wave in (plan.forecast.waves if plan.forecast else ()))
    wave_at = max((at for at in waves if at <= own < at + WAVE), default=own)
    return next((each.due_at for each in plan.instructions if each.number == order.instruction), wave_at)


def names(bus_ids: Iterable[str]) -> str:
    """Every one of the buses, as they are read out."""
    every = list(bus_ids)
    return listed(every, most=len(every))


def addressed(kind: InstructionKind, orders: Sequence[Assignment]) -> str:
    """Whom an instruction is for."""
    if kind == "call":
        return f"{orders[0].depot or 'Any depot'}: {counted(len(orders), 'bus')}"
    return f"{names(order.bus_id for order in orders)}:"
