"""This module finds alerts in review that say the same under different ids, and so need just one ruling."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from busbridge.alerts.closures.model import Reading
from busbridge.alerts.closures.spells import begins
from busbridge.runtime.lifecycle.rules.alerts import updated, words_of
from busbridge.runtime.lifecycle.state import KnownAlert, State


class Precedents:
    """These are what dispatchers have ruled on the reviews that are in the feed or have just left it."""

    def __init__(self, state: State, now: datetime) -> None:
        self._now = now
        alerts = (*(departed.known for departed in state.departed.values()), *state.alerts.values())
        ruled = (known for known in alerts if known.ruling)
        self._ruled = {matter: known for known in ruled for matter in _matters(known.reading, now)}

    def applied_to(self, reading: Reading) -> KnownAlert:
        """An alert with a new id. As under one id, new words leave confirmed buses running and ask again."""
        fresh = updated(None, reading, self._now)
        matters = _matters(fresh.reading, self._now)
        precedent = next((self._ruled[matter] for matter in matters if matter in self._ruled), None)
        if precedent is None:
            return fresh
        if precedent.ruling == "dismissed":
            return replace(fresh, ruling="dismissed")
        return updated(precedent, reading, self._now)


def folded(in_doubt: Mapping[str, KnownAlert], now: datetime) -> dict[str, list[Reading]]:
    """The alerts that get a review of their own, each with the undecided later ones that repeat it."""
    repeats: dict[str, list[Reading]] = {}
    first: dict[Hashable, str] = {}
    for alert_id, known in in_doubt.items():
        # One that has buses out is not decided along with one that has none.
        matters = [] if known.ruling else [(m, known.closures) for m in _matters(known.reading, now)]
        head = next((first[matter] for matter in matters if matter in first), alert_id)
        first |= {matter: head for matter in matters if matter not in first}
        if head == alert_id:
            repeats[head] = []
        else:
            repeats[head].append(known.reading)
    return repeats


def _matters(reading: Reading, now: datetime) -> Iterator[Hashable]:
    """Two alerts with one of these in common are the same: their words, or their guess.

    A guess counts only with the same grounds and start, or a dismissed notice of Sunday's works would hide
    today's outage on that stretch.
    """
    if reading.verdict != "review":
        return
    place = frozenset(reading.route_ids), frozenset(reading.closures)
    if words := words_of(reading):
        yield place, words
    if reading.closures:
        yield (
            place,
            reading.reason,
            reading.cause,
            begins(reading.periods[0], now) if reading.periods else now,
        )
