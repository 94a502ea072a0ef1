"""This module sorts an incident's instructions into those due now, those to come and those passed on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from busbridge.exports.trips import PlannedDuty
from busbridge.messages.plan.instructions import GIVE_ORDERS
from busbridge.messages.plan.model import PlanLine
from busbridge.messages.record import IssuedInstruction, Signed

STAYS_ON_TOP = timedelta(minutes=10)
"""A control room that marks nothing must still see new instructions apart from old ones."""
_IN_ONE_GO = timedelta(minutes=1)
"""Instructions that follow each other this closely are shown together, to be passed on in turn."""


@dataclass(frozen=True)
class InstructionRow:
    """This is one instruction as the page shows it."""

    instruction: IssuedInstruction
    shown_from: datetime
    duties: Sequence[PlannedDuty]
    """The orders that it gives."""
    line: PlanLine | None

    @property
    def passed_on(self) -> Signed | None:
        """The last mark, once every bus has one."""
        marks = () if self.instruction.unmarked else self.instruction.marks.values()
        return max(marks, key=lambda mark: mark.at, default=None)


@dataclass(frozen=True)
class Work:
    """These are the rows of one incident, each kind in the order of passing on."""

    due: Sequence[InstructionRow]
    earlier: Sequence[InstructionRow]
    """Due long ago, and never marked."""
    later: Sequence[InstructionRow]
    passed_on: Sequence[InstructionRow]
    plan_follows: bool
    """Other instructions are kept back, as the plan that is being made may replace them."""

    @property
    def next(self) -> list[InstructionRow]:
        return [row for row in self.later if row.shown_from == self.later[0].shown_from]

    @staticmethod
    def buses(rows: Iterable[InstructionRow], *kinds: str) -> int:
        own = (row for row in rows if not kinds or row.instruction.kind in kinds)
        return len({bus for row in own for bus in row.instruction.unmarked or row.instruction.bus_ids})


def work_of(instructions: Sequence[IssuedInstruction], duties: Sequence[PlannedDuty], now: datetime) -> Work:
    """An instruction is due from the start of its minute, which is all that the page's clock shows."""
    by_bus, lines = {duty.order.bus_id: duty for duty in duties}, {d.line.id: d.line for d in duties}
    rows: list[InstructionRow] = []
    for each in (each for each in instructions if _is_shown(each, now)):
        same_plan = [row for row in rows if row.instruction.issued_at == each.issued_at]
        before = ((row.instruction.due_at, row.shown_from) for row in same_plan)
        last_due_at, shown_from = max(before, default=(each.issued_at, _minute(each.issued_at)))
        if each.due_at > last_due_at + _IN_ONE_GO:
            shown_from = _minute(each.due_at)
        gives = each.bus_ids if each.kind in GIVE_ORDERS else ()
        own = [by_bus[bus_id] for bus_id in gives if bus_id in by_bus]
        shown_from = min(shown_from, _minute(each.due_at))
        rows.append(InstructionRow(each, shown_from, own, lines.get(each.line_id or "")))
    unmarked = [row for row in rows if not row.passed_on]
    due = [row for row in unmarked if row.shown_from <= now]
    return Work(
        due=[row for row in due if now - row.instruction.due_at <= STAYS_ON_TOP],
        earlier=[row for row in due if now - row.instruction.due_at > STAYS_ON_TOP],
        later=sorted((row for row in unmarked if row.shown_from > now), key=lambda row: row.shown_from),
        passed_on=[row for row in rows if row.passed_on],
        plan_follows=any(_waits(each, now) and each.unmarked for each in instructions),
    )


def _waits(instruction: IssuedInstruction, now: datetime) -> bool:
    """By the clock too, since a planner that has stopped will never say that the wait is over."""
    return instruction.waits_until is not None and now < instruction.waits_until


def _is_shown(instruction: IssuedInstruction, now: datetime) -> bool:
    if instruction.kind == "ready":
        return _waits(instruction, now)
    return bool(instruction.marks) or not _waits(instruction, now)


def _minute(moment: datetime) -> datetime:
    return moment.replace(second=0, microsecond=0)
