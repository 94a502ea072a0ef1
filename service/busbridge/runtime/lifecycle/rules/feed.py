"""Snapshots into known alerts."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta

from busbridge.alerts.closures.model import Reading
from busbridge.runtime.lifecycle.events import Heard
from busbridge.runtime.lifecycle.rules.alerts import is_declared, over_by, updated
from busbridge.runtime.lifecycle.state import Feed, Stamp
from busbridge.runtime.lifecycle.turn import SnapshotTaken, Turn
from busbridge.settings.service import LifecycleSettings

_REPEAT = " #"
"""Numbers the alerts of one snapshot that share an id."""


def hear(turn: Turn, heard: Heard) -> None:
    feed = turn.state.feed
    if _is_older(turn, heard.stamp):
        turn.notes.append(SnapshotTaken("older"))
        if is_stale(feed.heard_at, turn.now, turn.rules):
            report_fault(turn, "its snapshots are older than one already read")
        return
    turn.notes.append(SnapshotTaken("read", tuple(reading.verdict for reading in heard.readings)))
    turn.caused_at = min(turn.caused_at, heard.at)
    turn.state.feed = replace(feed, last=heard.stamp, heard_at=heard.at, fault=None)
    if heard.readings or heard.deleted:
        turn.state.feed = Feed(last=heard.stamp, heard_at=heard.at)
        _take(turn, heard)
    elif not heard.differential:
        _note_empty(turn, heard.stamp)


def report_fault(turn: Turn, cause: str) -> None:
    turn.state.feed = replace(turn.state.feed, fault=cause)


def is_stale(heard_at: datetime | None, now: datetime, rules: LifecycleSettings) -> bool:
    return heard_at is not None and (now - heard_at).total_seconds() > rules.stale_after_s


def let_lapse(turn: Turn) -> None:
    """Forget the alerts of a feed that has stayed empty, and those that no snapshot will take away."""
    empty_since = turn.state.feed.empty_since
    all_clear = empty_since and (turn.now - empty_since).total_seconds() >= turn.rules.empty_grace_s
    for alert_id, known in list(turn.state.alerts.items()):
        if is_declared(known):
            if over_by(known, turn.now):
                del turn.state.alerts[alert_id]
        elif all_clear:
            _drop(turn, alert_id, "the feed has no alerts any more")
        elif known.reading.verdict == "closure" and over_by(known, turn.now - timedelta(days=1)):
            del turn.state.alerts[alert_id]


def _is_older(turn: Turn, stamp: Stamp) -> bool:
    feed = turn.state.feed
    if feed.last is None or not stamp.before(feed.last):
        return False
    # One snapshot dated in the future must not shut out the real ones until that date comes.
    misdated = feed.last.made_at is not None and feed.last.made_at > stamp.sent_at >= feed.last.sent_at
    return not (misdated and is_stale(feed.heard_at, turn.now, turn.rules))


def _note_empty(turn: Turn, stamp: Stamp) -> None:
    """A run of empty snapshots in a backlog counts for as long as it lasted, by the sender's own clock."""
    feed = turn.state.feed
    first = feed.first_empty or stamp
    since = min(feed.empty_since or turn.now, turn.now - (stamp.sent_at - first.sent_at))
    turn.state.feed = replace(feed, empty_since=since, first_empty=first)


def _take(turn: Turn, heard: Heard) -> None:
    alerts = turn.state.alerts
    named = {reading.alert_id for reading in heard.readings} | set(heard.deleted)
    fresh = {reading.alert_id: reading for reading in _told_apart(heard.readings)}
    for alert_id, known in list(alerts.items()):
        mentioned = alert_id in named or alert_id.rpartition(_REPEAT)[0] in named
        if alert_id not in fresh and not is_declared(known) and (mentioned or not heard.differential):
            gone = alert_id in heard.deleted or not mentioned
            _drop(
                turn, alert_id, "the alert has left the feed" if gone else "the alert no longer closes track"
            )
    for alert_id, reading in fresh.items():
        alerts[alert_id] = updated(alerts.get(alert_id), reading, turn.now)


def _told_apart(readings: Iterable[Reading]) -> Iterable[Reading]:
    """Those that matter, each under an id of its own that does not depend on their order in the feed."""
    seen: Counter[str] = Counter()
    distinct = dict.fromkeys(reading for reading in readings if reading.verdict != "ignored")
    for reading in sorted(distinct, key=lambda r: (r.alert_id, r.verdict, r.route_ids, r.headline)):
        seen[reading.alert_id] += 1
        suffix = f"{_REPEAT}{seen[reading.alert_id]}" if seen[reading.alert_id] > 1 else ""
        yield reading.model_copy(update={"alert_id": reading.alert_id + suffix})


def _drop(turn: Turn, alert_id: str, why: str) -> None:
    del turn.state.alerts[alert_id]
    turn.end_reasons[alert_id] = why
