"""This module asks a person whether what stopped one route's trains stops others on its track."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from busbridge.alerts.closures.model import Cause, Period, Reading
from busbridge.alerts.closures.other_routes import OtherRoutes
from busbridge.alerts.closures.spells import begins, spell_at
from busbridge.alerts.closures.words import route_names
from busbridge.railway.network.model import Network

QUESTION = " #track"
"""Follows the alert's id. What follows " #" is a part of that alert, and leaves the feed with it."""
_AHEAD = timedelta(hours=2)
"""A closure that begins within this time is asked about, for the routes that run in its first such time."""
_ON_THE_TRACK: dict[Cause | None, str] = {
    "TECHNICAL_PROBLEM": "a technical fault",
    "ACCIDENT": "an accident",
    "POLICE_ACTIVITY": "a police matter",
    "MEDICAL_EMERGENCY": "a medical emergency",
    "DEMONSTRATION": "a demonstration",
    "WEATHER": "the weather",
    "OTHER_CAUSE": "the cause",
    "MAINTENANCE": "work with no set end",
    "CONSTRUCTION": "work with no set end",
}


def with_track_questions(network: Network, readings: Sequence[Reading], at: datetime) -> list[Reading]:
    """The readings unchanged, then a review for each closure whose cause would stop other routes too."""
    spells = [(r, spell) for r in readings if r.verdict == "closure" and (spell := spell_at(r, at, _AHEAD))]
    others_at: dict[datetime, OtherRoutes] = {}
    questions: list[Reading] = []
    for reading, spell in sorted(spells, key=lambda found: found[0].alert_id):
        if not _may_stop_others(reading, spell):
            continue
        start = begins(spell, at)
        if start not in others_at:
            others_at[start] = OtherRoutes(network, network.service(start, start + _AHEAD).trains_per_hour)
        closed = [closure for other, when in spells if when.holds(start) for closure in other.closures]
        closed += [c for asked in questions if spell_at(asked, start) for c in asked.closures]
        guess = [part for closure in reading.closures for part in others_at[start].left_open(closure, closed)]
        if route_ids := tuple(dict.fromkeys(id_ for closure in guess for id_ in closure.route_ids)):
            own = route_names((id_ for closure in reading.closures for id_ in closure.route_ids), network)
            question = {
                "alert_id": reading.alert_id + QUESTION,
                "verdict": "review",
                "reason": f"the alert closes {own} only, but {_ON_THE_TRACK[reading.cause]} may also stop"
                f" {route_names(route_ids, network)}, on the same track",
                "closures": tuple(dict.fromkeys(guess)),
                "route_ids": route_ids,
            }
            questions.append(reading.model_copy(update=question))
    return [*readings, *questions]


def _may_stop_others(reading: Reading, spell: Period) -> bool:
    """Whoever announces works has listed the routes that they close."""
    works = reading.cause in ("MAINTENANCE", "CONSTRUCTION") and spell.end is not None
    return reading.cause in _ON_THE_TRACK and not reading.planned and not works
