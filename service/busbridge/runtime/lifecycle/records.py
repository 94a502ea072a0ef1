"""Keeps each incident's record."""

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.words import describe
from busbridge.messages.choices import choices_behind
from busbridge.messages.plan.model import Plan
from busbridge.messages.record import Entry, Record, RevisionFigures, Signed
from busbridge.messages.words import counted
from busbridge.runtime.lifecycle.turn import Turn

FIRST_ENTRIES, LAST_ENTRIES = 40, 160
"""Works that last for weeks are revised all the while, and the state must stay small."""
_CHARACTERS = 400
_MOST_CHANGES = 8
_MOST_ALERTS = 100


def amend(turn: Turn, incident_id: str, **changes: object) -> None:
    turn.state.records[incident_id] = turn.state.records[incident_id].model_copy(update=changes)


def enter(turn: Turn, incident_id: str, entry: Entry) -> None:
    record = turn.state.records[incident_id]
    entries = [*record.entries, entry.model_copy(update={"text": _short(entry.text)})]
    if full := len(entries) > FIRST_ENTRIES + LAST_ENTRIES:
        del entries[FIRST_ENTRIES]
    amend(turn, incident_id, entries=tuple(entries), entries_dropped=record.entries_dropped + full)


def open_records(turn: Turn) -> None:
    """For incidents that have none, because the state was lost or comes from a release that kept none."""
    for tracked in turn.state.incidents.values():
        if tracked.incident.id not in turn.state.records:
            note_incident(turn, tracked.incident)
            if plan := tracked.plan:
                choices = choices_behind(plan, turn.now, turn.network)
                amend(turn, tracked.incident.id, choices=choices, most_buses=plan.buses)


def note_incident(turn: Turn, incident: Incident, *, resumed: bool = False) -> None:
    """It is new or back, or its closure or alerts have changed."""
    state, title = turn.state, _title(turn, incident)
    record = state.records.setdefault(
        incident.id,
        Record(
            network_id=state.network_id,
            incident_id=incident.id,
            title=title,
            timezone=str(turn.network.timezone) if turn.network else None,
            opened_at=turn.now,
            counted_until=turn.now,
        ),
    )
    if record.approval and set(record.approval.closures) != set(incident.closures):
        amend(turn, incident.id, approval=None)
    if record.ended_at and not resumed:
        # What was chosen and approved hours ago was for that outage, and not for this one.
        amend(turn, incident.id, choices=(), approval=None)
    alert_ids = tuple(dict.fromkeys((*record.alert_ids, *incident.alert_ids)))[-_MOST_ALERTS:]
    amend(turn, incident.id, title=title, alert_ids=alert_ids, ended_at=None)
    words = f" “{incident.headline}”" if incident.headline else ""
    text = f"{title}. From {', '.join(incident.alert_ids)}.{words}"
    enter(turn, incident.id, Entry(at=turn.now, kind="alert", text=text))


def note_command(turn: Turn, incident_id: str, signed: Signed, text: str) -> None:
    enter(turn, incident_id, Entry(at=signed.at, by=signed.by, kind="command", text=f"{text}."))


def note_rulings(turn: Turn) -> None:
    for alert_id, (signed, text) in turn.rulings.items():
        for record in list(turn.state.records.values()):
            if alert_id in record.alert_ids and record.ended_at in (None, turn.now):
                note_command(turn, record.incident_id, signed, text)


def note_plan(turn: Turn, before: Plan | None, plan: Plan) -> None:
    """It has been published."""
    incident_id, forecast = str(plan.incident_id), plan.forecast
    record = turn.state.records[incident_id]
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
    entry = Entry(at=turn.now, kind="revision", text=plan.summary, revision=figures)
    enter(turn, incident_id, entry)
    amend(
        turn,
        incident_id,
        title=plan.title,
        most_buses=max(record.most_buses, plan.buses),
        first_forecast=record.first_forecast or (entry if forecast and not plan.provisional else None),
    )
    turn.state.records[incident_id] = turn.state.records[incident_id].counted_to(before, turn.now)


def note_end(turn: Turn, incident_id: str, plan: Plan | None, why: str) -> None:
    record = turn.state.records[incident_id] = turn.state.records[incident_id].counted_to(plan, turn.now)
    unapproved = " The plan that was held for approval never went out." if record.held else ""
    enter(turn, incident_id, Entry(at=turn.now, kind="ended", text=f"Ended: {why}.{unapproved}"))
    amend(turn, incident_id, ended_at=turn.now, held=None)


def _title(turn: Turn, incident: Incident) -> str:
    try:
        return describe(incident.closures, turn.network) if turn.network else incident.id
    except LookupError:  # it was placed on an earlier timetable
        return _short(incident.headline) or incident.id


def _some_of(changes: tuple[str, ...]) -> tuple[str, ...]:
    rest = changes[_MOST_CHANGES:]
    more = [f"And {counted(len(rest), 'more change')}."] if rest else []
    return (*map(_short, changes[:_MOST_CHANGES]), *more)


def _short(text: str) -> str:
    return text if len(text) <= _CHARACTERS else f"{text[: _CHARACTERS - 1]}…"
