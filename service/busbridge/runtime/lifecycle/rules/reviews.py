"""Keeps the published reviews in step with the known alerts."""

from busbridge.messages.review import Review, review_key
from busbridge.runtime.lifecycle.state import Message
from busbridge.runtime.lifecycle.turn import Turn


def raise_reviews(turn: Turn) -> None:
    state = turn.state
    in_doubt = {name: known for name, known in state.alerts.items() if known.reading.verdict == "review"}
    for alert_id in [name for name in state.reviews if name not in in_doubt]:
        _send(turn, state.reviews.pop(alert_id).model_copy(update={"status": "withdrawn"}))
        state.withdrawn[alert_id] = turn.now
    for alert_id, known in in_doubt.items():
        before = state.reviews.get(alert_id)
        status = known.ruling or "open"
        reading = known.reading.model_copy(update={"closures": known.reading.closures or known.closures})
        if before and (before.status, before.reading) == (status, reading):
            continue
        goes_on = before and (known.ruling or before.status == "open")
        raised_at = before.raised_at if before and goes_on else turn.now
        review = Review(network_id=state.network_id, status=status, reading=reading, raised_at=raised_at)
        state.reviews[alert_id] = review
        state.withdrawn.pop(alert_id, None)
        _send(turn, review)


def _send(turn: Turn, review: Review) -> None:
    turn.send(Message("reviews", review_key(review.network_id, review.reading.alert_id), review))
