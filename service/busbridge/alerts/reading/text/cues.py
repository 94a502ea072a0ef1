"""This module finds a sentence's cues, the phrases that say what happens, and what qualifies each."""

from collections.abc import Container, Sequence

from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.text.statement import Statement

_CUES = (
    *("harmless", "resumption", "no_buses", "advice...", "all_clear", "no_trains not_stopping"),
    *("only_running", "in_sections", "express", "buses", "ending", "closed", "trains_too", "lesser..."),
    *("suspect", "calling", "lesser", "running", "advice", "facilities", "causes"),
)
"""Where two overlap, the earlier kind wins, and of two kinds together the longer phrase. With "...", only
phrases of several words count so early."""
_RANKS = [(rank, rank.removesuffix("...").split()) for rank in _CUES]
ASIDES = ("facilities", "causes")
_MARKS = {
    *("some_trains", "one_train", "maybe", "past", "still", "halted", "blocked", "beside_trains", "platform"),
    *("whole_line", "outright", "negations", "ahead"),
}
_LONGEST_LINE_NAME = 5
_VERBS = ("running", "only_running", "calling", "not_stopping", "no_trains")
_PAUSES = (",", ":")


def find_cues(sentence: Sentence) -> list[Statement]:
    cues, taken = [], set[int]()
    phrases = sentence.phrases
    for rank, kinds in _RANKS:
        if phrases.keys().isdisjoint(kinds):
            continue
        found = [(kind, span) for kind in kinds if kind in phrases for span in phrases[kind]]
        if len(kinds) > 1:
            found = [cue for cue in found if not any(_outdoes(other, cue) for other in found)]
        for kind, span in found:
            if (
                (len(span) > 1 or rank[-1] != ".")
                and taken.isdisjoint(span)
                and _is_cue(sentence, kind, span)
            ):
                cues.append(Statement(kind, span, sentence))
                taken.update(span)
    kept = [cue for cue in cues if not any(_goes_with(subject, cue) for subject in cues)]
    return sorted(kept, key=lambda cue: cue.cue.start)


def in_cause(at: int, cues: Sequence[Statement], sentence: Sentence) -> bool:
    before = [cue for cue in cues if cue.cue.start <= at and cue.kind != "facilities"]
    if not before or before[-1].kind != "causes":
        return False
    # "Reason: a fault at A" goes on past its colon.
    start = before[-1].cue.stop + (sentence.word(before[-1].cue.stop) == ":")
    return not any(_ends_cause(sentence, n) for n in range(start, at + 1))


def _ends_cause(sentence: Sentence, at: int) -> bool:
    """A pause, a verb, or the subject in "due to flooding A station is closed"."""
    if sentence.words[at] in _PAUSES or sentence.is_a(at, "verbs"):
        return True
    if sentence.is_a(at - 1, "at", "near", "articles", "causes", "to") or sentence.is_a(at, "from"):
        return False
    called = sentence.is_a(at, "articles") and sentence.is_a(at + 1, "station")
    named = sentence.station(at) if called or any(span.start == at for span, _ in sentence.names) else None
    return bool(
        named and (called or sentence.is_a(named.end - 1, "station")) and sentence.is_a(named.end, "fillers")
    )


def about_facility(statement: Statement, cues: Sequence[Statement], reach: Container[int]) -> bool:
    """The subject comes before the cue, within it, or straight after it."""
    sentence, cue = statement.sentence, statement.cue
    last = cue.stop
    while sentence.is_a(last, "articles") or sentence.word(last) == ":":
        last += 1
    for start in (other.cue.start for other in cues if other.kind == "facilities"):
        # In "Pedestrian struck: no trains", the pedestrian is not what has stopped.
        apart = (
            statement.kind != "closed"
            and start < cue.start
            and not (statement.given_as_cause or _same_clause(sentence, start, cue.start))
        )
        # In "A station closed: lifts out of order", the lifts have a verb of their own.
        apart |= start > cue.stop and any(
            other.kind == "closed" and other.cue.start > start for other in cues
        )
        if start in reach and start <= last and not apart:
            return True
    return False


def marks(statement: Statement, reach: Container[int]) -> frozenset[str]:
    sentence, cue = statement.sentence, statement.cue
    found = set()
    for kind in _MARKS & sentence.phrases.keys():
        for span in sentence.phrases[kind]:
            # "Cancelled:" is said of the whole sentence, and "were not running" is past even within a cause.
            outside = (kind == "maybe" and span.start == 0) or (kind == "past" and cue.start in span)
            if span.start not in reach and not outside:
                continue
            near = span.start < cue.stop
            if kind in ("past", "negations"):
                near = _same_clause(sentence, min(span.stop, cue.start), max(span.start, cue.start))
                if kind == "past":
                    near &= span.start <= cue.stop + 1 and not _joins_clauses(statement, span)
                else:
                    near &= span.start not in cue
            elif kind == "ahead":
                near &= _same_clause(sentence, span.stop, cue.start)
            elif kind == "beside_trains":
                near &= span.start <= cue.start or len(span) == 1
            elif kind in ("one_train", "some_trains"):
                near = span.start <= cue.stop + sentence.is_a(cue.stop, "articles")
                near &= not sentence.tells_time(span)
                # "Train 12 has failed, no service between A and B" may be about every train.
                doubtful = statement.stretches and "," in sentence.words[span.stop : cue.start]
                # So may "Track 1 and Track 2 are closed".
                doubtful = doubtful or _numbered_tracks(sentence, kind) > 1
                if near and doubtful:
                    found.add("maybe")
                    continue
            if near or kind == "whole_line":
                found.add(kind)
    found |= {"maybe"} if is_conditional(sentence) else set()
    return frozenset(found | {"some_trains"} if "one_train" in found else found)


