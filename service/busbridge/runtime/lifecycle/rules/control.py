"""The commands by which a dispatcher takes charge of a plan. Each raises InputError to refuse."""

from busbridge.errors import InputError
from busbridge.messages.choices import check_stations, steered
from busbridge.messages.commands import Approve, AssignVehicle, PassOn, SetBusService, Steer
from busbridge.messages.record import Record, Signed
from busbridge.messages.status import OutOfService
from busbridge.messages.tasks import marked
from busbridge.messages.words import counted, listed
from busbridge.runtime.lifecycle.records import amend, note_command
from busbridge.runtime.lifecycle.rules.approval import let_go
from busbridge.runtime.lifecycle.turn import Turn

MOST_OUT_OF_SERVICE = 500


def steer(turn: Turn, command: Steer, signed: Signed) -> None:
    record = _record(turn, command.incident_id)
    if turn.network:
        check_stations(command, turn.network)
    plans = (turn.state.incidents[record.incident_id].plan, record.held.plan if record.held else None)
    lines = [line for plan in plans if plan for line in plan.lines]
    choices = steered(record.choices, command, signed, lines, turn.network)
    kept = {choice.id for choice in choices}
    news = [f"Undone: {choice.text}" for choice in record.choices if choice.id not in kept]
    news += [choice.text for choice in choices if choice not in record.choices]
    if news:
        # The lines of an approved plan that is being brought up to date might not fit the new choices.
        approval = record.approval and record.approval.model_copy(update={"lines": ()})
        amend(turn, record.incident_id, choices=choices, approval=approval)
        note_command(turn, record.incident_id, signed, ". ".join(news))
        turn.unsettle(record.incident_id)


def approve(turn: Turn, command: Approve, signed: Signed) -> None:
    held = _record(turn, command.incident_id).held
    if held is None:
        raise InputError("action", f"incident {command.incident_id} has no plan that waits for approval")
    if command.proposal not in (None, held.number):
        raise InputError("action", "the held plan has changed since it was read; read it again")
    note_command(turn, command.incident_id, signed, f"Approved {counted(held.plan.buses, 'bus')}")
    let_go(turn, turn.state.incidents[command.incident_id], held, signed)


def pass_on(turn: Turn, command: PassOn, signed: Signed) -> None:
    before = _record(turn, command.incident_id).tasks
    tasks = marked(before, set(command.bus_ids), command.revision, None if command.undo else signed)
    buses = [new.bus_id for old, new in zip(before, tasks, strict=True) if new != old]
    if buses:
        amend(turn, command.incident_id, tasks=tasks)
        what = "Not passed on after all" if command.undo else "Passed on"
        note_command(turn, command.incident_id, signed, f"{what}: the orders of {listed(buses, 12)}")


def set_bus_service(turn: Turn, command: SetBusService, signed: Signed) -> None:
    state, bus_id = turn.state, command.bus_id
    if command.in_service:
        if state.out_of_service.pop(bus_id, None):
            state.buses_freed, state.job = True, None
            for incident_id in state.incidents:
                note_command(turn, incident_id, signed, f"Bus {bus_id} is back in service")
        return
    if len(state.out_of_service) >= MOST_OUT_OF_SERVICE:
        raise InputError("action", f"{MOST_OUT_OF_SERVICE} buses are out of service already")
    state.out_of_service[bus_id] = OutOfService(bus_id=bus_id, by=signed.by, at=signed.at)
    # The solve in progress may be about to give it an order.
    state.job = None
    for incident_id, tracked in list(state.incidents.items()):
        held = state.records[incident_id].held
        plans = (tracked.plan, held.plan if held else None)
        if any(order.bus_id == bus_id for plan in plans if plan for order in plan.assignments):
            note_command(turn, incident_id, signed, f"Bus {bus_id} is out of service")
            turn.unsettle(incident_id)


def assign_vehicle(turn: Turn, command: AssignVehicle, signed: Signed) -> None:
    state, bus_id, vehicle = turn.state, command.bus_id, command.vehicle
    holders = [
        name for name, plan in state.plans().items() if any(o.bus_id == bus_id for o in plan.assignments)
    ]
    if not holders and bus_id not in state.vehicles:
        raise InputError("action", f"bus {bus_id} has no order")
    state.vehicles = {bus: each for bus, each in state.vehicles.items() if bus != bus_id and each != vehicle}
    if vehicle:
        state.vehicles[bus_id] = vehicle
    for incident_id in holders:
        note_command(turn, incident_id, signed, f"Vehicle {vehicle or bus_id} took the order of bus {bus_id}")


def _record(turn: Turn, incident_id: str) -> Record:
    if incident_id not in turn.state.incidents:
        raise InputError("action", f"incident {incident_id} is not active")
    return turn.state.records[incident_id]
