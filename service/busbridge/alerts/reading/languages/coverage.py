"""This module sums up which languages a feed is in, and how much of it was not understood."""

from collections import Counter
from collections.abc import Iterable

from pydantic import BaseModel, ConfigDict

from busbridge.alerts.closures.model import Reading
from busbridge.alerts.reading.languages.lexicon import lexicons
from busbridge.settings.alerts import Profile


class Coverage(BaseModel):
    """Coverage is how well the texts of a feed's rail alerts were read."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    languages: dict[str, int]
    """Alerts by the code of their language, commonest first. `und` is one that was not recognised."""
    not_understood: tuple[str, ...]
    """The ids of the alerts whose text was not understood."""
    for_review: tuple[str, ...]
    """Those of them that may be outages. The rest name no station, and are ignored."""
    sentence: str
    """The same, for a person."""


def coverage(readings: Iterable[Reading]) -> Coverage:
    read = [reading for reading in readings if reading.language]
    counts = Counter(reading.language or "" for reading in read)
    languages = dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))
    missed = [reading for reading in read if not reading.understood]
    asked = tuple(reading.alert_id for reading in missed if reading.verdict == "review")
    named = ", ".join(f"{language_name(code)} ({count})" for code, count in languages.items())
    rest = f"{len(missed)} of {len(read)} not understood, {len(asked)} of them for review"
    sentence = f"Rail alerts are in {named}; {rest if missed else 'all were understood'}."
    return Coverage(
        languages=languages,
        not_understood=tuple(reading.alert_id for reading in missed),
        for_review=asked,
        sentence=sentence if read else "No rail alert has a text to read.",
    )


def language_name(code: str) -> str:
    known = lexicons(Profile()).get(code)
    return known.name if known else f'"{code}"'
