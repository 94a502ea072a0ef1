"""The lifecycle's one entry: state, events and time in; the next state out."""

from collections.abc import Sequence
from datetime import datetime

from busbridge.railway.network.model import Network
from busbridge.runtime.lifecycle.events import (
    Commanded,
    Event,
    Heard,
    InputsLoaded,
    Solved,
    Strayed,
    Unreadable,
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
from busbridge.runtime.lifecycle.turn import Note, Turn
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
    turn = Turn(state, now, rules, network)
    open_records(turn)
    forget_resumable(turn)
    for event in events:
        _take(turn, event)
    let_lapse(turn)
    track(turn)
    # After the clock has had its say, so that a plan for what has just ended is thrown away.
    for event in events:
        if isinstance(event, Solved):
            accept(turn, event)
    go_ahead_unasked(turn)
    raise_reviews(turn)
    expire(turn)
    let_offers_lapse(turn)
    start_job(turn)
    stop_waiting(turn)
    return turn.state, turn.notes


def _take(turn: Turn, event: Event) -> None:
    match event:
        case Heard():
            hear(turn, event)
            note_texts(turn, event)
        case Unreadable(cause=cause):
            report_fault(turn, cause)
        case Commanded():
            obey(turn, event)
        case Strayed():
            plan_again(turn, event)
        case InputsLoaded(digest=digest) if digest != turn.state.inputs:
            turn.state.inputs = digest
            note_file(turn, event.lessons)
            turn.unsettle_all()
