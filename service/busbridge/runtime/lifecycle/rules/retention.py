"""Forgets what ended a while ago, and tombstones what was published of it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import accumulate

from busbridge.messages.review import review_key
from busbridge.runtime.lifecycle.state import Message
from busbridge.runtime.lifecycle.turn import Turn

MOST_KEPT = 500
"""Beyond this many the oldest go early, so that a feed which churns cannot swell the state."""
MOST_RESUMABLE = 20
"""Fewer, as each holds a whole plan."""
MOST_ENTRIES = 4000
"""In the records of all ended incidents, which are stored again at every change of the state."""
NOTICE_LIFE = timedelta(minutes=15)


def expire(turn: Turn) -> None:
    state = turn.state
    ended_at = {name: old.ended_at for name, old in state.retired.items() if name not in state.incidents}
    for incident_id in _expired(turn, ended_at, turn.rules.retention_min, MOST_KEPT):
        del state.retired[incident_id]
        turn.send(Message("plans", incident_id, None))
    _expire_records(turn)
    for alert_id in _expired(turn, state.withdrawn, turn.rules.retention_min, MOST_KEPT):
        del state.withdrawn[alert_id]
        turn.send(Message("reviews", review_key(state.network_id, alert_id), None))
    state.account = state.account.brought_to(turn.now, state.incidents, state.records)
    state.notices = tuple(notice for notice in state.notices if turn.now - notice.at < NOTICE_LIFE)


def forget_resumable(turn: Turn) -> None:
    """Before the turn's events, so that nothing resumes after a long gap between turns."""
    state, resume_min = turn.state, turn.rules.resume_min
    left_at = {name: each.at for name, each in state.departed.items()}
    for alert_id in _expired(turn, left_at, resume_min, MOST_KEPT):
        del state.departed[alert_id]
    ended_at = {name: old.ended_at for name, old in state.retired.items() if old.last}
    for incident_id in _expired(turn, ended_at, resume_min, MOST_RESUMABLE):
        state.retired[incident_id] = replace(state.retired[incident_id], last=None)


def _expire_records(turn: Turn) -> None:
    records = turn.state.records
    ended_at = {name: record.ended_at for name, record in records.items() if record.ended_at}
    newest_first = sorted(ended_at, key=ended_at.__getitem__, reverse=True)
    fitting = sum(
        total <= MOST_ENTRIES for total in accumulate(len(records[n].entries) for n in newest_first)
    )
    for incident_id in _expired(turn, ended_at, turn.rules.retention_min, min(fitting, MOST_KEPT)):
        del records[incident_id]


def _expired(turn: Turn, ended_at: Mapping[str, datetime], life_min: float, most: int) -> list[str]:
    cutoff = turn.now - timedelta(minutes=life_min)
    newest_first = sorted(ended_at, key=ended_at.__getitem__, reverse=True)
    return [key for place, key in enumerate(newest_first) if place >= most or ended_at[key] <= cutoff]
