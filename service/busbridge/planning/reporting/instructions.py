"""This module writes a plan's instructions: what to say, in which order, and when."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from busbridge.messages.clock import clock
from busbridge.messages.plan.forecast import Forecast, Wave
from busbridge.messages.plan.grouping import WAVE, kind_of
from busbridge.messages.plan.instructions import Instruction
from busbridge.messages.plan.model import Assignment, Plan
from busbridge.messages.wording.instructions import addressed, order_in_words

_ROUNDING = timedelta(seconds=2)


def with_instructions(plan: Plan, now: datetime, instruction_min: float) -> Plan:
    """Numbers and words the groups that the search gave one order, and sets their buses' `call_at`.

    The assignments come with the search's own numbers, and with the latest time for each bus's call.
    """
    assert plan.forecast
    groups: dict[tuple[int, str], list[Assignment]] = defaultdict(list)
    for order in sorted(plan.assignments, key=lambda order: order.departures[0].at):
        if order.instruction is not None:
            groups[order.instruction, order.bus_id * (kind_of(plan, order) == "borrow")].append(order)
    takes = timedelta(minutes=instruction_min)
    in_turn = [groups[key] for key in sorted(groups, key=lambda key: key[0])]
    instructions = [
        _instruction(plan, number, orders, said_by - takes)
        for number, (said_by, orders) in enumerate(_scheduled(in_turn, now, takes), start=1)
    ]
    of_bus = {bus_id: each for each in instructions for bus_id in each.bus_ids}
    assignments = [
        order.replace(instruction=own.number, call_at=order.call_at and own.due_at + takes)
        if (own := of_bus.get(order.bus_id))
        else order
        for order in plan.assignments
    ]
    assignments.sort(key=lambda order: (order.instruction or 0, order.departures[0].at))
    forecast = plan.forecast.replace(waves=tuple(_waves(instructions, plan.forecast)))
    return plan.replace(instructions=tuple(instructions), assignments=tuple(assignments), forecast=forecast)


def _scheduled(
    groups: Sequence[list[Assignment]], now: datetime, takes: timedelta
) -> list[tuple[datetime, list[Assignment]]]:
    """Each group with the time by which it is told: one after another, and as late as does no harm."""
    step, deadlines = takes or timedelta(minutes=1), []
    for turn, orders in enumerate(groups, start=1):
        latest = min(order.call_at or now for order in orders)
        deadlines.append(max(now + turn * takes, now + (latest - now + _ROUNDING) // step * step))
    scheduled = sorted(zip(deadlines, groups, strict=True), key=lambda pair: pair[0])
    for n in reversed(range(len(scheduled) - 1)):
        scheduled[n] = min(scheduled[n][0], scheduled[n + 1][0] - takes), scheduled[n][1]
    return scheduled


def _instruction(plan: Plan, number: int, orders: Sequence[Assignment], due_at: datetime) -> Instruction:
    first, spacing_min = orders[0], None
    kinds = {kind_of(plan, order) for order in orders}
    kind = kinds.pop() if len(kinds) == 1 else "change"
    times = sorted({order.packet: order.departures[0].at for order in orders}.values())
    timing = ""
    if kind == "call":
        starts = clock(times[0], plan.zone)
        spacing_min = round((times[1] - times[0]) / timedelta(minutes=1), 2) if times[1:] else None
        timing = _spacing(spacing_min, plan.packet_size, starts)
    return Instruction(
        number=number,
        kind=kind,
        text=f"{addressed(kind, orders)} {order_in_words(plan, *orders, timing=timing)}",
        bus_ids=tuple(order.bus_id for order in orders),
        due_at=due_at,
        depot=first.depot if kind == "call" else None,
        line_id=first.line_id,
        spacing_min=spacing_min,
    )


def _spacing(minutes: float | None, together: int, starts: str) -> str:
    if not minutes:
        return f"{'all ' * (minutes == 0)}starting at {starts}"
    each = {1: "one", 2: "two", 3: "three"}.get(together, str(together))
    if minutes == 1:
        return f"{each} a minute from {starts}"
    every = f"{minutes:g} minutes" if minutes == round(minutes) else f"{minutes * 60:.0f} seconds"
    return f"{each} every {every} from {starts}"


def _waves(instructions: Sequence[Instruction], forecast: Forecast) -> Iterator[Wave]:
    waves: list[list[Instruction]] = []
    for each in (each for each in instructions if each.kind in ("call", "borrow")):
        if not waves or each.due_at >= waves[-1][0].due_at + WAVE:
            waves.append([])
        waves[-1].append(each)
    for wave in waves:
        buses = sum(len(each.bus_ids) for each in wave)
        yield Wave(at=wave[0].due_at, buses=buses, chance_needed=forecast.chance_still_out(wave[0].due_at))
