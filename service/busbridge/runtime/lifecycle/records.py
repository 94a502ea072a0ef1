"""This module keeps each incident's record."""

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.words import describe
from busbridge.messages.choices import choices_behind
from busbridge.messages.plan.model import Plan
from busbridge.messages.record import Entry, Record, RevisionFigures, Signed
from busbridge.messages.words import counted
from busbridge.runtime.lifecycle.draft import Draft

FIRST_ENTRIES, LAST_ENTRIES = 40, 160
"""Works that last for weeks are revised all the while, and the state must stay small."""
_CHARACTERS = 400
_MOST_CHANGES = 8
_MOST_ALERTS = 100


def amend(draft: Draft, incident_id: str, **changes: object) -> None:
    draft.state.records[incident_id] = draft.state.records[incident_id].replace(**changes)


def enter(draft: Draft, incident_id: str, entry: Entry) -> None:
    record = draft.state.records[incident_id]
    entries = [*record.entries, entry.replace(text=_short(entry.text))]
    if full := len(entries) > FIRST_ENTRIES + LAST_ENTRIES:
        del entries[FIRST_ENTRIES]
    amend(draft, incident_id, entries=tuple(entries), entries_dropped=record.entries_dropped + full)


def open_records(draft: Draft) -> None:
    """For incidents that have none, because the state was lost or comes from a release that kept none."""
    for tracked in draft.state.incidents.values():
        if tracked.incident.id not in draft.state.records:
            note_incident(draft, tracked.incident)
            if plan := tracked.plan:
                choices = choices_behind(plan, draft.now, draft.network)
                amend(draft, tracked.incident.id, choices=choices, most_buses=plan.buses)


def note_incident(draft: Draft, incident: Incident, *, resumed: bool = False) -> None:
    """It is new or back, or its closure or alerts have changed."""
    state, title = draft.state, _title(draft, incident)
    record = state.records.setdefault(
        incident.id,
        Record(
            network_id=state.network_id,
            incident_id=incident.id,
            title=title,
            timezone=str(draft.network.timezone) if draft.network else None,
            opened_at=draft.now,
            counted_until=draft.now,
        ),
    )
    if record.approval and set(record.approval.closures) != set(incident.closures):
        amend(draft, incident.id, approval=None)
    if record.ended_at and not resumed:
        # What was chosen and approved hours ago was for that outage, and not for this one.
        amend(draft, incident.id, choices=(), approval=None)
    alert_ids = tuple(dict.fromkeys((*record.alert_ids, *incident.alert_ids)))[-_MOST_ALERTS:]
    amend(draft, incident.id, title=title, alert_ids=alert_ids, ended_at=None)
    words = f" “{incident.headline}”" if incident.headline else ""
    text = f"{title}. From {', '.join(incident.alert_ids)}.{words}"
    enter(draft, incident.id, Entry(at=draft.now, kind="alert", text=text))


def note_command(draft: Draft, incident_id: str, signed: Signed, text: str) -> None:
    enter(draft, incident_id, Entry(at=signed.at, by=signed.by, kind="command", text=f"{text}."))


def note_rulings(draft: Draft) -> None:
    for alert_id, (signed, text) in draft.rulings.items():
        for record in list(draft.state.records.values()):
            if alert_id in record.alert_ids and record.ended_at in (None, draft.now):
                note_command(draft, record.incident_id, signed, text)


def note_plan(draft: Draft, before: Plan | None, plan: Plan) -> None:
    """It has been published."""
    incident_id, forecast = str(plan.incident_id), plan.forecast
    record = draft.state.records[incident_id]
    figures = RevisionFigures(
        number=plan.revision,
        provisional=plan.provisional,
        buses=plan.buses,
        lines=len(plan.lines),
        changes=_some_of(plan.changes),
        mean_wait_min=forecast.mean_wait_min if forecast else None,
        delay_min=forecast.delay_min if forecast else None,
        delay_without_buses_min=forecast.no_buses.delay_min if forecast else None,
    )
    entry = Entry(at=draft.now, kind="revision", text=plan.summary, revision=figures)
    enter(draft, incident_id, entry)
    amend(
        draft,
        incident_id,
        title=plan.title,
        most_buses=max(record.most_buses, plan.buses),
        first_forecast=record.first_forecast or (entry if forecast and not plan.provisional else None),
    )
    draft.state.records[incident_id] = draft.state.records[incident_id].counted_to(before, draft.now)


def note_end(draft: Draft, incident_id: str, plan: Plan | None, why: str) -> None:
    record = draft.state.records[incident_id] = draft.state.records[incident_id].counted_to(plan, draft.now)
    unapproved = " The plan that was held for approval never went out." if record.held else ""
    enter(draft, incident_id, Entry(at=draft.now, kind="ended", text=f"Ended: {why}.{unapproved}"))
    amend(draft, incident_id, ended_at=draft.now, held=None)


def _title(draft: Draft, incident: Incident) -> str:
    try:
        return describe(incident.closures, draft.network) if draft.network else incident.id
    except LookupError:  # it was placed on an earlier timetable
        return _short(incident.headline) or incident.id


def _some_of(changes: tuple[str, ...]) -> tuple[str, ...]:
    rest = changes[_MOST_CHANGES:]
    more = [f"And {counted(len(rest), 'more change')}."] if rest else []
    return (*map(_short, changes[:_MOST_CHANGES]), *more)


def _short(text: str) -> str:
    return text if len(text) <= _CHARACTERS else f"{text[: _CHARACTERS - 1]}…"
