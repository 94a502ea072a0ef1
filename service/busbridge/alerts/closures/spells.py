"""This module joins periods that touch or overlap into unbroken ones."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from busbridge.alerts.closures.incident import Incident
from busbridge.alerts.closures.model import Period, Reading


def joined(periods: Iterable[Period]) -> list[Period]:
    """The spells, in order."""
    spells: list[Period] = []
    for period in sorted(periods, key=lambda p: (p.start is not None, p.start or 0)):
        last = spells[-1] if spells else None
        if last and (last.end is None or period.start is None or period.start <= last.end):
            end = max(last.end, period.end) if last.end and period.end else None
            spells[-1] = Period(start=last.start, end=end)
        else:
            spells.append(period)
    return spells


def begins(period: Period | Incident, at: datetime) -> datetime:
    """`at`, if it has begun."""
    return max(at, period.start or at)


def spell_at(reading: Reading, at: datetime, ahead: timedelta = timedelta()) -> Period | None:
    """The reading's spell that holds at `at`, else the next if it begins within `ahead`."""
    spells = joined(reading.periods or [Period()])
    spell = next((spell for spell in spells if spell.holds(begins(spell, at))), None)
    return spell if spell and begins(spell, at) <= at + ahead else None
