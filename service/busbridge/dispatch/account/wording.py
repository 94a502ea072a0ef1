"""This module words the instructions that only the account can give, as it knows what drivers have heard."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, tzinfo

from busbridge.dispatch.account.entries import BusEntry
from busbridge.messages.plan.instructions import InstructionKind
from busbridge.messages.record import IssuedInstruction
from busbridge.messages.wording.instructions import names
from busbridge.messages.wording.loans import return_words
from busbridge.messages.words import counted

FINISH_THE_TRIP = "finish this trip, calling at every stop, then return to the depot"
_FEW = 3
_NOT_NEEDED = "not needed after all; stay at the depot, or turn back to it"


def worded(
    kind: InstructionKind,
    entries: Sequence[BusEntry],
    action: str,
    now: datetime,
    *,
    text: str | None = None,
    depot: str | None = None,
    line_id: str | None = None,
) -> IssuedInstruction:
    """An instruction that is due now and in no plan yet. Its `text` names every bus, unless one is given."""
    first, bus_ids = entries[0], tuple(entry.bus_id for entry in entries)
    return IssuedInstruction(
        id=f"{first.since_revision}-{kind}-{first.bus_id[:40]}",
        incident_id=first.incident_id,
        revision=first.since_revision,
        number=0,
        kind=kind,
        text=text or f"{names(bus_ids)}: {action}",
        action=action,
        bus_ids=bus_ids,
        issued_at=now,
        due_at=now,
        depot=depot,
        line_id=line_id,
    )


def for_fewer(instruction: IssuedInstruction, bus_ids: Sequence[str]) -> IssuedInstruction:
    """The same for some of its buses, whose number or names were in its words."""
    marks = {bus_id: mark for bus_id, mark in instruction.marks.items() if bus_id in bus_ids}
    text = instruction.text if instruction.kind == "skip" else f"{names(bus_ids)}: {instruction.action}"
    change = {"bus_ids": tuple(bus_ids), "marks": marks, "text": text, "spacing_min": None}
    return instruction.replace(**change)


def stand_downs(
    entries: Sequence[BusEntry],
    whole_lines: Collection[str],
    now: datetime,
    zone: tzinfo,
    action: str,
    *,
    ending: bool = False,
) -> Iterator[IssuedInstruction]:
    """One for each line, depot and borrowed bus. Lines whose letters are in `whole_lines` keep no bus."""
    on_lines, at_depots = defaultdict[str, list[BusEntry]](list), defaultdict[str, list[BusEntry]](list)
    for entry in (entry for entry in entries if not entry.borrowed):
        if entry.out and entry.out.turns_home_at == entry.out.at:
            on_lines[entry.line.code].append(entry)
        else:
            at_depots[entry.order.depot or "Any depot"].append(entry)
    for code, own in on_lines.items():
        everyone = f"Line {code}, {counted(len(own), 'bus')}: {action}"
        yield worded(
            "stand_down", own, action, now, text=everyone if code in whole_lines and own[1:] else None
        )
    for entry in (entry for entry in entries if entry.borrowed):
        back = entry.loan and f"finish this trip. {return_words(entry.loan, zone).removesuffix('.')}"
        yield worded("stand_down", [entry], back or "not needed after all; keep to your route", now)
    yield from (not_needed(own, now, all_of_them=ending) for own in at_depots.values())


def not_needed(entries: Sequence[BusEntry], now: datetime, *, all_of_them: bool = False) -> IssuedInstruction:
    """For buses that were called and have not joined a line. `all_of_them` from a depot need no names."""
    depots = {entry.order.depot for entry in entries}
    depot, text = depots.pop() if len(depots) == 1 else None, None
    if all_of_them and depot and len(entries) > _FEW:
        text = f"{depot}, the {len(entries)} buses not yet on a line: {_NOT_NEEDED}"
    return worded("stand_down", entries, _NOT_NEEDED, now, text=text, depot=depot)


def taken_out(entry: BusEntry, now: datetime, zone: tzinfo) -> IssuedInstruction:
    action = "out of service; " + (
        "set riders down for the next bus" if entry.out else "its order is withdrawn"
    )
    if entry.loan:
        action += f". {return_words(entry.loan, zone).removesuffix('.')}"
    return worded("stand_down", [entry], action, now)


def readying(entries: Sequence[BusEntry], now: datetime) -> IssuedInstruction:
    """For buses of one depot, while their orders are provisional."""
    depot, action = entries[0].order.depot, "drivers to their buses; the line follows"
    text = f"{depot or 'Any depot'}: drivers to {counted(len(entries), 'bus')}; the line follows"
    return worded("ready", entries, action, now, text=text, depot=depot)
