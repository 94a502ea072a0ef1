"""This module opens a state of version 1, and makes the account from its plans, tasks and released buses."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Literal

from pydantic import AwareDatetime

from busbridge.dispatch.account.account import Account
from busbridge.dispatch.account.entries import BusEntry, OutOfDepot, as_published, without_order
from busbridge.dispatch.account.wording import FINISH_THE_TRIP, stand_downs, worded
from busbridge.files.documents import parse_document
from busbridge.messages.plan.grouping import grouped
from busbridge.messages.plan.instructions import InstructionKind
from busbridge.messages.plan.loans import Loan
from busbridge.messages.plan.model import Plan
from busbridge.messages.record import IssuedInstruction, Record, Task
from busbridge.messages.status import OutOfService
from busbridge.messages.wording.instructions import order_in_words
from busbridge.runtime.lifecycle.state import State


@dataclass(frozen=True)
class _Released:
    bus_id: str
    station: str
    at: AwareDatetime
    loan: Loan | None = None


class _Version1(State):
    version: Literal[1]  # type: ignore[assignment]
    out_of_service: dict[str, OutOfService] = {}
    vehicles: dict[str, str] = {}
    released: dict[str, _Released] = {}


def from_version_1(text: bytes, source: object) -> State:
    old = parse_document(_Version1, text, source)
    entries = {entry.bus_id: entry for entry in (*_stood_down(old), *_at_work(old))}
    issued = [each for record in old.records.values() for each in _issued(record, old.plans(), entries)]
    kept = {name: getattr(old, name) for name in State.model_fields if name != "version"}
    kept["records"] = {name: record.replace(tasks=()) for name, record in old.records.items()}
    kept["account"] = Account(entries, tuple(issued), old.out_of_service, old.vehicles)
    return State(**kept)


def _at_work(old: _Version1) -> Iterator[BusEntry]:
    tasks = {task.bus_id: task for record in old.records.values() for task in record.tasks}
    for plan in old.plans().values():
        for order in plan.assignments:
            entry, task = as_published(plan, order), tasks.get(order.bus_id)
            yield replace(entry, since_revision=task.revision) if task else entry


def _stood_down(old: _Version1) -> Iterator[BusEntry]:
    """Those that were released, are still to be told so, or are on their way back to a route."""
    last = [retired.last.plan for retired in old.retired.values() if retired.last and retired.last.plan]
    ended = {order.bus_id: as_published(plan, order) for plan in last for order in plan.assignments}
    loans = {loan.bus_id: (key, loan) for key, plan in old.plans().items() for loan in plan.loans}
    tasks = {t.bus_id: (key, t) for key, r in old.records.items() for t in r.tasks if t.kind == "release"}
    for bus_id in dict.fromkeys([*old.released, *tasks, *loans]):
        gone, (key, task) = old.released.get(bus_id), tasks.get(bus_id, ("", None))
        lender, loan = loans.get(bus_id, ("", None))
        loan = loan or (gone.loan if gone else None)
        moments = (task and task.due_at, gone and gone.at, loan and loan.until)
        entry = ended.get(bus_id) or without_order(key or lender, bus_id, task.depot if task else None)
        yield replace(
            entry,
            since_revision=task.revision if task else entry.since_revision,
            stood_down_at=next(at for at in moments if at),
            out=OutOfDepot(gone.station, gone.at, gone.at) if gone else None,
            called=task is not None,
            borrowed=loan is not None,
            loan=loan,
        )


def _issued(
    record: Record, plans: Mapping[str, Plan], entries: Mapping[str, BusEntry]
) -> Iterator[IssuedInstruction]:
    """Tasks of one kind, revision and time become instructions, and keep their marks."""
    alike: dict[tuple[datetime, int, str], list[Task]] = defaultdict(list)
    for task in (task for task in record.tasks if task.bus_id in entries):
        if (task.kind == "release") == bool(entries[task.bus_id].stood_down_at):
            alike[task.due_at, task.revision, task.kind].append(task)
    for (due_at, revision, _), tasks in sorted(alike.items()):
        marks = {task.bus_id: task.passed_on for task in tasks if task.passed_on}
        for each in _in_words(tasks, plans.get(record.incident_id), entries):
            own = {bus_id: mark for bus_id, mark in marks.items() if bus_id in each.bus_ids}
            yield each.replace(revision=revision, due_at=due_at, marks=own)


def _in_words(
    tasks: Sequence[Task], plan: Plan | None, entries: Mapping[str, BusEntry]
) -> Iterator[IssuedInstruction]:
    at = tasks[0].due_at
    if tasks[0].kind == "release" or plan is None:
        zone = plan.zone if plan else UTC
        yield from stand_downs([entries[task.bus_id] for task in tasks], (), at, zone, FINISH_THE_TRIP)
        return
    kinds: dict[str, InstructionKind] = {
        t.bus_id: "change" if t.kind == "change" else "borrow" if t.bus_id in plan.borrowed else "call"
        for t in tasks
    }
    for each in grouped(plan, kinds, at):
        own = [entries[bus_id] for bus_id in each.bus_ids]
        action = order_in_words(plan, own[0].order)
        yield worded(each.kind, own, action, at, text=each.text, depot=each.depot, line_id=each.line_id)
