"""What a dispatcher's command does."""

import hashlib
from dataclasses import replace
from datetime import timedelta

from busbridge.alerts.closures.model import Period, Reading
from busbridge.errors import InputError
from busbridge.messages.commands import (
    Approve,
    AssignVehicle,
    Command,
    Confirm,
    Declare,
    Dismiss,
    End,
    FreeBus,
    LoadLessons,
    PassOn,
    SetBuses,
    SetBusService,
    Steer,
    Teach,
    WithdrawLesson,
)
from busbridge.messages.record import Entry, Signed
from busbridge.runtime.lifecycle.events import Commanded
from busbridge.runtime.lifecycle.lessons import change_lessons, offer
from busbridge.runtime.lifecycle.pending import upcoming
from busbridge.runtime.lifecycle.records import enter, note_command
from busbridge.runtime.lifecycle.rules.alerts import is_declared, stood_down
from busbridge.runtime.lifecycle.rules.control import (
    approve,
    assign_vehicle,
    free_bus,
    keep_lines,
    pass_on,
    set_bus_service,
    steer,
)
from busbridge.runtime.lifecycle.state import KnownAlert, Notice
from busbridge.runtime.lifecycle.turn import CommandTaken, Turn

DECLARED = "declared-"
"""How the alert id of an outage that a dispatcher declared begins."""
IDS_KEPT = 1000
NOTICES_KEPT = 5
NAME_CHARACTERS = 80
PLANNED_AHEAD = timedelta(hours=2)
"""An outage that is known of this long before it starts is works, not a failure."""


def _refusal(cause: str) -> InputError:
    return InputError("command", cause)


def obey(turn: Turn, commanded: Commanded) -> None:
    state, command = turn.state, commanded.command
    if command.id in state.command_ids:
        return
    state.command_ids = (*state.command_ids, command.id)[-IDS_KEPT:]
    refusal = commanded.objection
    try:
        if refusal is None:
            _carry_out(turn, command)
    except InputError as error:
        refusal = error.cause
    if refusal:
        text = f"A command ({command.action.kind.replace('_', ' ')}) was refused: {refusal}."
        state.notices = (*state.notices, Notice(text, turn.now))[-NOTICES_KEPT:]
        if (incident_id := getattr(command.action, "incident_id", None)) in state.incidents:
            enter(
                turn,
                incident_id,
                Entry(at=turn.now, by=command.issued_by[:NAME_CHARACTERS], kind="refused", text=text),
            )
    turn.notes.append(CommandTaken(command, refusal))


def _carry_out(turn: Turn, command: Command) -> None:
    if turn.now - command.issued_at > timedelta(minutes=turn.rules.command_ttl_min):
        raise _refusal(f"it took more than {turn.rules.command_ttl_min:g} minutes to arrive")
    signed = Signed(by=command.issued_by[:NAME_CHARACTERS], at=turn.now)
    match command.action:
        case Confirm() as confirm:
            _confirm(turn, confirm)
            what = "Corrected the closure of" if confirm.closures else "Confirmed"
            turn.rulings[confirm.alert_id] = (signed, f"{what} alert {confirm.alert_id}")
            offer(turn, confirm.alert_id, signed)
        case Dismiss(alert_id=alert_id):
            for known in _with_repeats(turn, alert_id):
                dismissed = replace(known, closures=(), ruling="dismissed")
                _stop_acting(turn, dismissed, "a dispatcher dismissed the alert")
            turn.rulings[alert_id] = (signed, f"Dismissed alert {alert_id}")
            offer(turn, alert_id, signed)
        case Teach() | WithdrawLesson() | LoadLessons() as action:
            change_lessons(turn, action, signed)
        case Declare() as declare:
            turn.rulings[_declare(turn, declare, command.id)] = (signed, "Declared the outage")
        case End(incident_id=incident_id):
            _end(turn, incident_id)
            if incident_id in turn.state.incidents:
                note_command(turn, incident_id, signed, "Ended the incident")
        case SetBuses(buses=buses) if buses != turn.state.buses:
            turn.state.buses = buses
            turn.unsettle_all()
            for incident_id in turn.state.incidents:
                number = "as in the settings" if buses is None else buses
                note_command(turn, incident_id, signed, f"Buses for all incidents: {number}")
        case Steer() as choices:
            steer(turn, choices, signed)
            keep_lines(turn, command.previewed)
        case SetBusService() as service:
            set_bus_service(turn, service, signed)
            keep_lines(turn, command.previewed)
        case FreeBus() as freeing:
            free_bus(turn, freeing, signed)
        case AssignVehicle() as assignment:
            assign_vehicle(turn, assignment, signed)
        case Approve() as approval:
            approve(turn, approval, signed)
        case PassOn() as mark:
            pass_on(turn, mark, signed)


