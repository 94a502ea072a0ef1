"""This module keeps the published reviews in step with the known alerts."""

from busbridge.messages.review import Review, review_key
from busbridge.runtime.lifecycle.draft import Draft
from busbridge.runtime.lifecycle.rules.repeats import folded
from busbridge.runtime.lifecycle.state import Message


def raise_reviews(draft: Draft) -> None:
    state = draft.state
    # Those that are already on the board come first, and so keep their places.
    names = (name for name in (*state.reviews, *state.alerts) if name in state.alerts)
    in_doubt = {name: state.alerts[name] for name in names if state.alerts[name].reading.verdict == "review"}
    shown = folded(in_doubt, draft.now)
    for alert_id in [name for name in state.reviews if name not in shown]:
        _send(draft, state.reviews.pop(alert_id).model_copy(update={"status": "withdrawn"}))
        state.withdrawn[alert_id] = draft.now
    for alert_id, repeats in shown.items():
        known, before = in_doubt[alert_id], state.reviews.get(alert_id)
        status = known.ruling or "open"
        reading = known.reading.model_copy(update={"closures": known.reading.closures or known.closures})
        if before and (before.status, before.reading, list(before.repeats)) == (status, reading, repeats):
            continue
        goes_on = before and (known.ruling or before.status == "open")
        review = Review(
            network_id=state.network_id,
            status=status,
            reading=reading,
            raised_at=before.raised_at if before and goes_on else draft.now,
            repeats=tuple(repeats),
        )
        state.reviews[alert_id] = review
        state.withdrawn.pop(alert_id, None)
        _send(draft, review)


def _send(draft: Draft, review: Review) -> None:
    draft.send(Message("reviews", review_key(review.network_id, review.reading.alert_id), review))
