"""This module keeps the tracked incidents in step with the known alerts and the clock."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.spells import begins
from busbridge.dispatch.account.revising import revised
from busbridge.messages.plan.model import Plan
from busbridge.planning.incidents import incidents_at
from busbridge.runtime.lifecycle.draft import Draft
from busbridge.runtime.lifecycle.records import amend, note_end, note_incident, note_plan, note_rulings
from busbridge.runtime.lifecycle.rules.alerts import acted_on
from busbridge.runtime.lifecycle.rules.buses import stand_down
from busbridge.runtime.lifecycle.state import Message, TrackedIncident


def track(draft: Draft) -> None:
    state = draft.state
    ahead = timedelta(minutes=draft.rules.plan_ahead_min)
    found = incidents_at(state.network_id, acted_on(state.alerts.values()), draft.now, ahead, draft.network)
    continued = _match(draft, found)
    over = [state.incidents.pop(name) for name in list(state.incidents) if name not in continued]
    for incident_id, incident in continued.items():
        _update(draft, incident.model_copy(update={"id": incident_id}))
    for tracked in over:
        _hand_down(draft, tracked.incident, continued)
        _end(draft, tracked, _why_ended(draft, tracked.incident, continued), found)
    for incident in found:
        if incident not in continued.values():
            _open(draft, incident)
    note_rulings(draft)


def _match(draft: Draft, found: Sequence[Incident]) -> dict[str, Incident]:
    """Which found incident carries on each tracked one: by alerts in common, then by track in common."""
    pairs = [
        (likeness, tracked.plan.buses if tracked.plan else 0, incident_id, incident)
        for incident_id, tracked in draft.state.incidents.items()
        for incident in found
        if any(likeness := _likeness(tracked.incident, incident))
        and not _is_later_spell(draft, tracked.incident, incident, draft.now)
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


def _is_later_spell(draft: Draft, tracked: Incident, found: Incident, seen_at: datetime) -> bool:
    return begins(tracked, seen_at) == seen_at and begins(found, draft.now) > draft.now + _slack(draft)


def _slack(draft: Draft) -> timedelta:
    return timedelta(minutes=draft.rules.time_slack_min)


def _update(draft: Draft, incident: Incident) -> None:
    tracked = draft.state.incidents[incident.id]
    changed = _has_changed(draft, tracked.incident, incident)
    if changed or tracked.incident.alert_ids != incident.alert_ids:
        note_incident(draft, incident)
    if changed:
        draft.state.incidents[incident.id] = TrackedIncident(
            incident, tracked.plan, changed_at=draft.caused_at
        )
        draft.state.job = None
        return
    # The old times stay, so that small shifts add up to a change.
    names = {"alert_ids": incident.alert_ids, "headline": incident.headline}
    plan = tracked.plan
    if (
        plan
        and tracked.settled
        and plan.alert_ids != incident.alert_ids
        and incident.id not in draft.state.held()
    ):
        changes = (f"The same closure, now announced by {', '.join(incident.alert_ids)}.",)
        plan = _repeated(plan).replace(**names, changes=changes)
        draft.state.account, plan = revised(draft.state.account, plan, draft.now)
        note_plan(draft, tracked.plan, plan)
        draft.send(Message("plans", incident.id, plan))
    renamed = tracked.incident.model_copy(update=names)
    draft.state.incidents[incident.id] = replace(tracked, incident=renamed, plan=plan)


def _repeated(plan: Plan) -> Plan:
    """The same orders under the next number. Of its calls, the account keeps those not yet made."""
    orders = tuple(order.replace(unchanged=True) for order in plan.assignments)
    calls = tuple(each for each in plan.instructions if each.kind in ("call", "borrow"))
    return plan.replace(revision=plan.revision + 1, assignments=orders, instructions=calls)


def _has_changed(draft: Draft, old: Incident, new: Incident) -> bool:
    if old.end and new.end:
        end_moved = old.end <= draft.now or abs(new.end - old.end) > _slack(draft)
    else:
        end_moved = old.end != new.end
    start_moved = abs(begins(new, draft.now) - begins(old, draft.now)) > _slack(draft)
    if old.resumes_at and new.resumes_at:
        outlook_moved = abs(new.resumes_at - old.resumes_at) > _slack(draft)
    else:
        outlook_moved = old.resumes_at != new.resumes_at
    differs = (set(old.closures), old.cause, old.planned) != (set(new.closures), new.cause, new.planned)
    return end_moved or start_moved or outlook_moved or differs


def _open(draft: Draft, incident: Incident) -> None:
    """An alert that comes back gets its old id while that is remembered; otherwise ids never repeat."""
    state = draft.state
    state.incidents_opened += 1
    digest = hashlib.sha256(f"{incident.id} {state.incidents_opened}".encode()).hexdigest()
    former = (
        name
        for name, retired in reversed(state.retired.items())
        if name not in state.incidents and set(retired.alert_ids) & set(incident.alert_ids)
    )
    resumed = _resumed(draft, incident)
    incident_id = resumed or next(former, f"{state.network_id}-{digest[:8]}")
    if not resumed and incident_id in state.retired:
        state.retired[incident_id] = replace(state.retired[incident_id], last=None)
    named = incident.model_copy(update={"id": incident_id})
    state.incidents[incident_id] = TrackedIncident(named, changed_at=draft.caused_at)
    note_incident(draft, named, resumed=bool(resumed))
    state.job = None


def _resumed(draft: Draft, incident: Incident) -> str | None:
    """The id of the incident just ended that this one carries on, by its alerts or by its track."""
    candidates = [
        (likeness, retired.ended_at, name)
        for name, retired in draft.state.retired.items()
        if retired.last and name not in draft.state.incidents
        if any(likeness := _likeness(retired.last.incident, incident))
        # Under another alert, a stretch that only touches the old one is another outage.
        and (likeness[0] or likeness[1] > 1 or retired.last.incident.closures == incident.closures)
        and not _is_later_spell(draft, retired.last.incident, incident, retired.ended_at)
    ]
    return max(candidates)[-1] if candidates else None


def _hand_down(draft: Draft, incident: Incident, continued: dict[str, Incident]) -> None:
    """What dispatchers have said of stations is still true when the incident becomes part of another."""
    records = draft.state.records
    facts = [
        c
        for c in records[incident.id].choices
        if c.steering.barred_stations or c.steering.crowd_factors or c.steering.riders_waiting
    ]
    for heir in (name for name, other in continued.items() if set(other.alert_ids) & set(incident.alert_ids)):
        own = records[heir].choices
        if new := [choice for choice in facts if all(choice.id != each.id for each in own)]:
            amend(draft, heir, choices=(*own, *new))
            draft.unsettle(heir)


def _why_ended(draft: Draft, incident: Incident, continued: dict[str, Incident]) -> str:
    for alert_id in incident.alert_ids:
        if alert_id in draft.end_reasons:
            return draft.end_reasons[alert_id]
    for incident_id, other in continued.items():
        if set(other.alert_ids) & set(incident.alert_ids):
            return f"it is now part of incident {incident_id}"
    return "the closure is no longer in force"


def _end(draft: Draft, tracked: TrackedIncident, why: str, found: Sequence[Incident]) -> None:
    draft.state.job = None
    note_end(draft, tracked.incident.id, tracked.plan, why)
    if tracked.plan:
        in_force = (incident for incident in found if begins(incident, draft.now) <= draft.now)
        still_closed = any(_likeness(tracked.incident, incident)[1] > 1 for incident in in_force)
        stand_down(draft, tracked, tracked.plan, why, trains_back=not still_closed)
