"""Sentences into statements: a cue such as "no trains", with the places and trains that it governs."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from busbridge.closures.text.headings import Headed, Heading, line_names, other_headings, without_bounds
from busbridge.closures.text.mentions import Context, Sentence, Stretch
from busbridge.closures.text.subjects import closed_stations
from busbridge.closures.text.tokens import Token, sentences

OUTAGES = frozenset({"no_trains", "not_stopping", "closed", "express", "only_running"})
_CUES = (
    *("harmless", "all_clear", "no_trains", "not_stopping", "only_running", "express", "buses", "suspect"),
    *("closed", "calling", "lesser", "running", "facilities", "causes"),
)
"""Where two overlap, the earlier kind wins."""
_ASIDES = ("facilities", "causes")


@dataclass
class Statement:
    kind: str
    cue: range
    stretches: list[Stretch] = field(default_factory=list)
    stations: tuple[str, ...] = ()
    vague: bool = False
    """It gives a place that is neither a stretch nor known stations."""
    about_facility: bool = False
    marks: frozenset[str] = frozenset()
    """Which of `some_trains`, `maybe`, `still`, `halted` and `whole_line` qualify it."""
    headings: tuple[Heading, ...] = ()
    line_names: tuple[str, ...] = ()

    @property
    def bare(self) -> bool:
        return not (self.stretches or self.stations or self.vague)


def read_statements(text: str, context: Context, direction_words: Container[str]) -> list[Statement]:
    found: list[Statement] = []
    lead: Statement | None = None
    for tokens in _clauses(text, context):
        tokens, bounds = without_bounds(Sentence(tokens, context))
        sentence = Sentence(tokens, context)
        own = _statements(sentence, [*bounds, *other_headings(sentence, direction_words)], lead)
        found += own
        if own and ":" in sentence.words[-1:]:
            lead = own[-1]
        elif len(tokens) > 1 and not (lead and sentence.stretches()):
            lead = None
    return found


def _clauses(text: str, context: Context) -> Iterator[list[Token]]:
    for tokens in sentences(text):
        for is_break, clause in groupby(tokens, lambda t: "breaks" in context.phrasebook.kinds_of(t.word)):
            if not is_break:
                yield list(clause)


def _statements(sentence: Sentence, headings: list[Headed], lead: Statement | None) -> list[Statement]:
    """`lead` is the statement that introduced a list, as in "Trains run in two sections:"."""
    phrases = sentence.context.phrasebook.find(sentence.words)
    cues = _cues(phrases)
    stretches = sentence.stretches() if lead or any(cue.kind not in _ASIDES for cue in cues) else []
    if lead and stretches and all(cue.cue.start > stretches[0].span.start for cue in cues):
        lead.stretches += [*stretches, *_carried_on(sentence, stretches)]
        return []
    for stretch in stretches:
        _give(stretch, cues, sentence)
    main = [cue for cue in cues if cue.kind not in _ASIDES]
    for n, statement in enumerate(main):
        start = main[n - 1].cue.stop if n else 0
        stop = main[n + 1].cue.start if n + 1 < len(main) else len(sentence.words)
        reach = [at for at in range(start, stop) if not _in_cause(at, cues, sentence)]
        statement.about_facility = _about_facility(statement, cues, reach)
        statement.marks = _marks(statement, phrases, reach)
        statement.headings = tuple(heading for at, heading in headings if at in reach)
        statement.line_names = tuple(line_names(sentence, _past_bullets(sentence, statement.cue.stop)))
        _find_places(statement, sentence, phrases, [at for at in reach if not n or at >= statement.cue.start])
    if any(statement.kind == "all_clear" for statement in main):
        return [s for s in main if s.kind in ("all_clear", "lesser") or "still" in s.marks]
    return main


def _cues(phrases: Mapping[str, Sequence[range]]) -> list[Statement]:
    cues, taken = [], set[int]()
    for kind in _CUES:
        for span in phrases.get(kind, ()):
            if taken.isdisjoint(span):
                cues.append(Statement(kind, span))
                taken.update(span)
    return sorted(cues, key=lambda cue: cue.cue.start)


def _in_cause(at: int, cues: Sequence[Statement], sentence: Sentence) -> bool:
    before = [cue for cue in cues if cue.cue.start <= at and cue.kind != "facilities"]
    if not before or before[-1].kind != "causes":
        return False
    return {",", ":"}.isdisjoint(sentence.words[before[-1].cue.stop : at + 1])


def _give(stretch: Stretch, cues: Sequence[Statement], sentence: Sentence) -> None:
    """A stretch belongs to the cue before it, or else to the one after. Where a fault lies is not a closure."""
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
    # "Trains run between A and B, and service between B and C is suspended."
    is_subject = after and all(sentence.is_a(n, "fillers") for n in range(stretch.span.stop, after.cue.start))
    follows_on = before and at <= before.cue.stop
    if owner := (after if is_subject and not follows_on else before) or after:
        owner.stretches += [stretch, *(_carried_on(sentence, [stretch]) if owner.kind == "running" else [])]


def _carried_on(sentence: Sentence, stretches: Sequence[Stretch]) -> Iterator[Stretch]:
    """ "Between A and B, and via the [R] to/from C" also runs between B and C."""
    for at in range(stretches[-1].span.stop, len(sentence.words)):
        if sentence.words[at : at + 3] == ["to", "/", "from"] and (further := sentence.station(at + 3)):
            yield Stretch(range(at, further.end), stretches[-1].last, further.stations, True)


def _about_facility(statement: Statement, cues: Sequence[Statement], reach: Container[int]) -> bool:
    """The subject comes before the cue or, in Spanish, just after it."""
    return any(
        cue.kind == "facilities" and cue.cue.start in reach and cue.cue.start <= statement.cue.stop + 1
        for cue in cues
    )


def _marks(
    statement: Statement, phrases: Mapping[str, Sequence[range]], reach: Container[int]
) -> frozenset[str]:
    return frozenset(
        kind
        for kind in ("some_trains", "maybe", "still", "halted", "whole_line")
        for span in phrases.get(kind, ())
        if span.start in reach and (kind == "whole_line" or span.start < statement.cue.stop)
    )


def _past_bullets(sentence: Sentence, at: int) -> int:
    while sentence.word(at).startswith("[") or (
        sentence.is_a(at, "and") and sentence.word(at + 1)[:1] == "["
    ):
        at += 1
    return at


def _find_places(
    statement: Statement, sentence: Sentence, phrases: Mapping[str, Sequence[range]], reach: Sequence[int]
) -> None:
    """The stations of a statement that has no stretch."""
    if statement.stretches or statement.kind not in {*OUTAGES, "calling", "buses", "all_clear"}:
        return
    after = [at for at in reach if at >= statement.cue.stop]
    if statement.kind in ("no_trains", "buses", "closed"):
        starts = (at for at in reach if sentence.tokens[at].proper and not sentence.is_a(at - 1, "towards"))
        if stretch := next(filter(None, map(sentence.bare_stretch, starts)), None):
            statement.stretches.append(stretch)
            statement.kind = "no_trains" if statement.kind == "closed" else statement.kind
            return
    starts = (at + 1 for at in after if sentence.is_a(at, "at"))
    direct = [statement.cue.stop + (sentence.word(statement.cue.stop) == ":")]
    lists = map(sentence.station_list, [*direct, *starts] if statement.kind != "no_trains" else starts)
    named = next(filter(None, lists), None)
    if statement.kind in ("closed", "not_stopping", "no_trains"):
        subject = closed_stations(sentence, statement.cue, reach)
        named = subject if subject or statement.kind == "closed" else named
    statement.stations = named.stations if named else ()
    near = any(span.start in reach and sentence.station(span.stop) for span in phrases.get("near", ()))
    statement.vague |= not statement.stations and (bool(named) or near)
