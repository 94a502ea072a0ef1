"""This module carries out a dispatcher's command, or refuses it."""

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
from busbridge.runtime.lifecycle.draft import CommandTaken, Draft
from busbridge.runtime.lifecycle.events import CommandGiven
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

DECLARED = "declared-"
"""How the alert id of an outage that a dispatcher declared begins."""
IDS_KEPT = 1000
NOTICES_KEPT = 5
NAME_CHARACTERS = 80
PLANNED_AHEAD = timedelta(hours=2)
"""An outage that is known of this long before it starts is works, not a failure."""


def _refusal(cause: str) -> InputError:
    return InputError("command", cause)


def obey(draft: Draft, given: CommandGiven) -> None:
    state, command = draft.state, given.command
    if command.id in state.command_ids:
        return
    state.command_ids = (*state.command_ids, command.id)[-IDS_KEPT:]
    refusal = given.objection
    try:
        if refusal is None:
            _carry_out(draft, command)
    except InputError as error:
        refusal = error.cause
    if refusal:
        text = f"A command ({command.action.kind.replace('_', ' ')}) was refused: {refusal}."
        state.notices = (*state.notices, Notice(text, draft.now))[-NOTICES_KEPT:]
        if (incident_id := getattr(command.action, "incident_id", None)) in state.incidents:
            enter(
                draft,
                incident_id,
                Entry(at=draft.now, by=command.issued_by[:NAME_CHARACTERS], kind="refused", text=text),
            )
    draft.notes.append(CommandTaken(command, refusal))


def _carry_out(draft: Draft, command: Command) -> None:
    if draft.now - command.issued_at > timedelta(minutes=draft.rules.command_ttl_min):
        raise _refusal(f"it took more than {draft.rules.command_ttl_min:g} minutes to arrive")
    signed = Signed(by=command.issued_by[:NAME_CHARACTERS], at=draft.now)
    match command.action:
        case Confirm() as confirm:
            _confirm(draft, confirm)
            what = "Corrected the closure of" if confirm.closures else "Confirmed"
            draft.rulings[confirm.alert_id] = (signed, f"{what} alert {confirm.alert_id}")
            offer(draft, confirm.alert_id, signed)
        case Dismiss(alert_id=alert_id):
            for known in _with_repeats(draft, alert_id):
                dismissed = replace(known, closures=(), ruling="dismissed")
                _stop_acting(draft, dismissed, "a dispatcher dismissed the alert")
            draft.rulings[alert_id] = (signed, f"Dismissed alert {alert_id}")
            offer(draft, alert_id, signed)
        case Teach() | WithdrawLesson() | LoadLessons() as action:
            change_lessons(draft, action, signed)
        case Declare() as declare:
            draft.rulings[_declare(draft, declare, command.id)] = (signed, "Declared the outage")
        case End(incident_id=incident_id):
            _end(draft, incident_id)
            if incident_id in draft.state.incidents:
                note_command(draft, incident_id, signed, "Ended the incident")
        case SetBuses(buses=buses) if buses != draft.state.buses:
            draft.state.buses = buses
            draft.unsettle_all()
            for incident_id in draft.state.incidents:
                number = "as in the settings" if buses is None else buses
                note_command(draft, incident_id, signed, f"Buses for all incidents: {number}")
        case Steer() as choices:
            steer(draft, choices, signed)
            keep_lines(draft, command.previewed)
        case SetBusService() as service:
            set_bus_service(draft, service, signed)
            keep_lines(draft, command.previewed)
        case FreeBus() as freeing:
            free_bus(draft, freeing, signed)
        case AssignVehicle() as assignment:
            assign_vehicle(draft, assignment, signed)
        case Approve() as approval:
            approve(draft, approval, signed)
        case PassOn() as mark:
            pass_on(draft, mark, signed)


def _known(draft: Draft, alert_id: str) -> KnownAlert:
    if alert_id not in draft.state.alerts:
        raise _refusal(f"alert {alert_id} is not among the closures or reviews")
    return draft.state.alerts[alert_id]


def _with_repeats(draft: Draft, alert_id: str) -> list[KnownAlert]:
    """The alert, and those that the dispatcher saw in one review with it, unless they have changed since."""
    alerts = draft.state.alerts
    together = ((review.reading, *review.repeats) for review in draft.state.reviews.values())
    seen = next((each for each in together if any(r.alert_id == alert_id for r in each)), ())
    others = (r for r in seen if r.alert_id != alert_id and r.alert_id in alerts)
    return [_known(draft, alert_id), *(alerts[r.alert_id] for r in others if alerts[r.alert_id].reading == r)]


def _confirm(draft: Draft, confirm: Confirm) -> None:
    known = _known(draft, confirm.alert_id)
    closures = confirm.closures or known.reading.closures or known.closures
    if not closures:
        raise _refusal(f"alert {confirm.alert_id} does not say which stations are closed")
    for each in _with_repeats(draft, confirm.alert_id):
        draft.state.alerts[each.reading.alert_id] = KnownAlert(each.reading, closures, "confirmed")


def _declare(draft: Draft, declare: Declare, command_id: str) -> str:
    if objection := declare.objection(draft.now):
        raise _refusal(objection)
    reading = Reading(
        alert_id=DECLARED + hashlib.sha256(command_id.encode()).hexdigest()[:8],
        verdict="closure",
        reason="declared by a dispatcher",
        basis="dispatcher",
        closures=declare.closures,
        route_ids=tuple(dict.fromkeys(route for closure in declare.closures for route in closure.route_ids)),
        periods=(Period(start=declare.start or draft.now, end=declare.end),),
        headline=declare.headline,
        cause=declare.cause,
        planned=(declare.start or draft.now) - draft.now >= PLANNED_AHEAD,
        resumes_at=declare.resumes_at,
    )
    draft.state.alerts[reading.alert_id] = KnownAlert(reading, declare.closures)
    return reading.alert_id


def _end(draft: Draft, incident_id: str) -> None:
    if incident_id in draft.state.retired and incident_id not in draft.state.incidents:
        return
    alert_ids = {each.incident_id: each.alert_ids for each in upcoming(draft.state, draft.now)}
    alert_ids |= {name: tracked.incident.alert_ids for name, tracked in draft.state.incidents.items()}
    if incident_id not in alert_ids:
        raise _refusal(f"there is no incident {incident_id}")
    for alert_id in alert_ids[incident_id]:
        if known := draft.state.alerts.get(alert_id):
            _stop_acting(draft, stood_down(known, draft.now), "a dispatcher ended the incident")


def _stop_acting(draft: Draft, known: KnownAlert, why: str) -> None:
    alert_id = known.reading.alert_id
    draft.end_reasons[alert_id] = why
    if is_declared(known):
        del draft.state.alerts[alert_id]
    else:
        draft.state.alerts[alert_id] = known
