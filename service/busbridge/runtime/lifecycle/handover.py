"""This module takes a network's state over from its last owner."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.model import Period, Reading
from busbridge.dispatch.account.revising import account_of
from busbridge.messages.plan.model import Plan
from busbridge.runtime.lifecycle.rules.commands import DECLARED
from busbridge.runtime.lifecycle.state import EndedIncident, KnownAlert, Message, State, TrackedIncident


def resumed(state: State) -> State:
    """Its solve is lost, and its outbox may or may not have gone out.

    Those plans are sent again under the next number, so that a reader sees revisions rise in either case.
    """
    incidents = {name: replace(tracked, not_before=None) for name, tracked in state.incidents.items()}
    retired = dict(state.retired)
    outbox = []
    for message in _last_for_each_key(state.outbox):
        if isinstance(message.body, Plan):
            plan = message.body.replace(revision=message.body.revision + 1)
            message = replace(message, body=plan)
            if plan.status == "active":
                incidents[message.key] = replace(incidents[message.key], plan=plan)
            else:
                retired[message.key] = replace(retired[message.key], revision=plan.revision)
        outbox.append(message)
    changes = {"incidents": incidents, "retired": retired, "outbox": tuple(outbox), "job": None}
    return state.model_copy(update=changes)


def adopted(network_id: str, plans: Iterable[Plan], now: datetime) -> State:
    """The state to start from when none is stored: published plans keep their ids, revisions and buses."""
    state = State(network_id=network_id)
    for plan in plans:
        if plan.network_id != network_id or plan.incident_id is None:
            continue
        if plan.status == "ended":
            state.retired[plan.incident_id] = EndedIncident(
                plan.alert_ids, plan.revision, plan.made_at or now
            )
            continue
        incident = Incident(id=plan.incident_id, alert_ids=plan.alert_ids, closures=plan.closures)
        state.incidents[incident.id] = TrackedIncident(incident, plan)
        state.alerts |= {alert_id: _alert_behind(plan, alert_id) for alert_id in plan.alert_ids}
    state.account = account_of(state.plans().values(), now)
    return state


def _alert_behind(plan: Plan, alert_id: str) -> KnownAlert:
    reading = Reading(
        alert_id=alert_id,
        verdict="closure",
        reason="taken from the last plan published",
        basis="dispatcher" if alert_id.startswith(DECLARED) else "entities",
        closures=plan.closures,
        periods=(Period(start=plan.closed_from, end=plan.closed_until),),
        headline=plan.headline,
    )
    return KnownAlert(reading, plan.closures)


def _last_for_each_key(outbox: Iterable[Message]) -> Iterable[Message]:
    last: dict[tuple[str, str], Message] = {}
    for message in outbox:
        last.pop((message.topic, message.key), None)
        last[message.topic, message.key] = message
    return last.values()
