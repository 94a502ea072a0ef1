"""This module enters a plan in the account, and works out what must be said to put it into effect."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from math import ceil

from busbridge.dispatch.account.account import Account
from busbridge.dispatch.account.entries import BusEntry, OutOfDepot, as_published, without_order
from busbridge.dispatch.account.wording import FINISH_THE_TRIP, readying, stand_downs, worded
from busbridge.dispatch.tracking.observed import Observed
from busbridge.messages.plan.grouping import grouped, kind_of
from busbridge.messages.plan.instructions import GIVE_ORDERS, Instruction, InstructionKind
from busbridge.messages.plan.loans import Loan
from busbridge.messages.plan.model import Assignment, Plan, PlanLine
from busbridge.messages.plan.same_work import same_work, stops_changed
from busbridge.messages.record import IssuedInstruction
from busbridge.messages.wording.instructions import order_in_words
from busbridge.messages.wording.loans import return_words
from busbridge.messages.words import listed

NEXT_PLAN_WITHIN = timedelta(minutes=1)
"""An instruction waits no longer for a plan that might replace it."""
SOON = timedelta(minutes=10)
"""A revision's calls that are due within this are passed on in one go, and before its stand-downs."""
_SURE_SHARE = 2 / 3
"""Of the buses that a provisional plan calls from a depot at once, those that the final one hardly drops."""


def revised(
    account: Account,
    plan: Plan,
    now: datetime,
    observed: Observed | None = None,
    moving: Collection[str] = (),
) -> tuple[Account, Plan]:
    """The account once the plan is published, and the plan with all its instructions.

    `moving` are the buses that other incidents take in the same step, and that hear only of that.
    """
    return _Revision(account, plan, now, observed or Observed(), moving).entered()


def account_of(plans: Iterable[Plan], now: datetime) -> Account:
    """An account from published plans alone, for when none was kept."""
    account = Account()
    for plan in plans:
        at = plan.made_at or now
        known = [as_published(plan, order) for order in plan.assignments if _was_given_before(plan, order)]
        for loan in (loan for loan in plan.loans if loan.returning):
            entry = without_order(str(plan.incident_id), loan.bus_id, None)
            known.append(replace(entry, stood_down_at=at, borrowed=True, loan=loan))
        account, _ = revised(account.entered(known, ()), plan, at)
    return account.brought_to(now, (), ())


def listed_in(
    plan: Plan, instructions: Sequence[IssuedInstruction], now: datetime
) -> tuple[list[IssuedInstruction], tuple[Instruction, ...]]:
    """The instructions numbered for this revision, as the account keeps them and as the plan states them."""
    numbered = [
        each.replace(number=n, id=f"{plan.revision}-{n}", revision=plan.revision)
        if each.issued_at == now
        else each.replace(number=n)
        for n, each in enumerate(instructions, start=1)
    ]
    return numbered, tuple(Instruction.model_validate(dict(each)) for each in numbered)


