"""This module keeps a network's lessons: it offers one for each decision, adds them and withdraws them."""

from collections.abc import Iterable, Mapping
from datetime import timedelta

from busbridge.alerts.lessons.model import Lesson
from busbridge.errors import InputError
from busbridge.messages.commands import LoadLessons, Teach, WithdrawLesson
from busbridge.messages.record import Signed
from busbridge.runtime.lifecycle.draft import Draft
from busbridge.runtime.lifecycle.events import SnapshotRead

OFFER_LIFE = timedelta(minutes=30)
"""Long enough to get the buses out first."""
MOST_OFFERS = 20
MOST_BYTES = 1_000_000
"""Of the lessons taught on the board, which are stored again at every change of the state."""


def note_texts(draft: Draft, heard: SnapshotRead) -> None:
    """Keeps the words of the alerts that a dispatcher may decide on, as a reading has only a headline."""
    state = draft.state
    if state.feed.last == heard.stamp:
        named = {reading.alert_id for reading in heard.readings}
        texts = {name: text for name, text in state.texts.items() if name not in named} | dict(heard.texts)
        state.texts = {name: text for name, text in texts.items() if name in state.alerts}


def note_file(draft: Draft, filed: Mapping[str, Lesson]) -> None:
    _amend(draft, filed=dict(filed))


def offer(draft: Draft, alert_id: str, signed: Signed) -> None:
    """After a decision on a review, or a correction of a closure. A dismissed closure may only be stale."""
    state = draft.state
    known, text = state.alerts.get(alert_id), state.texts.get(alert_id)
    offers = {name: lesson for name, lesson in state.teaching.offers.items() if name != alert_id}
    if known and text:
        corrected = known.closures and set(known.closures) != set(known.reading.closures)
        if known.reading.verdict == "review" or corrected:
            offers[alert_id] = Lesson(alert=text, closures=known.closures, taught_at=signed.at)
    _amend(draft, offers=dict(list(offers.items())[-MOST_OFFERS:]))


def let_offers_lapse(draft: Draft) -> None:
    offers = draft.state.teaching.offers
    kept = {name: o for name, o in offers.items() if o.taught_at and draft.now - o.taught_at < OFFER_LIFE}
    if len(kept) < len(offers):
        _amend(draft, offers=kept)


def change_lessons(draft: Draft, action: Teach | WithdrawLesson | LoadLessons, signed: Signed) -> None:
    teaching = draft.state.teaching
    match action:
        case Teach(alert_id=alert_id, decline=decline):
            if (offered := teaching.offers.get(alert_id)) is None:
                raise InputError("command", f"alert {alert_id} has no recent decision to learn from")
            lesson = Lesson(
                alert=offered.alert, closures=offered.closures, taught_by=signed.by, taught_at=signed.at
            )
            _add(draft, [] if decline else [lesson])
            _amend(draft, offers={name: o for name, o in teaching.offers.items() if name != alert_id})
        case LoadLessons(lessons=lessons):
            _add(draft, lessons)
        case WithdrawLesson(name=name):
            if name not in teaching.in_force():
                raise InputError("command", f"there is no lesson {name}")
            taught = {other: lesson for other, lesson in teaching.taught.items() if other != name}
            _amend(draft, taught=taught, withdrawn=teaching.withdrawn | (teaching.filed.keys() & {name}))


def _add(draft: Draft, lessons: Iterable[Lesson]) -> None:
    taught = draft.state.teaching.taught | {lesson.name: lesson for lesson in lessons}
    if sum(len(lesson.model_dump_json()) for lesson in taught.values()) > MOST_BYTES:
        raise InputError(
            "command", "there is no room for more lessons; withdraw some, or give them in a --lessons file"
        )
    _amend(draft, taught=taught)


def _amend(draft: Draft, **changes: object) -> None:
    draft.state.teaching = draft.state.teaching.model_copy(update=changes)
