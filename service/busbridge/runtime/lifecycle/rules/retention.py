"""Tombstones for what ended a while ago."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from busbridge.messages.review import review_key
from busbridge.runtime.lifecycle.state import Message
from busbridge.runtime.lifecycle.turn import Turn

MOST_KEPT = 500
"""Beyond this many the oldest go early, so that a feed which churns cannot swell the state."""
NOTICE_LIFE = timedelta(minutes=15)


def expire(turn: Turn) -> None:
    state = turn.state
    ended_at = {name: old.ended_at for name, old in state.retired.items() if name not in state.incidents}
    for incident_id in _expired(turn, ended_at):
        del state.retired[incident_id]
        turn.send(Message("plans", incident_id, None))
    for alert_id in _expired(turn, state.withdrawn):
        del state.withdrawn[alert_id]
        turn.send(Message("reviews", review_key(state.network_id, alert_id), None))
    state.notices = tuple(notice for notice in state.notices if turn.now - notice.at < NOTICE_LIFE)


def _expired(turn: Turn, ended_at: Mapping[str, datetime]) -> list[str]:
    cutoff = turn.now - timedelta(minutes=turn.rules.retention_min)
    newest_first = sorted(ended_at, key=ended_at.__getitem__, reverse=True)
    return [key for place, key in enumerate(newest_first) if place >= MOST_KEPT or ended_at[key] <= cutoff]
