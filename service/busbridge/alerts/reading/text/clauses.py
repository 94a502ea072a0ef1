"""Sentences into statements: a cue such as "no trains", with the places and trains that it governs."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from busbridge.alerts.reading.text.headings import Headed, line_names, other_headings, without_bounds
from busbridge.alerts.reading.text.mentions import Context, Sentence, Stretch
from busbridge.alerts.reading.text.places import find_places, shuts_something_else
from busbridge.alerts.reading.text.statement import RUNNING, Statement
from busbridge.alerts.reading.text.tokens import Token, sentences

_CUES = (
    *("harmless", "all_clear", "no_trains", "not_stopping", "only_running", "in_sections", "express"),
    *("buses", "ending", "suspect", "closed", "calling", "lesser", "running", "facilities", "causes"),
)
"""Where two overlap, the earlier kind wins."""
_MARKS = ("some_trains", "maybe", "still", "halted", "beside_trains", "platform", "whole_line")
_ASIDES = ("facilities", "causes")
_MOST_WORDS, _MOST_STATEMENTS = 400, 120
"""In a sentence, and in a text. Far more than agencies write; the time to read grows with their square."""


class TooLong(Exception):
    """A text has more in it than is read."""


@dataclass(frozen=True)
class AlertWords:
    """The statements of one alert. Most headers settle the matter, so the description is read on demand."""

    header_text: str
    description_text: str
    context: Context
    direction_words: Container[str]

    @cached_property
    def header(self) -> list[Statement]:
        return _read(self.header_text, self.context, self.direction_words)

    @cached_property
    def description(self) -> list[Statement]:
        return _read(self.description_text, self.context, self.direction_words)

    @property
    def all(self) -> list[Statement]:
        return self.header + self.description


def _read(text: str, context: Context, direction_words: Container[str]) -> list[Statement]:
    found: list[Statement] = []
    lead: Statement | None = None
    for tokens in _clauses(text, context):
        if len(tokens) > _MOST_WORDS or len(found) > _MOST_STATEMENTS:
            raise TooLong
        tokens, bounds = without_bounds(Sentence(tokens, context))
        sentence = Sentence(tokens, context)
        own = _statements(sentence, [*bounds, *other_headings(sentence, direction_words)], lead)
        found += own
        sections = [statement for statement in own if statement.kind == "in_sections"]
        if sections or (own and ":" in sentence.words[-1:]):
            lead = (sections or own)[-1]
        elif len(tokens) > 1 and not (lead and sentence.stretches()):
            lead = None
    return found


def _clauses(text: str, context: Context) -> Iterator[list[Token]]:
    for tokens in sentences(text, context.gazetteer.carries_on, context.gazetteer.shortened):
        for is_break, clause in groupby(tokens, lambda t: "breaks" in context.phrasebook.kinds_of(t.word)):
            if not is_break:
                yield list(clause)


def _statements(sentence: Sentence, headings: list[Headed], lead: Statement | None) -> list[Statement]:
    """`lead` is the statement that introduced a list, as in "Trains run in two sections:"."""
    phrases = sentence.context.phrasebook.find(sentence.words)
    cues = _cues(phrases, sentence)
    main = [cue for cue in cues if cue.kind not in _ASIDES]
    unexplained = not (main or "facilities" in phrases or "routine" in phrases)
    stretches = sentence.stretches() if lead or main or unexplained else []
    if lead and stretches and all(cue.cue.start > stretches[0].span.start for cue in cues):
        lead.stretches += [*stretches, *_carried_on(sentence, stretches)]
        return []
    for stretch in stretches:
        _give(stretch, cues, sentence)
    if unexplained:
        return [Statement("unknown", s.span, [s]) for s in stretches if s.first and s.last]
    for n, statement in enumerate(main):
        start = main[n - 1].cue.stop if n else 0
        stop = main[n + 1].cue.start if n + 1 < len(main) else len(sentence.words)
        reach = [at for at in range(start, stop) if not _in_cause(at, cues, sentence)]
        statement.about_facility = _about_facility(statement, cues, sentence, reach)
        statement.marks = _marks(statement, phrases, sentence, reach)
        statement.headings = tuple(heading for at, heading in headings if at in reach)
        statement.given_as_cause = _in_cause(statement.cue.start - 1, cues, sentence)
        statement.line_names = tuple(line_names(sentence, _past_bullets(sentence, statement.cue.stop)))
        # Stations before the cue belong to the statement before, if that can have any.
        own_from = statement.cue.start if n and main[n - 1].kind != "running" else start
        find_places(statement, sentence, phrases, [at for at in reach if at >= own_from])
        statement.about_facility |= shuts_something_else(statement, sentence)
    return [statement for statement in main if not _is_past(statement, main, sentence)]


def _is_past(statement: Statement, others: Sequence[Statement], sentence: Sentence) -> bool:
    """An all-clear recalls the outage that it ends, unless that goes on or has a clause of its own."""
    if statement.kind in ("all_clear", "lesser") or "still" in statement.marks:
        return False
    for over in (other for other in others if other.kind == "all_clear" and not other.about_facility):
        between = range(*sorted([over.cue.start, statement.cue.start]))
        own_clause = "," in map(sentence.word, between) or not over.bare
        if statement.bare or not own_clause:
            return True
    return False


def _cues(phrases: Mapping[str, Sequence[range]], sentence: Sentence) -> list[Statement]:
    cues, taken = [], set[int]()
    for kind in _CUES:
        for span in phrases.get(kind, ()):
            in_name = kind == "facilities" and len(span) == 1 and sentence.is_name_word(span.start)
            if taken.isdisjoint(span) and not in_name:
                cues.append(Statement(kind, span))
                taken.update(span)
    kept = [cue for cue in cues if cue.kind != "running" or not any(_runs(c, cue, sentence) for c in cues)]
    return sorted(kept, key=lambda cue: cue.cue.start)


def _runs(subject: Statement, running: Statement, sentence: Sentence) -> bool:
    """In "shuttle buses will run between" and "no trains are running between", trains do not run."""
    between = range(subject.cue.stop, running.cue.start)
    if between.start > between.stop:
        return False
    if subject.kind == "buses":
        return len(between) < 3
    return subject.kind == "no_trains" and all(sentence.is_a(at, "fillers") for at in between)


def _in_cause(at: int, cues: Sequence[Statement], sentence: Sentence) -> bool:
    before = [cue for cue in cues if cue.cue.start <= at and cue.kind != "facilities"]
    if not before or before[-1].kind != "causes":
        return False
    return {",", ":"}.isdisjoint(sentence.words[before[-1].cue.stop : at + 1])


def _give(stretch: Stretch, cues: Sequence[Statement], sentence: Sentence) -> None:
    """A stretch belongs to the cue before it, else the one after. Where a fault lies is not a closure."""
    at = stretch.span.start
    main = [cue for cue in cues if cue.kind not in _ASIDES]
    before = next((cue for cue in reversed(main) if cue.cue.start <= at), None)
    after = next((cue for cue in main if cue.cue.start > at), None)
    if _in_cause(at, cues, sentence):
        if before and not before.stretches:
            before.stretches.append(stretch)
        elif after and not before:
            after.vague = True
        return
    if after and _in_cause(after.cue.start - 1, cues, sentence):
        after = None
    # "Trains run between A and B, and service between B and C is suspended."
    is_subject = after and all(sentence.is_a(n, "fillers") for n in range(stretch.span.stop, after.cue.start))
    follows_on = before and at <= before.cue.stop
    if owner := (after if is_subject and not follows_on else before) or after:
        owner.stretches += [stretch, *(_carried_on(sentence, [stretch]) if owner.kind in RUNNING else [])]


def _carried_on(sentence: Sentence, stretches: Sequence[Stretch]) -> Iterator[Stretch]:
    """Trains that run "between A and B, and via the [R] to/from C" also run between B and C."""
    for at in range(stretches[-1].span.stop, len(sentence.words)):
        if sentence.words[at : at + 3] == ["to", "/", "from"] and (further := sentence.station(at + 3)):
            yield Stretch(range(at, further.end), stretches[-1].last, further.stations, True)


def _about_facility(
    statement: Statement, cues: Sequence[Statement], sentence: Sentence, reach: Container[int]
) -> bool:
    """The subject comes before the cue or, in Spanish, straight after it."""
    last = statement.cue.stop + sentence.is_a(statement.cue.stop, "articles")
    return any(cue.kind == "facilities" and cue.cue.start in reach and cue.cue.start <= last for cue in cues)


def _marks(
    statement: Statement, phrases: Mapping[str, Sequence[range]], sentence: Sentence, reach: Container[int]
) -> frozenset[str]:
    marks = set()
    for kind in _MARKS:
        for span in phrases.get(kind, ()):
            if span.start in reach and (kind == "whole_line" or span.start < statement.cue.stop):
                # "Train 12 has failed, no service between A and B" may be about every train.
                apart = statement.stretches and "," in sentence.words[span.stop : statement.cue.start]
                marks.add("maybe" if kind == "some_trains" and apart else kind)
    return frozenset(marks)


def _past_bullets(sentence: Sentence, at: int) -> int:
    while sentence.word(at).startswith("[") or (
        sentence.is_a(at, "and") and sentence.word(at + 1)[:1] == "["
    ):
        at += 1
    return at
