"""This module parses an alert into sentences, each with what it takes from those before it."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from busbridge.alerts.reading.text.clauses import statements
from busbridge.alerts.reading.text.cues import is_conditional
from busbridge.alerts.reading.text.headings import other_headings, without_bounds
from busbridge.alerts.reading.text.mentions import ReadingContext, Sentence
from busbridge.alerts.reading.text.statement import OUTAGES, Statement
from busbridge.alerts.reading.text.stretches import bare_stretches, carried_on, stretches
from busbridge.alerts.reading.text.tokens import Token, sentences

_MOST_WORDS, _MOST_STATEMENTS = 400, 120
"""In a sentence, and in a text. Far more than agencies write; the time to read grows with their square."""
_NEVER_LEAD = ("routine", "unknown")
_FORECAST = {"strike", "weather", "demonstration"}
"""Causes that are announced before it is known whether they will come."""


class TextTooLong(Exception):
    """This error says that a text has more in it than is read."""


class ParsedSentence(NamedTuple):
    """A parsed sentence is a sentence with its statements."""

    sentence: Sentence
    statements: list[Statement]


@dataclass
class _Thread:
    """What the sentences so far have left open."""

    lead: Statement | None = None
    """Introduces a list, as "Trains run in two sections:" does, or lacks its place, as a title may."""
    announces: bool = False
    """The lead says that a list follows."""
    one_train: bool = False
    begun: bool = False
    in_doubt: bool = False
    """The cause is only possible, as after "A strike may be called on Friday"."""


@dataclass(frozen=True)
class AlertWords:
    """Alert words are one alert's statements.

    Most headers settle the matter, so the rest is read on demand.
    """

    header_text: str
    description_text: str
    language: str | None
    """Its code; None if there is no text."""
    context: ReadingContext
    context_of: Callable[[Sequence[Token]], ReadingContext]
    """For a sentence, which may be in another language than the rest."""
    direction_words: Container[str]
    _thread: _Thread = field(default_factory=_Thread, init=False)

    @cached_property
    def header_sentences(self) -> list[ParsedSentence]:
        return self._read(self.header_text, self._thread)

    @cached_property
    def sentences(self) -> list[ParsedSentence]:
        return self.header_sentences + self._read(self.description_text, replace(self._thread))

    @cached_property
    def header(self) -> list[Statement]:
        return [statement for said in self.header_sentences for statement in said.statements]

    @cached_property
    def all(self) -> list[Statement]:
        return [statement for said in self.sentences for statement in said.statements]

    def has(self, kind: str) -> list[ParsedSentence]:
        """The sentences with a phrase of this kind."""
        return [said for said in self.sentences if kind in said.sentence.phrases]

    @property
    def description(self) -> list[Statement]:
        return self.all[len(self.header) :]

    def _read(self, text: str, thread: _Thread) -> list[ParsedSentence]:
        found: list[ParsedSentence] = []
        count = 0
        for tokens, context in self._clauses(text):
            if len(tokens) > _MOST_WORDS or count > _MOST_STATEMENTS:
                raise TextTooLong
            sentence = Sentence(tokens, context)
            tokens, bounds = without_bounds(sentence)
            sentence = Sentence(tokens, context) if bounds else sentence
            own = statements(sentence, [*bounds, *other_headings(sentence, self.direction_words)])
            listed = _item_of(thread, sentence, own)
            found.append(ParsedSentence(sentence, listed or own))
            count += len(listed or own)
            if not listed:
                _follow(thread, sentence, own)
        return found

    def _clauses(self, text: str) -> Iterator[tuple[list[Token], ReadingContext]]:
        gazetteer = self.context.gazetteer
        for tokens in filter(None, sentences(text, gazetteer.goes_on, gazetteer.shortened)):
            context = self.context_of(tokens)
            kinds_of = context.lexicon.phrasebook.kinds_of
            short = context.lexicon.shorthand
            respelt = [_respelt(t, context) if t.word in short or t.word[0] == "#" else t for t in tokens]
            for at, (word, proper) in enumerate(respelt[1:], 1):
                # Line A is neither the French "à" nor the Spanish "a".
                if proper and len(word) == 1 and kinds_of(word) and "line" in kinds_of(respelt[at - 1].word):
                    respelt[at] = Token(f"{word}°", True)
            breaks = [at for at, token in enumerate(respelt) if "breaks" in kinds_of(token.word)]
            for start, stop in pairwise([-1, *breaks, len(respelt)]):
                if clause := respelt[start + 1 : stop]:
                    yield clause, context


def _respelt(token: Token, context: ReadingContext) -> Token:
    """Shorthand is written out, and a hashtag that is no line's name becomes a word."""
    lexicon, gazetteer = context.lexicon, context.gazetteer
    if token.word in lexicon.shorthand and not (
        gazetteer.has_word(token.word) if len(token.word) > 1 else token.proper
    ):
        return Token(lexicon.shorthand[token.word], False)
    if token.word[0] == "#" and (word := token.word[1:]):
        if gazetteer.has_word(word) or gazetteer.is_run_together(word):
            return Token(word, True)
        if word in lexicon.words or word.isdecimal() or lexicon.phrasebook.kinds_of(word):
            return Token(word, False)
    return token


def _item_of(thread: _Thread, sentence: Sentence, own: Sequence[Statement]) -> list[Statement]:
    """The lead again, with this sentence's places, if places are all that the sentence adds."""
    lead = thread.lead
    if lead is None:
        return []
    cues = [statement.cue.start for statement in own if statement.kind not in _NEVER_LEAD]
    found = stretches(sentence) or bare_stretches(sentence, 0)
    if found and all(cue > found[0].span.start for cue in cues):
        if thread.announces or (not cues and found[0].span.start <= 1):
            places = [*found, *carried_on(sentence, found[-1])]
            return [
                replace(lead, sentence=sentence, cue=range(0), stretches=places, stations=(), vague=False)
            ]
    elif thread.announces and not own and lead.kind in ("closed", "not_stopping") and sentence.match(0):
        named = sentence.station_list(0)
        if named and named.stations and named.end == len(sentence.words):
            return [replace(lead, sentence=sentence, cue=range(0), stretches=[], stations=named.stations)]
    return []


def _follow(thread: _Thread, sentence: Sentence, own: Sequence[Statement]) -> None:
    main = [statement for statement in own if statement.kind not in _NEVER_LEAD]
    for statement in own:
        statement.opens_alert = not thread.begun
        if thread.one_train and "some_trains" not in statement.marks:
            # After "The 07:15 is late", "it will skip A" is of that train; "no trains" may not be.
            every_train = statement.kind == "no_trains" and not statement.bare
            statement.marks |= {"maybe" if every_train else "some_trains"}
        statement.marks |= {"maybe"} if thread.in_doubt else set()
        thread.one_train |= "one_train" in statement.marks and statement.opens_alert
    if not thread.begun and all(statement.kind == "suspect" for statement in main):
        of_cause = sentence.context.lexicon.cause_words.find(sentence.words).keys() & _FORECAST
        thread.in_doubt |= bool(of_cause) and ("maybe" in sentence.phrases or is_conditional(sentence))
    thread.begun |= bool(main)
    sections = [statement for statement in main if statement.kind == "in_sections"]
    if sections or (main and sentence.words[-1] == ":"):
        thread.lead, thread.announces = (sections or main)[-1], True
    elif main and main[-1].kind in {*OUTAGES, "buses"} and not (main[-1].stretches or main[-1].stations):
        thread.lead, thread.announces = main[-1], False
    elif len(sentence.words) > 1:
        thread.lead = None
