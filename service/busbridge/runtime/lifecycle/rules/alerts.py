"""This module keeps the closures that an alert stands for, as the feed rewrites it and dispatchers rule."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import islice

from busbridge.alerts.closures.model import Closure, Period, Reading
from busbridge.alerts.closures.spells import begins, joined
from busbridge.runtime.lifecycle.state import KnownAlert

MAX_SPELLS = 100
"""Keeps the stored state small. Each repeat of an alert brings its later spells within reach."""
_CLOCK_TIME = re.compile(
    r"\b(?:[01]?\d|2[0-4])(?:(?:[:.h] ?[0-5]\d){1,2}(?!\.?\d)(?: ?(?:[ap]\.?m\b\.?|h\b|uhr\b))?"
    r"| ?(?:[ap]\.?m\b\.?|h\b|uhr\b))"
)


def updated(known: KnownAlert | None, reading: Reading, now: datetime) -> KnownAlert:
    reading = reading.model_copy(update={"periods": _spells_to_come(reading.periods, now)})
    if known is None:
        return KnownAlert(reading, reading.closures if reading.verdict == "closure" else ())
    if known.ruling and _says_the_same(known.reading, reading):
        fresh = replace(known, reading=reading)
    else:
        # Doubt is no reason to stand buses down: an alert that slips into review keeps its closures.
        fresh = KnownAlert(reading, reading.closures if reading.verdict == "closure" else known.closures)
    return replace(fresh, stood_down=_still_stood_down(known, fresh, now))


def stood_down(known: KnownAlert, now: datetime) -> KnownAlert:
    """With its present spell ended by a dispatcher, or its next if it has not begun."""
    left = (p for p in _spells(known) if not _is_stood_down(known, p) and (p.end is None or p.end > now))
    moments = tuple(begins(spell, now) for spell in islice(left, 1))
    return replace(known, stood_down=known.stood_down + moments)


def acted_on(alerts: Iterable[KnownAlert]) -> list[Reading]:
    """As readings of closures, without the spells that a dispatcher has ended."""
    return [
        known.reading.model_copy(update={"verdict": "closure", "closures": known.closures, "periods": spells})
        for known in alerts
        if known.closures and (spells := tuple(p for p in _spells(known) if not _is_stood_down(known, p)))
    ]


def is_declared(known: KnownAlert) -> bool:
    return known.reading.basis == "dispatcher"


def words_of(reading: Reading) -> str:
    """Its headline without the clock times, which agencies bring up to date while nothing else changes."""
    return " ".join(_CLOCK_TIME.sub("#", reading.headline.casefold()).split())


def over_by(known: KnownAlert, at: datetime) -> bool:
    end = _spells(known)[-1].end
    return end is not None and end <= at


def _spells(known: KnownAlert) -> Sequence[Period]:
    return known.reading.periods or (Period(),)


def _is_stood_down(known: KnownAlert, spell: Period) -> bool:
    return any(spell.holds(moment) for moment in known.stood_down)


def _still_stood_down(known: KnownAlert, fresh: KnownAlert, now: datetime) -> tuple[datetime, ...]:
    """An End holds for the same outage, however the feed moves its times, but not for a wider one."""
    if not all(any(_within(new, old) for old in known.closures) for new in fresh.closures):
        return ()
    if any(_is_stood_down(known, spell) and spell.holds(now) for spell in _spells(known)):
        return (now, *(moment for moment in known.stood_down if moment > now))
    return tuple(moment for moment in known.stood_down if any(p.holds(moment) for p in _spells(fresh)))


def _within(inner: Closure, outer: Closure) -> bool:
    return (
        inner.kind == outer.kind
        and outer.direction_id in (None, inner.direction_id)
        and set(inner.route_ids) <= set(outer.route_ids)
        and set(inner.stations) <= set(outer.stations)
    )


def _says_the_same(a: Reading, b: Reading) -> bool:
    """A ruling on an alert in review rests on its words, so new words need a new ruling."""
    same_words = (words_of(a), set(a.route_ids)) == (words_of(b), set(b.route_ids))
    same_closures = set(a.closures) == set(b.closures)
    return a.verdict == b.verdict and same_closures and (a.verdict == "closure" or same_words)


def _spells_to_come(periods: Iterable[Period], now: datetime) -> tuple[Period, ...]:
    """If all are past the last is kept, since none at all means always."""
    spells = joined(periods)
    return tuple([p for p in spells if p.end is None or p.end > now][:MAX_SPELLS] or spells[-1:])
