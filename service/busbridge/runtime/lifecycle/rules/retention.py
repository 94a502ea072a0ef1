"""This module forgets what ended a while ago, and tombstones what was published of it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import accumulate

from busbridge.messages.review import review_key
from busbridge.runtime.lifecycle.draft import Draft
from busbridge.runtime.lifecycle.state import Message

MOST_KEPT = 500
"""Beyond this many the oldest go early, so that a feed which churns cannot swell the state."""
MOST_RESUMABLE = 20
"""Fewer, as each holds a whole plan."""
MOST_ENTRIES = 4000
"""In the records of all ended incidents, which are stored again at every change of the state."""
NOTICE_LIFE = timedelta(minutes=15)


def expire(draft: Draft) -> None:
    state = draft.state
    ended_at = {name: old.ended_at for name, old in state.retired.items() if name not in state.incidents}
    for incident_id in _expired(draft, ended_at, draft.rules.retention_min, MOST_KEPT):
        del state.retired[incident_id]
        draft.send(Message("plans", incident_id, None))
    _expire_records(draft)
    for alert_id in _expired(draft, state.withdrawn, draft.rules.retention_min, MOST_KEPT):
        del state.withdrawn[alert_id]
        draft.send(Message("reviews", review_key(state.network_id, alert_id), None))
    state.account = state.account.brought_to(draft.now, state.incidents, state.records)
    state.notices = tuple(notice for notice in state.notices if draft.now - notice.at < NOTICE_LIFE)


def forget_resumable(draft: Draft) -> None:
    """Before the turn's events, so that nothing resumes after a long gap between turns."""
    state, resume_min = draft.state, draft.rules.resume_min
    left_at = {name: each.at for name, each in state.departed.items()}
    for alert_id in _expired(draft, left_at, resume_min, MOST_KEPT):
        del state.departed[alert_id]
    ended_at = {name: old.ended_at for name, old in state.retired.items() if old.last}
    for incident_id in _expired(draft, ended_at, resume_min, MOST_RESUMABLE):
        state.retired[incident_id] = replace(state.retired[incident_id], last=None)


def _expire_records(draft: Draft) -> None:
    records = draft.state.records
    ended_at = {name: record.ended_at for name, record in records.items() if record.ended_at}
    newest_first = sorted(ended_at, key=ended_at.__getitem__, reverse=True)
    fitting = sum(
        total <= MOST_ENTRIES for total in accumulate(len(records[n].entries) for n in newest_first)
    )
    for incident_id in _expired(draft, ended_at, draft.rules.retention_min, min(fitting, MOST_KEPT)):
        del records[incident_id]


def _expired(draft: Draft, ended_at: Mapping[str, datetime], life_min: float, most: int) -> list[str]:
    cutoff = draft.now - timedelta(minutes=life_min)
    newest_first = sorted(ended_at, key=ended_at.__getitem__, reverse=True)
    return [key for place, key in enumerate(newest_first) if place >= most or ended_at[key] <= cutoff]
