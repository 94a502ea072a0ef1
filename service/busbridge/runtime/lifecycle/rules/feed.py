"""This module keeps the known alerts in step with the feed's snapshots."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta

from busbridge.alerts.closures.model import Reading
from busbridge.alerts.closures.questions import QUESTION
from busbridge.runtime.lifecycle.draft import Draft, SnapshotTaken
from busbridge.runtime.lifecycle.events import SnapshotRead
from busbridge.runtime.lifecycle.rules.alerts import is_declared, over_by, updated
from busbridge.runtime.lifecycle.rules.repeats import Precedents
from busbridge.runtime.lifecycle.state import DepartedAlert, FeedState, SnapshotTimes
from busbridge.settings.service import LifecycleSettings

_REPEAT = " #"
"""Numbers the alerts of one snapshot that share an id."""


def hear(draft: Draft, heard: SnapshotRead) -> None:
    feed = draft.state.feed
    if _is_older(draft, heard.stamp):
        draft.notes.append(SnapshotTaken("older"))
        if is_stale(feed.heard_at, draft.now, draft.rules):
            report_fault(draft, "its snapshots are older than one already read")
        return
    draft.notes.append(SnapshotTaken("read", tuple(reading.verdict for reading in heard.readings)))
    draft.caused_at = min(draft.caused_at, heard.at)
    stamped_at = _stamped_at(feed, heard)
    frozen = stamped_at is not None and 0 < heard.frozen_after_s < (heard.at - stamped_at).total_seconds()
    draft.state.feed = replace(
        feed, last=heard.stamp, heard_at=heard.at, fault=None, stamped_at=stamped_at, frozen=frozen
    )
    if heard.readings or heard.deleted:
        draft.state.feed = replace(draft.state.feed, empty_since=None, first_empty=None)
        _take(draft, heard)
    elif not heard.differential:
        _note_empty(draft, heard.stamp)


def report_fault(draft: Draft, cause: str) -> None:
    draft.state.feed = replace(draft.state.feed, fault=cause)


def is_stale(heard_at: datetime | None, now: datetime, rules: LifecycleSettings) -> bool:
    return heard_at is not None and (now - heard_at).total_seconds() > rules.stale_after_s


def let_lapse(draft: Draft) -> None:
    """Forget the alerts that no snapshot will take away."""
    for alert_id, known in list(draft.state.alerts.items()):
        if is_declared(known):
            if over_by(known, draft.now):
                del draft.state.alerts[alert_id]
        elif known.reading.verdict == "closure" and over_by(known, draft.now - timedelta(days=1)):
            del draft.state.alerts[alert_id]


def _stamped_at(feed: FeedState, heard: SnapshotRead) -> datetime | None:
    """Once a header has been seen to move, it is timed by our clock: the agency's may be wrong."""
    made_at = heard.stamp.made_at
    if made_at is None:
        return None
    if feed.last and feed.last.made_at != made_at:
        return heard.at
    return feed.stamped_at or min(made_at, heard.at)


def _is_older(draft: Draft, stamp: SnapshotTimes) -> bool:
    feed = draft.state.feed
    if feed.last is None or not stamp.before(feed.last):
        return False
    # One snapshot dated in the future must not shut out the real ones until that date comes.
    misdated = feed.last.made_at is not None and feed.last.made_at > stamp.sent_at >= feed.last.sent_at
    return not (misdated and is_stale(feed.heard_at, draft.now, draft.rules))


def _note_empty(draft: Draft, stamp: SnapshotTimes) -> None:
    """Only a second empty snapshot can confirm the first: time passing may mean that the feed has died.

    The run is timed by the sender's clock, so that in a backlog it counts for as long as it lasted.
    """
    feed = draft.state.feed
    first = feed.first_empty or stamp
    draft.state.feed = replace(feed, empty_since=feed.empty_since or draft.now, first_empty=first)
    if (stamp.sent_at - first.sent_at).total_seconds() >= draft.rules.empty_grace_s and not feed.frozen:
        for alert_id in [name for name, known in draft.state.alerts.items() if not is_declared(known)]:
            _drop(draft, alert_id, "the feed has no alerts any more")


def _take(draft: Draft, heard: SnapshotRead) -> None:
    alerts = draft.state.alerts
    named = {reading.alert_id for reading in heard.readings} | set(heard.deleted)
    fresh = {reading.alert_id: reading for reading in _told_apart(heard.readings)}
    # An alert in doubt raises no question about its track, but the buses sent in answer to one must stay.
    in_doubt = {alert_id + QUESTION for alert_id, reading in fresh.items() if reading.verdict == "review"}
    for alert_id, known in list(alerts.items()):
        if alert_id in in_doubt and known.closures:
            continue
        mentioned = alert_id in named or alert_id.rpartition(_REPEAT)[0] in named
        if alert_id not in fresh and not is_declared(known) and (mentioned or not heard.differential):
            gone = alert_id in heard.deleted or not mentioned
            _drop(
                draft, alert_id, "the alert has left the feed" if gone else "the alert no longer closes track"
            )
    precedents = Precedents(draft.state, draft.now)
    for alert_id, reading in fresh.items():
        departed = draft.state.departed.pop(alert_id, None)
        before = alerts.get(alert_id) or (departed.known if departed else None)
        alerts[alert_id] = updated(before, reading, draft.now) if before else precedents.applied_to(reading)


def _told_apart(readings: Iterable[Reading]) -> Iterable[Reading]:
    """Those that matter, each under an id of its own that does not depend on their order in the feed."""
    seen: Counter[str] = Counter()
    distinct = dict.fromkeys(reading for reading in readings if reading.verdict != "ignored")
    for reading in sorted(distinct, key=lambda r: (r.alert_id, r.verdict, r.route_ids, r.headline)):
        seen[reading.alert_id] += 1
        suffix = f"{_REPEAT}{seen[reading.alert_id]}" if seen[reading.alert_id] > 1 else ""
        yield reading.model_copy(update={"alert_id": reading.alert_id + suffix})


def _drop(draft: Draft, alert_id: str, why: str) -> None:
    known = draft.state.alerts.pop(alert_id)
    if known.closures or known.ruling:
        draft.state.departed[alert_id] = DepartedAlert(known, draft.now)
    draft.end_reasons[alert_id] = why