def _numbered_tracks(sentence: Sentence, kind: str) -> int:
    tracks = (span for span in sentence.phrases[kind] if sentence.is_a(span.start, "platform"))
    return len({sentence.words[span[-1]] for span in tracks})


def facility_follows(statement: Statement, cues: Sequence[Statement]) -> bool:
    """In "A station closed: lifts broken" or "...: north entrance", either may be what is closed."""
    sentence, cue = statement.sentence, statement.cue
    later = [other for other in cues if other.cue.start > cue.stop]
    return (
        statement.kind == "closed"
        and sentence.word(cue.stop) == ":"
        and any(name.span.stop <= cue.start for name in sentence.names)
        and not any(other.kind == "facilities" and other.cue.start < cue.start for other in cues)
        and [other.kind for other in later[:1] if other.cue.start <= cue.stop + 2] == ["facilities"]
        and not any(other.kind == "closed" for other in later)
    )


def has_stray_negation(sentence: Sentence) -> bool:
    """Whether it has a "not" that is part of no longer phrase, so that what it denies is unknown."""
    known = {at for spans in sentence.phrases.values() for span in spans if span[1:] for at in span}
    return any(span.start not in known for span in sentence.phrases.get("negations", ()))


def is_conditional(sentence: Sentence) -> bool:
    """Whether the sentence has a condition, other than one such as "if you are travelling today"."""
    polite = {at for span in sentence.phrases.get("courtesies", ()) for at in span}
    return any(polite.isdisjoint(span) for span in sentence.phrases.get("conditions", ()))


def _joins_clauses(statement: Statement, span: range) -> bool:
    """Whether an "and" parts the phrase from the cue, as in "a train was stuck and no trains run"."""
    sentence, cue = statement.sentence, statement.cue
    return any(
        sentence.is_a(at, "and")
        and not sentence.word(at + 1)[:1].isdigit()
        and not any(at in stretch.span for stretch in statement.stretches)
        for at in range(min(span.stop, cue.stop), max(span.start, cue.start))
    )


def _same_clause(sentence: Sentence, start: int, stop: int) -> bool:
    return not any(word in _PAUSES for word in sentence.words[start:stop])


def _outdoes(a: tuple[str, range], b: tuple[str, range]) -> bool:
    return a[0] != b[0] and len(a[1]) > len(b[1]) and a[1].start < b[1].stop and b[1].start < a[1].stop


def _is_cue(sentence: Sentence, kind: str, span: range) -> bool:
    if kind == "facilities" and len(span) == 1 and sentence.is_name_word(span.start):
        return False
    if kind == "all_clear" and (
        sentence.is_a(span.stop, "negations", "no_trains", "closed")
        or (len(span) > 2 and sentence.is_a(span.stop - 2, "negations"))
    ):
        # "Again suspended", "again no trains" and "work is not finished" tell of no end.
        return False
    if kind == "causes" and sentence.is_a(span.stop, "vehicles") and sentence.is_a(span.stop + 1, "between"):
        # "For travel between A and B" gives no cause.
        return False
    if kind == "no_trains" and sentence.is_a(span.start, "line") and _is_of_line(sentence, span.start):
        return False
    if kind == "lesser" and "edges" in sentence.context.lexicon.time_words.kinds_of(
        sentence.words[span.start]
    ):
        # "Until late April" tells of no delay.
        return "until" not in sentence.context.lexicon.time_words.kinds_of(sentence.word(span.start - 1))
    if sentence.tokens[span.start].proper and sentence.is_a(
        span.start - 1, "station", "between", "at", "and"
    ):
        # Madrid has a station Ópera, and "opera" is "runs".
        return not any(span.start in name.span and span.stop <= name.span.stop for name in sentence.names)
    return not sentence.in_name(span)


def _is_of_line(sentence: Sentence, line_at: int) -> bool:
    """In "Central on the Red Line is closed", and "the lift of line 1 is closed", the line is not."""
    for at in range(line_at - 1, max(line_at - _LONGEST_LINE_NAME, 0), -1):
        if sentence.words[at] in _PAUSES:
            break
        of = sentence.is_a(at, "prepositions", "articles") and not sentence.is_a(at, "this")
        if of and (
            sentence.is_a(at - 1, "station", "facilities") or any(n.span.stop == at for n in sentence.names)
        ):
            return True
    return False


def _goes_with(subject: Statement, verb: Statement) -> bool:
    """In "shuttle buses will run between" and "no trains are running between", trains do not run."""
    if verb is subject or subject.kind not in ("buses", "no_buses", "no_trains"):
        return False
    sentence = subject.sentence
    after = range(subject.cue.stop, verb.cue.start)
    if subject.kind == "no_buses":
        return verb.kind in _VERBS and after.start <= after.stop and len(after) < 2
    if verb.kind in ("only_running", "buses") and subject.kind == "buses":
        return after.start <= after.stop and all(sentence.is_a(at, "fillers") for at in after)
    if verb.kind != "running" or subject.kind not in ("buses", "no_trains"):
        return False
    if after.start > after.stop:
        # German puts the verb first: "Es fahren keine Züge".
        before = range(verb.cue.stop, subject.cue.start)
        return sentence.is_a(verb.cue.start, "verbs") and not any(
            sentence.words[at] == "," or sentence.is_a(at, "verbs") for at in before
        )
    if subject.kind == "buses":
        return len(after) < 3
    if all(sentence.is_a(at, "fillers") for at in after):
        return True
    return len(after) <= 3 and not any(
        sentence.words[at] in _PAUSES or sentence.tokens[at].proper or sentence.is_a(at, "and")
        for at in after
    )
