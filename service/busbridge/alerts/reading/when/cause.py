"""This module finds why trains do not run, from the alert's own fields and from its words."""

from typing import NamedTuple, cast, get_args

from busbridge.alerts.closures.model import Cause
from busbridge.alerts.decoding.model import Alert
from busbridge.alerts.reading.placing.from_text import TextPlacer
from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.text.tokens import tokens
from busbridge.settings.wording import CauseWords

WORKS = frozenset({"MAINTENANCE", "CONSTRUCTION", "SPECIAL_EVENT", "HOLIDAY"})
_CAUSES = frozenset(get_args(Cause))
_IN_ORDER = [kind for kind in CauseWords.model_fields if kind.upper() in _CAUSES]
_FORESEEN = {*WORKS, "STRIKE", "DEMONSTRATION"}
_MOST_SENTENCES = 8
"""Further on, a description tells of other ways to travel."""


class OutageCause(NamedTuple):
    """An outage cause is why trains do not run, and whether that was foreseen."""

    cause: Cause | None
    announced: bool
    """The alert calls it planned."""
    sudden: bool
    """An incident, or works that were not planned, so that any end is a guess."""

    @property
    def works(self) -> bool:
        return not self.sudden and (self.announced or self.cause in WORKS)


def why(alert: Alert, placer: TextPlacer | None) -> OutageCause:
    """The feed's cause is taken, unless it is vague, or says works where the words tell of an incident."""
    said = _said(alert, placer) if placer else set()
    worded = _first(said)
    announced = "planned" in said and "unplanned" not in said
    if announced and worded not in _FORESEEN:
        # "Planned work to repair flood damage" is works.
        worded = _first(said & {kind.lower() for kind in _FORESEEN})
    typed = cast(Cause, alert.cause) if alert.cause in _CAUSES else None
    overruled = typed == "OTHER_CAUSE" or (typed in WORKS and worded not in _FORESEEN)
    cause = (worded if overruled else None) or typed or worded
    incident = cause not in (None, *_FORESEEN) and not (cause == "OTHER_CAUSE" and worded is None)
    return OutageCause(cause, announced, not announced and (incident or "unplanned" in said))


def _said(alert: Alert, placer: TextPlacer) -> set[str]:
    """The description is read only as far as is needed, and for planned work not at all."""
    words = placer.words
    said = _kinds(Sentence(tokens(f"{alert.cause_detail}, {alert.category or ''}"), words.context))
    for n, (sentence, _) in enumerate(words.header_sentences):
        said |= set() if n and placer.is_footer(sentence) else _kinds(sentence)
    if not (_first(said) or "planned" in said or alert.cause in _CAUSES - {"OTHER_CAUSE"}):
        for sentence, _ in words.sentences[len(words.header_sentences) :][:_MOST_SENTENCES]:
            said |= set() if _first(said) or placer.is_footer(sentence) else _kinds(sentence)
    return said


def cause_in(sentence: Sentence) -> Cause | None:
    return _first(_kinds(sentence))


def _kinds(sentence: Sentence) -> set[str]:
    """A word of a station's name, as in "Police Academy", is no cause."""
    found = sentence.context.lexicon.cause_words.find(sentence.words)
    return {kind for kind, spans in found.items() if not all(sentence.in_name(span) for span in spans)}


def _first(kinds: set[str]) -> Cause | None:
    return next((cast(Cause, kind.upper()) for kind in _IN_ORDER if kind in kinds), None)