class _Revision:
    """One plan set against the account, bus by bus."""

    def __init__(
        self, account: Account, plan: Plan, now: datetime, observed: Observed, moving: Collection[str]
    ) -> None:
        self.account, self.plan, self.now, self.observed, self.moving = account, plan, now, observed, moving
        self.incident_id, self.zone = str(plan.incident_id), plan.zone
        self.lines = {line.id: line.without_streets for line in plan.lines}
        self.orders = {order.bus_id: order for order in plan.assignments}
        self.loans = {loan.bus_id: loan for loan in plan.loans}
        self.same = {bus_id for bus_id, order in self.orders.items() if self._is_same(order)}
        self.entries = {bus_id: self._ordered(order) for bus_id, order in self.orders.items()}
        own = (bus_id for bus_id, entry in account.entries.items() if entry.incident_id == self.incident_id)
        self.entries |= {bus_id: self._dropped(bus_id) for bus_id in own if bus_id not in self.orders}

    def entered(self) -> tuple[Account, Plan]:
        giving, skips, notes = self._giving(), list(self._skips()), [*self._renewals(), *self._stand_downs()]
        soon = [each for each in giving if each.due_at <= self.now + SOON]
        issued, stated = listed_in(self.plan, [*skips, *soon, *notes, *giving[len(soon) :]], self.now)
        if self.plan.provisional:
            issued = self._awaiting_the_final_plan(issued)
        numbers = {bus: each.number for each in stated if each.kind in GIVE_ORDERS for bus in each.bus_ids}
        orders = [o.replace(instruction=numbers.get(o.bus_id)) for o in self.plan.assignments]
        plan = self.plan.replace(instructions=stated, assignments=tuple(orders))
        return self.account.noting_letters(self.now).entered(self.entries.values(), issued), plan

    def _is_same(self, order: Assignment) -> bool:
        was = self.account.in_force(order.bus_id)
        if was is None or was.incident_id != self.incident_id:
            return False
        unheard = order.bus_id in self.account.held_back and was is self.account.entries[order.bus_id]
        if unheard and was.line.id != order.line_id:
            return False  # The line's letter may have gone to another.
        if was.line.code and was.line.code != self.lines[order.line_id].code:
            return False  # As when two lines have become one: the driver must show another letter.
        set_out = order.bus_id in self.observed.on_road
        return same_work(was.order, was.line, order, self.lines[order.line_id], set_out=set_out)

    def _ordered(self, order: Assignment) -> BusEntry:
        bus_id, was = order.bus_id, self.account.in_force(order.bus_id)
        goes_on = was and bus_id in self.same and not was.stood_down_at
        return BusEntry(
            incident_id=self.incident_id,
            line=self.lines[order.line_id],
            order=order,
            since_revision=was.since_revision if was and goes_on else self.plan.revision,
            out=self._out(order, was),
            called=self.account.needs_standing_down(bus_id, self.now),
            borrowed=bus_id in self.loans,
            loan=self.loans.get(bus_id),
        )

    def _out(self, order: Assignment, was: BusEntry | None) -> OutOfDepot | None:
        """Where its earlier orders leave it. One that was on its way home is first to come back."""
        out = self.account.next_free(order.bus_id, self.now, self.observed)
        if not (order.leave_from and order.leave_at):
            return out
        if was and not was.stood_down_at and out and out.station == order.leave_from:
            at = min(max(out.at, self.now), order.leave_at)
            return OutOfDepot(out.station, at, at, out.line)
        return OutOfDepot(order.leave_from, order.leave_at, order.leave_at, out.line if out else None)

    def _dropped(self, bus_id: str) -> BusEntry:
        entry = self.account.stood_down(bus_id, self.plan.revision, self.now, self.observed)
        duty = self.account.duty(bus_id, self.now, self.observed)
        # A bus that is on the last trip of its order goes home without another word.
        done = duty and not duty.until and not entry.borrowed and duty.goes_home(self.now)
        loan = self.loans.get(bus_id, entry.loan)
        return replace(entry, incident_id=self.incident_id, called=entry.called and not done, loan=loan)

    def _giving(self) -> list[IssuedInstruction]:
        """The search's own instructions where they fit what drivers have heard, and others for the rest."""
        kinds = {bus_id: kind for bus_id in self.orders if (kind := self._kind(bus_id))}
        given = [
            each
            for each in self.plan.instructions
            if each.kind in GIVE_ORDERS and all(self._fits(each.kind, bus_id) for bus_id in each.bus_ids)
        ]
        covered = {bus_id for each in given for bus_id in each.bus_ids}
        resumed = [bus_id for bus_id in kinds if bus_id not in covered and self._resumes(bus_id)]
        rest = {bus_id: kind for bus_id, kind in kinds.items() if bus_id not in {*covered, *resumed}}
        issued = [self._issued(each) for each in (*given, *grouped(self.plan, rest, self.now))]
        for line in self.plan.lines:
            if not (own := [self.entries[bus] for bus in resumed if self.orders[bus].line_id == line.id]):
                continue
            action = f"the stand-down is cancelled; carry on with line {line.code} as before"
            issued.insert(0, worded("change", own, action, self.now, line_id=line.id))
        return sorted(issued, key=lambda each: each.due_at)

    def _kind(self, bus_id: str) -> InstructionKind | None:
        """None: its driver has this order already."""
        if self.account.is_told(bus_id, self.now):
            return None if bus_id in self.same else "change"
        return kind_of(self.plan, self.orders[bus_id])

    def _fits(self, kind: InstructionKind, bus_id: str) -> bool:
        """A driver may have been called while the search ran."""
        return bus_id in self.orders and (kind == "change" or not self.account.is_told(bus_id, self.now))

    def _resumes(self, bus_id: str) -> bool:
        was = self.account.in_force(bus_id)
        return bool(was and was.stood_down_at and was.out and not was.borrowed and bus_id in self.same)

    def _issued(self, instruction: Instruction) -> IssuedInstruction:
        return IssuedInstruction(
            **dict(instruction),
            id="",
            incident_id=self.incident_id,
            revision=self.plan.revision,
            issued_at=self.now,
            action=order_in_words(self.plan, *(self.orders[bus_id] for bus_id in instruction.bus_ids)),
        )

    def _skips(self) -> Iterator[IssuedInstruction]:
        """For every bus that shows a line's letter, also if this is its last trip on that line."""
        barred, lettered = set(self.plan.steering.barred_stations), {x.code: x for x in self.plan.lines}
        found: dict[tuple[str, str], list[BusEntry]] = defaultdict(list)
        for bus_id, entry in self.entries.items():
            if (line := self._shown_by(bus_id)) is None:
                continue
            lost = [name for stop, name in zip(line.stops, line.stop_names, strict=True) if stop in barred]
            stays = bus_id in self.same and line.code == entry.line.code
            if (stays and (change := stops_changed(line, entry.line))) or (
                lost and not self._has_heard_of(bus_id, change := f"skips {listed(lost, most=12)}")
            ):
                found[line.code, change].append(entry)
        for code, change in self.plan.route_changes:
            if own := [entry for bus_id, entry in self.entries.items() if self._drives(bus_id, code)]:
                found[code, change] = own
        for (code, change), own in sorted(found.items(), key=lambda item: item[0]):
            text, line = f"Line {code} {change}", lettered.get(code)
            yield worded("skip", own, text, self.now, text=text, line_id=line.id if line else None)

    def _drives(self, bus_id: str, code: str) -> bool:
        """Whether its driver has that line's route, even if this plan gives the bus other work."""
        was, shown = self.account.in_force(bus_id), self._shown_by(bus_id)
        told = was and was.incident_id == self.incident_id and self.account.is_told(bus_id, self.now)
        return bool((shown and shown.code == code) or (was and told and was.line.code == code))

    def _shown_by(self, bus_id: str) -> PlanLine | None:
        """The line that its driver is working, or is on the way to."""
        was, out = self.account.in_force(bus_id), self.account.next_free(bus_id, self.now, self.observed)
        if was is None or was.incident_id != self.incident_id or bus_id in self.account.out_of_service:
            return None
        if bus_id in self.same and self.account.is_told(bus_id, self.now):
            return was.line
        return out.line if out and self.now < out.at == out.turns_home_at else None

    def _has_heard_of(self, bus_id: str, change: str) -> bool:
        skips = (each for each in self.account.issued if each.kind == "skip" and not each.waits_until)
        return any(bus_id in each.bus_ids and each.text.endswith(change) for each in skips)

    def _renewals(self) -> Iterator[IssuedInstruction]:
        for bus_id, loan in self.loans.items():
            was = self.account.in_force(bus_id)
            if bus_id in self.orders and self._kind(bus_id) is None and was and _is_renewed(was.loan, loan):
                entry, back = self.entries[bus_id], return_words(loan, self.zone).removesuffix(".")
                action = f"stay on line {entry.line.code}. {back}"
                yield worded("renew", [entry], action, self.now, line_id=entry.line.id)

    def _stand_downs(self) -> Iterator[IssuedInstruction]:
        """For the buses that it drops, and those taken out of service since the last revision."""
        for each in self.account.instructions(self.incident_id):
            owed = each.kind == "stand_down" and not each.number and not each.marks
            if owed and not self.plan.provisional and self.orders.keys().isdisjoint(each.bus_ids):
                yield each
        dropped = [
            entry
            for bus_id, entry in self.entries.items()
            if entry.stood_down_at and entry.called and bus_id not in self.moving
            if not self.account.has_stand_down(bus_id)
        ]
        stopping = {entry.line.code for entry in dropped} - {line.code for line in self.plan.lines}
        if self.moving:
            stopping -= {self.entries[bus_id].line.code for bus_id in self.moving if bus_id in self.entries}
        yield from stand_downs(dropped, stopping, self.now, self.zone, FINISH_THE_TRIP)

    def _awaiting_the_final_plan(self, issued: Sequence[IssuedInstruction]) -> list[IssuedInstruction]:
        """All is held back but a station to skip, and drivers go to their buses meanwhile."""
        wait = {"waits_until": self.now + NEXT_PLAN_WITHIN}
        issued = [each if each.kind == "skip" else each.replace(**wait) for each in issued]
        for bus_id in (bus_id for each in issued if each.waits_until for bus_id in each.bus_ids):
            self.entries[bus_id] = replace(self.entries[bus_id], earlier=self.account.in_force(bus_id))
        by_depot: dict[str | None, list[BusEntry]] = defaultdict(list)
        for each in (each for each in issued if each.kind == "call" and each.due_at <= self.now + SOON):
            by_depot[each.depot] += (
                self.entries[bus] for bus in each.bus_ids if not self.entries[bus].called
            )
        sure = (own[: ceil(_SURE_SHARE * len(own))] for own in by_depot.values() if own)
        return [*(readying(own, self.now).replace(**wait) for own in sure), *issued]


def _is_renewed(old: Loan | None, new: Loan) -> bool:
    return old is not None and (old.until, old.back_at) != (new.until, new.back_at)


def _was_given_before(plan: Plan, order: Assignment) -> bool:
    return order.instruction is None if plan.instructions else order.unchanged
