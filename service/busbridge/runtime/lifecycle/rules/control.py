"""This module carries out the commands that take charge of a plan. Each raises InputError to refuse."""

from dataclasses import replace
from datetime import UTC

from busbridge.errors import InputError
from busbridge.messages.choices import check_stations, steered
from busbridge.messages.commands import (
    Approve,
    AssignVehicle,
    FreeBus,
    PassOn,
    Previewed,
    SetBusService,
    Steer,
)
from busbridge.messages.record import Record, Signed
from busbridge.messages.words import counted, listed
from busbridge.runtime.lifecycle.draft import Draft
from busbridge.runtime.lifecycle.records import amend, note_command
from busbridge.runtime.lifecycle.rules.approval import let_go

MOST_OUT_OF_SERVICE = 500


def steer(draft: Draft, command: Steer, signed: Signed) -> None:
    record = _record(draft, command.incident_id)
    if draft.network:
        check_stations(command, draft.network)
    plans = (draft.state.incidents[record.incident_id].plan, record.held.plan if record.held else None)
    lines = [line for plan in plans if plan for line in plan.lines]
    choices = steered(record.choices, command, signed, lines, draft.network)
    kept = {choice.id for choice in choices}
    news = [f"Undone: {choice.text}" for choice in record.choices if choice.id not in kept]
    news += [choice.text for choice in choices if choice not in record.choices]
    if news:
        # The lines of an approved plan that is being brought up to date might not fit the new choices.
        approval = record.approval and record.approval.replace(lines=())
        amend(draft, record.incident_id, choices=choices, approval=approval)
        note_command(draft, record.incident_id, signed, ". ".join(news))
        draft.unsettle(record.incident_id)


def approve(draft: Draft, command: Approve, signed: Signed) -> None:
    held = _record(draft, command.incident_id).held
    if held is None:
        raise InputError("action", f"incident {command.incident_id} has no plan that waits for approval")
    if command.proposal not in (None, held.number):
        raise InputError("action", "the held plan has changed since it was read; read it again")
    note_command(draft, command.incident_id, signed, f"Approved {counted(held.plan.buses, 'bus')}")
    let_go(draft, draft.state.incidents[command.incident_id], held, signed)


def keep_lines(draft: Draft, previewed: Previewed | None) -> None:
    """After a command that brings a new plan."""
    for incident_id, tracked in draft.state.incidents.items():
        if previewed and previewed.incident_id == incident_id and not tracked.settled:
            draft.state.incidents[incident_id] = replace(tracked, previewed=previewed.lines)


def pass_on(draft: Draft, command: PassOn, signed: Signed) -> None:
    """Stand-downs are marked after the incident has ended, for as long as its record is kept."""
    state, incident_id = draft.state, command.incident_id
    if incident_id not in state.records:
        raise InputError("action", f"there is no incident {incident_id}")
    before, mark = state.account, None if command.undo else signed
    state.account = before.marked(
        incident_id, command.revision, {*command.bus_ids}, command.instruction, mark
    )
    marks = {each.id: each.marks.keys() for each in before.instructions(incident_id)}
    for each in state.account.instructions(incident_id):
        if buses := [bus for bus in each.bus_ids if (bus in each.marks) != (bus in marks.get(each.id, ()))]:
            what = "Not passed on after all" if command.undo else "Passed on"
            whom = "" if len(buses) == len(each.bus_ids) else f" to {listed(buses, 12)}"
            note_command(draft, incident_id, signed, f"{what}{whom}: “{each.text}”")
    # The solve in progress takes these drivers to have heard nothing, and would change their orders freely.
    newly_told = (
        state.account.is_told(bus, draft.now) > before.is_told(bus, draft.now) for bus in command.bus_ids
    )
    if state.job and incident_id in state.job.due and any(newly_told):
        state.job = None


def set_bus_service(draft: Draft, command: SetBusService, signed: Signed) -> None:
    state, bus_id = draft.state, command.bus_id
    if command.in_service:
        if bus_id in state.account.out_of_service:
            state.account = state.account.putting_back(bus_id, draft.now)
            _offer_again(draft, signed, f"Bus {bus_id} is back in service")
        return
    if len(state.account.out_of_service) >= MOST_OUT_OF_SERVICE:
        raise InputError("action", f"{MOST_OUT_OF_SERVICE} buses are out of service already")
    state.account = state.account.taking_out(bus_id, signed, draft.network.timezone if draft.network else UTC)
    # The solve in progress may be about to give it an order.
    state.job = None
    for incident_id, tracked in list(state.incidents.items()):
        held = state.records[incident_id].held
        plans = [plan for plan in (tracked.plan, *((held.plan, *held.along) if held else ())) if plan]
        if any(each.bus_id == bus_id for plan in plans for each in plan.assignments) or any(
            loan.bus_id == bus_id for plan in plans for loan in plan.loans
        ):
            note_command(draft, incident_id, signed, f"Bus {bus_id} is out of service")
            draft.unsettle(incident_id)


def free_bus(draft: Draft, command: FreeBus, signed: Signed) -> None:
    state, bus_id = draft.state, command.bus_id
    if command.undo:
        state.account = state.account.freeing(bus_id, None)
    elif len(state.account.freed) >= MOST_OUT_OF_SERVICE:
        raise InputError("action", f"{MOST_OUT_OF_SERVICE} buses have been freed already")
    else:
        state.account = state.account.freeing(bus_id, signed)
        _offer_again(draft, signed, f"Bus {bus_id} is not on the route that it reports")


def _offer_again(draft: Draft, signed: Signed, news: str) -> None:
    draft.state.buses_freed, draft.state.job = True, None
    for incident_id in draft.state.incidents:
        note_command(draft, incident_id, signed, news)


def assign_vehicle(draft: Draft, command: AssignVehicle, signed: Signed) -> None:
    state, bus_id, vehicle = draft.state, command.bus_id, command.vehicle
    entry = state.account.entries.get(bus_id)
    holders = [entry.incident_id] if entry and not entry.stood_down_at else []
    if not holders and bus_id not in state.account.vehicles:
        raise InputError("action", f"bus {bus_id} has no order")
    state.account = state.account.with_vehicle(bus_id, vehicle)
    for incident_id in holders:
        note_command(
            draft, incident_id, signed, f"Vehicle {vehicle or bus_id} took the order of bus {bus_id}"
        )


def _record(draft: Draft, incident_id: str) -> Record:
    if incident_id not in draft.state.incidents:
        raise InputError("action", f"incident {incident_id} is not active")
    return draft.state.records[incident_id]