def _known(turn: Turn, alert_id: str) -> KnownAlert:
    if alert_id not in turn.state.alerts:
        raise _refusal(f"alert {alert_id} is not among the closures or reviews")
    return turn.state.alerts[alert_id]


def _with_repeats(turn: Turn, alert_id: str) -> list[KnownAlert]:
    """The alert, and those that the dispatcher saw in one review with it, unless they have changed since."""
    alerts = turn.state.alerts
    together = ((review.reading, *review.repeats) for review in turn.state.reviews.values())
    seen = next((each for each in together if any(r.alert_id == alert_id for r in each)), ())
    others = (r for r in seen if r.alert_id != alert_id and r.alert_id in alerts)
    return [_known(turn, alert_id), *(alerts[r.alert_id] for r in others if alerts[r.alert_id].reading == r)]


def _confirm(turn: Turn, confirm: Confirm) -> None:
    known = _known(turn, confirm.alert_id)
    closures = confirm.closures or known.reading.closures or known.closures
    if not closures:
        raise _refusal(f"alert {confirm.alert_id} does not say which stations are closed")
    for each in _with_repeats(turn, confirm.alert_id):
        turn.state.alerts[each.reading.alert_id] = KnownAlert(each.reading, closures, "confirmed")


def _declare(turn: Turn, declare: Declare, command_id: str) -> str:
    if objection := declare.objection(turn.now):
        raise _refusal(objection)
    reading = Reading(
        alert_id=DECLARED + hashlib.sha256(command_id.encode()).hexdigest()[:8],
        verdict="closure",
        reason="declared by a dispatcher",
        basis="dispatcher",
        closures=declare.closures,
        route_ids=tuple(dict.fromkeys(route for closure in declare.closures for route in closure.route_ids)),
        periods=(Period(start=declare.start or turn.now, end=declare.end),),
        headline=declare.headline,
        cause=declare.cause,
        planned=(declare.start or turn.now) - turn.now >= PLANNED_AHEAD,
        resumes_at=declare.resumes_at,
    )
    turn.state.alerts[reading.alert_id] = KnownAlert(reading, declare.closures)
    return reading.alert_id


def _end(turn: Turn, incident_id: str) -> None:
    if incident_id in turn.state.retired and incident_id not in turn.state.incidents:
        return
    alert_ids = {each.incident_id: each.alert_ids for each in upcoming(turn.state, turn.now)}
    alert_ids |= {name: tracked.incident.alert_ids for name, tracked in turn.state.incidents.items()}
    if incident_id not in alert_ids:
        raise _refusal(f"there is no incident {incident_id}")
    for alert_id in alert_ids[incident_id]:
        if known := turn.state.alerts.get(alert_id):
            _stop_acting(turn, stood_down(known, turn.now), "a dispatcher ended the incident")


def _stop_acting(turn: Turn, known: KnownAlert, why: str) -> None:
    alert_id = known.reading.alert_id
    turn.end_reasons[alert_id] = why
    if is_declared(known):
        del turn.state.alerts[alert_id]
    else:
        turn.state.alerts[alert_id] = known
