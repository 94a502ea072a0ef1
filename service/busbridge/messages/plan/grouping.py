"""This module groups orders into instructions where the search has not, as in an older release's plan."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta

from busbridge.messages.plan.instructions import Instruction, InstructionKind
from busbridge.messages.plan.model import Assignment, Plan
from busbridge.messages.wording.instructions import addressed, order_in_words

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


def called_at(plan: Plan, order: Assignment) -> datetime | None:
    """When its instruction is due. With none, a depot is called once for a whole wave of buses."""
    if (own := order.call_at) is None:
        return None
    waves = (wave.at for wave in (plan.forecast.waves if plan.forecast else ()))
    wave_at = max((at for at in waves if at <= own < at + WAVE), default=own)
    return next((each.due_at for each in plan.instructions if each.number == order.instruction), wave_at)
