"""This module makes one step of the lifecycle: from the state, events and the time, the next state."""

from collections.abc import Sequence
from datetime import datetime

from busbridge.railway.network.model import Network
from busbridge.runtime.lifecycle.draft import Draft, Note
from busbridge.runtime.lifecycle.events import (
    CommandGiven,
    Event,
    FeedFailed,
    InputsLoaded,
    PlanOvertaken,
    SnapshotRead,
    Solved,
)
from busbridge.runtime.lifecycle.lessons import let_offers_lapse, note_file, note_texts
from busbridge.runtime.lifecycle.records import open_records
from busbridge.runtime.lifecycle.rules.answers import accept
from busbridge.runtime.lifecycle.rules.approval import go_ahead_unasked
from busbridge.runtime.lifecycle.rules.buses import stop_waiting
from busbridge.runtime.lifecycle.rules.commands import obey
from busbridge.runtime.lifecycle.rules.feed import hear, let_lapse, report_fault
from busbridge.runtime.lifecycle.rules.incidents import track
from busbridge.runtime.lifecycle.rules.jobs import plan_again, start_job
from busbridge.runtime.lifecycle.rules.retention import expire, forget_resumable
from busbridge.runtime.lifecycle.rules.reviews import raise_reviews
from busbridge.runtime.lifecycle.state import State
from busbridge.settings.service import LifecycleSettings


def step(
    state: State,
    events: Sequence[Event],
    now: datetime,
    rules: LifecycleSettings,
    network: Network | None = None,
) -> tuple[State, list[Note]]:
    """The new state says what to do: publish its `outbox`, and have its `job` running and no other.

    All the events are taken before anything is decided, so a closure that came and went is never planned.
    """
    draft = Draft(state, now, rules, network)
    open_records(draft)
    forget_resumable(draft)
    for event in events:
        _take(draft, event)
    let_lapse(draft)
    track(draft)
    # After the clock has had its say, so that a plan for what has just ended is thrown away.
    for event in events:
        if isinstance(event, Solved):
            accept(draft, event)
    go_ahead_unasked(draft)
    raise_reviews(draft)
    expire(draft)
    let_offers_lapse(draft)
    start_job(draft)
    stop_waiting(draft)
    return draft.state, draft.notes


def _take(draft: Draft, event: Event) -> None:
    match event:
        case SnapshotRead():
            hear(draft, event)
            note_texts(draft, event)
        case FeedFailed(cause=cause):
            report_fault(draft, cause)
        case CommandGiven():
            obey(draft, event)
        case PlanOvertaken():
            plan_again(draft, event)
        case InputsLoaded(digest=digest) if digest != draft.state.inputs:
            draft.state.inputs = digest
            note_file(draft, event.lessons)
            draft.unsettle_all()
