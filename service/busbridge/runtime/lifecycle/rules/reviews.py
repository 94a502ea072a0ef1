"""Keeps the published reviews in step with the known alerts."""

from busbridge.messages.review import Review, review_key
from busbridge.runtime.lifecycle.rules.repeats import folded
from busbridge.runtime.lifecycle.state import Message
from busbridge.runtime.lifecycle.turn import Turn


def raise_reviews(turn: Turn) -> None:
    state = turn.state
    # Those that are already on the board come first, and so keep their places.
    names = (name for name in (*state.reviews, *state.alerts) if name in state.alerts)
    in_doubt = {name: state.alerts[name] for name in names if state.alerts[name].reading.verdict == "review"}
    shown = folded(in_doubt, turn.now)
    for alert_id in [name for name in state.reviews if name not in shown]:
        _send(turn, state.reviews.pop(alert_id).model_copy(update={"status": "withdrawn"}))
        state.withdrawn[alert_id] = turn.now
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
            raised_at=before.raised_at if before and goes_on else turn.now,
            repeats=tuple(repeats),
        )
        state.reviews[alert_id] = review
        state.withdrawn.pop(alert_id, None)
        _send(turn, review)


def _send(turn: Turn, review: Review) -> None:
    turn.send(Message("reviews", review_key(review.network_id, review.reading.alert_id), review))
