"""This module holds the account: what can be read from it, and the changes that need no plan."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, tzinfo
from functools import cached_property
from typing import Literal, TypeVar

from busbridge.dispatch.account.entries import BusEntry, LetterInUse, OutOfDepot
from busbridge.dispatch.account.superseding import for_someone, replaced, superseded, unsaid_dropped, without
from busbridge.dispatch.account.wording import not_needed, taken_out
from busbridge.dispatch.fleet.duties import Duty
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.plan.instructions import GIVE_ORDERS, InstructionKind
from busbridge.messages.plan.loans import Loan, broken_down, given_back, mended
from busbridge.messages.plan.model import PlanLine
from busbridge.messages.record import IssuedInstruction, Signed, Task
from busbridge.messages.status import OutOfService

PRESUMED_SAID = timedelta(minutes=1)
"""A call that has been due for so long may have been made without being marked."""
_LETTER_SHOWN = timedelta(minutes=15)
"""After its last trip on a line, a driver may still answer to its letter."""
_FREED_FOR = timedelta(hours=2)
_UNMARKED_KEPT = timedelta(hours=22)
_NOTHING_SEEN = Observed()

Value = TypeVar("Value")


@dataclass(frozen=True)
class Account:
    """An account holds every bus of one network that is not simply at its depot or on its route.

    It is never changed in place: each change gives a new account, so a plan that is only proposed or
    previewed can be tried against it. It holds one entry for a bus, whichever incident has it, and at most
    one instruction that gives or withdraws that bus's order.
    """

    entries: dict[str, BusEntry] = field(default_factory=dict)
    """By bus id."""
    issued: tuple[IssuedInstruction, ...] = ()
    out_of_service: dict[str, OutOfService] = field(default_factory=dict)
    vehicles: dict[str, str] = field(default_factory=dict)
    """By bus id, the vehicle that a dispatcher says took its order."""
    freed: dict[str, Signed] = field(default_factory=dict)
    """The buses that a dispatcher says are not on the routes that they report."""
    letters: dict[str, LetterInUse] = field(default_factory=dict)
    """By letter, the lines that were running at the latest revisions."""

    def in_force(self, bus_id: str) -> BusEntry | None:
        """The entry that the bus goes by: not a provisional order that nobody has been asked to pass on."""
        entry = self.entries.get(bus_id)
        return entry.earlier or entry if entry else None

    def is_told(self, bus_id: str, now: datetime) -> bool:
        """Whether its driver has the order in force, or may have."""
        entry = self.in_force(bus_id)
        if entry is None or entry.stood_down_at:
            return False
        given = (each for each in self._heard(bus_id) if each.kind in GIVE_ORDERS)
        if (giving := next(given, None)) is None or bus_id in giving.marks:
            return True
        presumed_at = giving.due_at + PRESUMED_SAID * (giving.kind != "change")
        return not giving.waits_until and min(presumed_at, entry.order.leave_at or presumed_at) <= now

    def needs_standing_down(self, bus_id: str, now: datetime) -> bool:
        """Its driver has been set to work, and is not known to have been told to stop."""
        entry = self.in_force(bus_id)
        if entry and entry.stood_down_at:
            return entry.called and not any(bus_id in each.marks for each in self._stand_downs_of(bus_id))
        return entry is not None and (entry.called or self.is_told(bus_id, now))

    def has_stand_down(self, bus_id: str) -> bool:
        """An instruction to stop has been issued for it, and is not waiting for a plan."""
        return any(not each.waits_until or bus_id in each.marks for each in self._stand_downs_of(bus_id))

    def duty(self, bus_id: str, now: datetime, observed: Observed = _NOTHING_SEEN) -> Duty | None:
        """Its order in force, or the one that was last withdrawn."""
        entry = self.in_force(bus_id)
        return entry.duty(self.is_told(bus_id, now), observed) if entry else None

    def next_free(self, bus_id: str, now: datetime, observed: Observed = _NOTHING_SEEN) -> OutOfDepot | None:
        """None for a bus that has not left its depot or its route."""
        entry, duty = self.in_force(bus_id), self.duty(bus_id, now, observed)
        return entry.next_free(duty, now) if entry and duty else None

    def given_back(self, bus_id: str, now: datetime, observed: Observed = _NOTHING_SEEN) -> Loan | None:
        """Its loan if it is released now, or has been. None if its route is not without it."""
        entry = self.in_force(bus_id)
        if entry is None or (loan := entry.loan) is None:
            return None
        if bus_id in observed.on_routes and not loan.returning:
            return None  # It kept to its route.
        out = None if bus_id in observed.absent else self.next_free(bus_id, now, observed)
        if bus_id in self.out_of_service:
            back = broken_down(loan, now)
        else:
            back = given_back(loan, now, max(out.at, now) if out else now)
        return back if back and now < back.back_at else None

    def going_back(
        self, incident_id: str, kept: Collection[str], now: datetime, seen: Observed
    ) -> list[Loan]:
        """The loans of the incident's borrowed buses, if all but those `kept` are released now."""
        own = (bus for bus, entry in self.entries.items() if entry.incident_id == incident_id)
        return [loan for bus in own if bus not in kept and (loan := self.given_back(bus, now, seen))]

    def lines_on_show(self, now: datetime) -> Iterator[tuple[str, PlanLine]]:
        """The lines whose letters drivers may have, each with the incident that has the bus."""
        yield from ((e.incident_id, e.line) for e in self.letters.values() if now < e.at + _LETTER_SHOWN)
        for entry in self.entries.values():
            for each in filter(None, (entry.earlier, entry)):
                if each.stood_down_at is None:
                    yield each.incident_id, each.line
                if each.out and each.out.line and now < each.out.at + _LETTER_SHOWN:
                    yield each.incident_id, each.out.line

    def instructions(self, incident_id: str) -> tuple[IssuedInstruction, ...]:
        """The incident's, in the order of passing on, less what a provisional plan is about to replace."""
        unsure = {bus_id for bus_id, entry in self.entries.items() if entry.earlier}
        own = (each for each in self.issued if each.incident_id == incident_id)
        return for_someone(each if each.waits_until else replaced(each, unsure) for each in own)

    def tasks(self, incident_id: str) -> tuple[Task, ...]:
        """For each bus the first instruction that is not marked, or else the last."""
        tasks: dict[str, Task] = {}
        for each in (each for each in self.instructions(incident_id) if each.kind != "ready"):
            for bus_id in (bus for bus in each.bus_ids if bus not in tasks or tasks[bus].passed_on):
                entry = self.entries[bus_id]
                tasks[bus_id] = Task(
                    bus_id=bus_id,
                    depot=entry.order.depot,
                    kind=_task_kind(each.kind),
                    revision=entry.since_revision if each.kind in GIVE_ORDERS else each.revision,
                    due_at=each.due_at,
                    passed_on=each.marks.get(bus_id),
                )
        return tuple(tasks.values())

    def entered(self, entries: Iterable[BusEntry], instructions: Sequence[IssuedInstruction]) -> "Account":
        """With new entries, and with instructions that replace what their buses were still to be told.

        An entry that has an `earlier` one replaces nothing until its instruction is to be said.
        """
        new = {entry.bus_id: entry for entry in entries}
        issued = [unsaid_dropped(each, new.keys()) if each.waits_until else each for each in self.issued]
        dropped = {bus_id for bus_id, entry in new.items() if entry.stood_down_at and not entry.earlier}
        issued = [
            each if each.kind == "stand_down" else replaced(each, dropped) for each in for_someone(issued)
        ]
        firm = {bus_id for bus_id, entry in new.items() if not entry.earlier}
        issued = superseded(issued, instructions, firm)
        return replace(self, entries=self.entries | new, issued=for_someone([*issued, *instructions]))

    def noting_letters(self, now: datetime) -> "Account":
        """Before orders change, so that the letter of a line that stops goes to no other for a while."""
        running = (e for bus in self.entries if (e := self.in_force(bus)) and not e.stood_down_at)
        recent = {code: each for code, each in self.letters.items() if now < each.at + _LETTER_SHOWN}
        return replace(
            self, letters=recent | {e.line.code: LetterInUse(e.incident_id, e.line, now) for e in running}
        )

    def letting_stand(self, incident_id: str) -> "Account":
        """No plan is about to replace the incident's instructions, so they are to be said."""
        waiting = [each for each in self.issued if each.incident_id == incident_id and each.waits_until]
        if not waiting:
            return self
        firm = self._made_firm(waiting, {bus_id for each in waiting for bus_id in each.bus_ids})
        own = (each.replace(waits_until=None) if each in waiting else each for each in firm.issued)
        issued = (each for each in own if each.kind != "ready" or each.incident_id != incident_id)
        return replace(firm, issued=tuple(issued))

    def marked(
        self,
        incident_id: str,
        revision: int,
        bus_ids: Collection[str],
        instruction_id: str | None,
        mark: Signed | None,
    ) -> "Account":
        """What the dispatcher read in that revision has been passed on; with no `mark`, not after all."""
        own = [each for each in self.issued if each.incident_id == incident_id]
        named = [each for each in own if each.id == instruction_id]
        only_readied = (instruction_id or "").split("-")[1:2] == ["ready"]

        def was_read(each: IssuedInstruction, bus_id: str) -> bool:
            if named or only_readied:
                return each in named
            if each.kind in GIVE_ORDERS:
                return self.entries[bus_id].since_revision <= revision
            return each.kind != "ready" and instruction_id is None and each.revision <= revision

        account = self
        for each in own:
            if read := [bus_id for bus_id in each.bus_ids if bus_id in bus_ids and was_read(each, bus_id)]:
                account = account._with_marks(each.id, incident_id, read, mark)
        return (
            account._called_meanwhile(incident_id, revision, bus_ids, only_readied, mark) if mark else account
        )

    def taking_out(self, bus_id: str, signed: Signed, zone: tzinfo) -> "Account":
        """The bus loses its order at once, without waiting for a plan that does without it."""
        out = OutOfService(bus_id=bus_id, by=signed.by, at=signed.at)
        account, now = replace(self, out_of_service=self.out_of_service | {bus_id: out}), signed.at
        if bus_id in self.out_of_service or (entry := self.in_force(bus_id)) is None:
            return account
        down = account.stood_down(bus_id, entry.since_revision, now, _NOTHING_SEEN)
        tell = self.needs_standing_down(bus_id, now) or down.loan
        return account.entered([down], [taken_out(down, now, zone)] if tell else [])

    def putting_back(self, bus_id: str, now: datetime) -> "Account":
        entries = dict(self.entries)
        if (entry := entries.get(bus_id)) and entry.loan:
            entries[bus_id] = replace(entry, loan=mended(entry.loan, now))
        return replace(self, entries=entries, out_of_service=_less(self.out_of_service, bus_id))

    def with_vehicle(self, bus_id: str, vehicle: str | None) -> "Account":
        """A vehicle stands for one bus."""
        others = {bus: each for bus, each in self.vehicles.items() if bus != bus_id and each != vehicle}
        return replace(self, vehicles=others | {bus_id: vehicle} if vehicle else others)

    def freeing(self, bus_id: str, signed: Signed | None) -> "Account":
        return replace(self, freed=self.freed | {bus_id: signed} if signed else _less(self.freed, bus_id))

    def brought_to(self, now: datetime, active: Collection[str], recorded: Collection[str]) -> "Account":
        """After time has passed: waits are over, and buses that are home and told so are forgotten."""
        account = self
        for each in self.issued:
            if each.waits_until and each.waits_until <= now:
                account = account.letting_stand(each.incident_id)
        home = {
            bus_id
            for bus_id, entry in account.entries.items()
            if entry.home_by and entry.home_by <= now
            if entry.incident_id not in recorded
            or entry.home_by + _UNMARKED_KEPT <= now
            or not account.needs_standing_down(bus_id, now)
        }
        if home:
            entries = {bus_id: entry for bus_id, entry in account.entries.items() if bus_id not in home}
            account = replace(
                account, entries=entries, issued=for_someone(without(i, home) for i in account.issued)
            )
        if not active and (account.vehicles or account.freed or account.letters):
            account = account.noting_letters(now)
            freed = {bus_id: each for bus_id, each in account.freed.items() if now - each.at < _FREED_FOR}
            account = replace(account, vehicles={}, freed=freed)
        return account

    def stood_down(self, bus_id: str, revision: int, now: datetime, observed: Observed) -> BusEntry:
        """The entry that the bus would have if its order were withdrawn now."""
        entry = self.in_force(bus_id)
        assert entry
        loan = self.given_back(bus_id, now, observed)
        if entry.stood_down_at:
            return replace(entry, loan=loan)
        out = None if bus_id in observed.absent else self.next_free(bus_id, now, observed)
        called = self.needs_standing_down(bus_id, now)
        return replace(entry, since_revision=revision, stood_down_at=now, out=out, called=called, loan=loan)

    @cached_property
    def held_back(self) -> frozenset[str]:
        """The buses whose provisional orders are neither to be said yet nor marked as said."""
        waiting = (each for each in self.issued if each.waits_until and each.kind in GIVE_ORDERS)
        return frozenset(bus_id for each in waiting for bus_id in each.unmarked)

    @cached_property
    def _by_bus(self) -> Mapping[str, Sequence[IssuedInstruction]]:
        found: dict[str, list[IssuedInstruction]] = {}
        for each in self.issued:
            for bus_id in each.bus_ids:
                found.setdefault(bus_id, []).append(each)
        return found

    def _heard(self, bus_id: str) -> Iterator[IssuedInstruction]:
        """The instructions that belong to its entry in force."""
        provisional = self.entries[bus_id].earlier is not None
        return (each for each in self._by_bus.get(bus_id, ()) if not (provisional and each.waits_until))

    def _stand_downs_of(self, bus_id: str) -> Iterator[IssuedInstruction]:
        return (each for each in self._heard(bus_id) if each.kind == "stand_down")

    def _with_marks(self, id_: str, incident_id: str, buses: Sequence[str], mark: Signed | None) -> "Account":
        old = next(each for each in self.issued if (each.id, each.incident_id) == (id_, incident_id))
        marks = {bus_id: each for bus_id, each in old.marks.items() if bus_id not in buses}
        marks = dict.fromkeys(buses, mark) | old.marks if mark else marks
        new = old.replace(marks=marks)
        account = replace(self, issued=tuple(new if each is old else each for each in self.issued))
        return account._made_firm([new], buses) if mark and new.waits_until else account

    def _made_firm(self, instructions: Sequence[IssuedInstruction], bus_ids: Collection[str]) -> "Account":
        """These buses now go by their provisional orders."""
        firm = {bus_id: replace(self.entries[bus_id], earlier=None) for bus_id in bus_ids}
        unsure = {bus_id for bus_id in bus_ids if self.entries[bus_id].earlier}
        older = superseded([each for each in self.issued if not each.waits_until], instructions, unsure)
        waiting = (each for each in self.issued if each.waits_until)
        return replace(self, entries=self.entries | firm, issued=for_someone([*older, *waiting]))

    def _called_meanwhile(
        self, incident_id: str, revision: int, bus_ids: Collection[str], only_readied: bool, mark: Signed
    ) -> "Account":
        """A driver who was sent to a bus, or given an order that has since changed, must be told to stop."""
        own = (self.entries[bus_id] for bus_id in bus_ids if bus_id in self.entries)
        called = [
            replace(entry, called=True, earlier=None if entry.stood_down_at else entry.earlier)
            for entry in own
            if entry.incident_id == incident_id and not entry.called
            if only_readied or entry.since_revision > revision
        ]
        account = replace(self, entries=self.entries | {entry.bus_id: entry for entry in called})
        dropped = [entry for entry in called if entry.stood_down_at]
        return account.entered(dropped, [not_needed(dropped, mark.at)]) if dropped else account


def _less(table: Mapping[str, Value], key: str) -> dict[str, Value]:
    return {name: value for name, value in table.items() if name != key}


def _task_kind(kind: InstructionKind) -> Literal["call", "change", "release"]:
    return "call" if kind in ("call", "borrow") else "release" if kind == "stand_down" else "change"
