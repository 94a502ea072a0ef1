"""Keeps the tracked incidents in step with the known alerts and the clock."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.spells import begins
from busbridge.dispatch.account.revising import revised
from busbridge.messages.plan.model import Plan
from busbridge.planning.incidents import incidents_at
from busbridge.runtime.lifecycle.records import amend, note_end, note_incident, note_plan, note_rulings
from busbridge.runtime.lifecycle.rules.alerts import acted_on
from busbridge.runtime.lifecycle.rules.buses import stand_down
from busbridge.runtime.lifecycle.state import Message, Tracked
from busbridge.runtime.lifecycle.turn import Turn


def track(turn: Turn) -> None:
    state = turn.state
    ahead = timedelta(minutes=turn.rules.plan_ahead_min)
    found = incidents_at(state.network_id, acted_on(state.alerts.values()), turn.now, ahead, turn.network)
    continued = _match(turn, found)
    over = [state.incidents.pop(name) for name in list(state.incidents) if name not in continued]
    for incident_id, incident in continued.items():
        _update(turn, incident.model_copy(update={"id": incident_id}))
    for tracked in over:
        _hand_down(turn, tracked.incident, continued)
        _end(turn, tracked, _why_ended(turn, tracked.incident, continued), found)
    for incident in found:
        if incident not in continued.values():
            _open(turn, incident)
    note_rulings(turn)


def _match(turn: Turn, found: Sequence[Incident]) -> dict[str, Incident]:
    """Which found incident carries on each tracked one: by alerts in common, then by track in common."""
    pairs = [
        (likeness, tracked.plan.buses if tracked.plan else 0, incident_id, incident)
        for incident_id, tracked in turn.state.incidents.items()
        for incident in found
        if any(likeness := _likeness(tracked.incident, incident))
        and not _is_later_spell(turn, tracked.incident, incident, turn.now)
    ]
    continued: dict[str, Incident] = {}
    for _, _, incident_id, incident in sorted(pairs, key=lambda pair: pair[:3], reverse=True):
        if incident_id not in continued and incident not in continued.values():
            continued[incident_id] = incident
    return continued


def _likeness(a: Incident, b: Incident) -> tuple[int, int]:
    def places(incident: Incident) -> set[tuple[str, str]]:
        return {(route, stop) for c in incident.closures for route in c.route_ids for stop in c.stations}

    return len(set(a.alert_ids) & set(b.alert_ids)), len(places(a) & places(b))


def _is_later_spell(turn: Turn, tracked: Incident, found: Incident, seen_at: datetime) -> bool:
    return begins(tracked, seen_at) == seen_at and begins(found, turn.now) > turn.now + _slack(turn)


def _slack(turn: Turn) -> timedelta:
    return timedelta(minutes=turn.rules.time_slack_min)


def _update(turn: Turn, incident: Incident) -> None:
    tracked = turn.state.incidents[incident.id]
    changed = _has_changed(turn, tracked.incident, incident)
    if changed or tracked.incident.alert_ids != incident.alert_ids:
        note_incident(turn, incident)
    if changed:
        turn.state.incidents[incident.id] = Tracked(incident, tracked.plan, changed_at=turn.caused_at)
        turn.state.job = None
        return
    # The old times stay, so that small shifts add up to a change.
    names = {"alert_ids": incident.alert_ids, "headline": incident.headline}
    plan = tracked.plan
    if (
        plan
        and tracked.settled
        and plan.alert_ids != incident.alert_ids
        and incident.id not in turn.state.held()
    ):
        changes = (f"The same closure, now announced by {', '.join(incident.alert_ids)}.",)
        plan = _repeated(plan).model_copy(update={**names, "changes": changes})
        turn.state.account, plan = revised(turn.state.account, plan, turn.now)
        note_plan(turn, tracked.plan, plan)
        turn.send(Message("plans", incident.id, plan))
    renamed = tracked.incident.model_copy(update=names)
    turn.state.incidents[incident.id] = replace(tracked, incident=renamed, plan=plan)


def _repeated(plan: Plan) -> Plan:
    """The same orders under the next number. Of its calls, the account keeps those not yet made."""
    orders = tuple(order.model_copy(update={"unchanged": True}) for order in plan.assignments)
    calls = tuple(each for each in plan.instructions if each.kind in ("call", "borrow"))
    return plan.model_copy(
        update={"revision": plan.revision + 1, "assignments": orders, "instructions": calls}
    )


def _has_changed(turn: Turn, old: Incident, new: Incident) -> bool:
    if old.end and new.end:
        end_moved = old.end <= turn.now or abs(new.end - old.end) > _slack(turn)
    else:
        end_moved = old.end != new.end
    start_moved = abs(begins(new, turn.now) - begins(old, turn.now)) > _slack(turn)
    if old.resumes_at and new.resumes_at:
        outlook_moved = abs(new.resumes_at - old.resumes_at) > _slack(turn)
    else:
        outlook_moved = old.resumes_at != new.resumes_at
    differs = (set(old.closures), old.cause, old.planned) != (set(new.closures), new.cause, new.planned)
    return end_moved or start_moved or outlook_moved or differs


def _open(turn: Turn, incident: Incident) -> None:
    """An alert that comes back gets its old id while that is remembered; otherwise ids never repeat."""
    state = turn.state
    state.incidents_opened += 1
    digest = hashlib.sha256(f"{incident.id} {state.incidents_opened}".encode()).hexdigest()
    former = (
        name
        for name, retired in reversed(state.retired.items())
        if name not in state.incidents and set(retired.alert_ids) & set(incident.alert_ids)
    )
    resumed = _resumed(turn, incident)
    incident_id = resumed or next(former, f"{state.network_id}-{digest[:8]}")
    if not resumed and incident_id in state.retired:
        state.retired[incident_id] = replace(state.retired[incident_id], last=None)
    named = incident.model_copy(update={"id": incident_id})
    state.incidents[incident_id] = Tracked(named, changed_at=turn.caused_at)
    note_incident(turn, named, resumed=bool(resumed))
    state.job = None


def _resumed(turn: Turn, incident: Incident) -> str | None:
    """The id of the incident just ended that this one carries on, by its alerts or by its track."""
    candidates = [
        (likeness, retired.ended_at, name)
        for name, retired in turn.state.retired.items()
        if retired.last and name not in turn.state.incidents
        if any(likeness := _likeness(retired.last.incident, incident))
        # Under another alert, a stretch that only touches the old one is another outage.
        and (likeness[0] or likeness[1] > 1 or retired.last.incident.closures == incident.closures)
        and not _is_later_spell(turn, retired.last.incident, incident, retired.ended_at)
    ]
    return max(candidates)[-1] if candidates else None


def _hand_down(turn: Turn, incident: Incident, continued: dict[str, Incident]) -> None:
    """What dispatchers have said of stations is still true when the incident becomes part of another."""
    records = turn.state.records
    facts = [
        c
        for c in records[incident.id].choices
        if c.steering.barred_stations or c.steering.crowd_factors or c.steering.riders_waiting
    ]
    for heir in (name for name, other in continued.items() if set(other.alert_ids) & set(incident.alert_ids)):
        own = records[heir].choices
        if new := [choice for choice in facts if all(choice.id != each.id for each in own)]:
            amend(turn, heir, choices=(*own, *new))
            turn.unsettle(heir)


def _why_ended(turn: Turn, incident: Incident, continued: dict[str, Incident]) -> str:
    for alert_id in incident.alert_ids:
        if alert_id in turn.end_reasons:
            return turn.end_reasons[alert_id]
    for incident_id, other in continued.items():
        if set(other.alert_ids) & set(incident.alert_ids):
            return f"it is now part of incident {incident_id}"
    return "the closure is no longer in force"


def _end(turn: Turn, tracked: Tracked, why: str, found: Sequence[Incident]) -> None:
    turn.state.job = None
    note_end(turn, tracked.incident.id, tracked.plan, why)
    if tracked.plan:
        in_force = (incident for incident in found if begins(incident, turn.now) <= turn.now)
        still_closed = any(_likeness(tracked.incident, incident)[1] > 1 for incident in in_force)
        stand_down(turn, tracked, tracked.plan, why, trains_back=not still_closed)
