"""This module splits a sentence into statements: a cue such as "no trains", with its places and trains."""

from collections.abc import Sequence

from busbridge.alerts.reading.text.cues import (
    ASIDES,
    about_facility,
    facility_follows,
    find_cues,
    in_cause,
    marks,
)
from busbridge.alerts.reading.text.headings import HeadingMention, line_names
from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.text.places import find_places, shuts_something_else
from busbridge.alerts.reading.text.statement import OUTAGES, RUNNING, Statement
from busbridge.alerts.reading.text.stretches import Stretch, carried_on, stretches

_NO_PLACE = ("advice", "resumption")
"""These say nothing of the stations that come before them."""


def statements(sentence: Sentence, headings: Sequence[HeadingMention]) -> list[Statement]:
    cues = find_cues(sentence)
    main = [cue for cue in cues if cue.kind not in ASIDES]
    everyday = _is_everyday(sentence, cues)
    if everyday and not main:
        return [Statement("routine", range(0), sentence)]
    left = [stretch for stretch in stretches(sentence) if not _give(stretch, cues, sentence)]
    for n, statement in enumerate(main):
        start = main[n - 1].cue.stop if n else 0
        stop = main[n + 1].cue.start if n + 1 < len(main) else len(sentence.words)
        _qualify(statement, cues, headings, range(start, stop), main[n - 1] if n else None)
    if any(s.kind in (*OUTAGES, "buses", "ending") and not s.given_as_cause for s in main):
        # "No trains while the track is cleared" is no all-clear.
        main = [s for s in main if not (s.kind == "all_clear" and s.given_as_cause)]
    found = [statement for statement in main if not _is_recalled(statement, main)]
    if any(statement.kind == "no_trains" and statement.bare for statement in found):
        # "Service is suspended, and stations between A and B are not served" cuts the line.
        for statement in (s for s in found if s.kind == "not_stopping" and s.stretches):
            statement.kind = "no_trains"
    if not everyday and not any(statement.kind == "lesser" for statement in found):
        for statement in (s for s in found if s.kind == "running" and _runs_only(s)):
            statement.kind = "only_running"
    if everyday:
        return [*found, Statement("routine", range(0), sentence)]
    unknown = (Statement("unknown", s.span, sentence, [s]) for s in left if s.known)
    return [*found, *(_with_lines(statement, statement.cue.stop) for statement in unknown)]


def _is_everyday(sentence: Sentence, cues: Sequence[Statement]) -> bool:
    """Whether it has a word such as "timetable" or "lift". Beside a stretch, "buses" is not one."""
    spans = [*sentence.phrases.get("routine", ()), *(cue.cue for cue in cues if cue.kind == "facilities")]
    if not spans or not any(stretch.known for stretch in stretches(sentence)):
        return bool(spans)
    others = [span for span in spans if len(span) > 1 or not sentence.is_a(span.start, "vehicles")]
    return bool(others)


def _qualify(
    statement: Statement,
    cues: Sequence[Statement],
    headings: Sequence[HeadingMention],
    extent: range,
    previous: Statement | None,
) -> None:
    sentence, cue = statement.sentence, statement.cue
    has_cause = any(other.kind == "causes" for other in cues)
    reach = [at for at in extent if not (has_cause and in_cause(at, cues, sentence))]
    if statement.kind in ("no_trains", "closed", "buses"):
        statement.stretches = _without_journeys(statement)
    statement.marks |= marks(statement, reach)
    statement.headings = tuple(heading for at, heading in headings if at in reach)
    statement.given_as_cause = in_cause(cue.start - 1, cues, sentence) and not sentence.is_a(
        cue.start, "verbs"
    )
    statement.about_facility = about_facility(statement, cues, reach)
    if facility_follows(statement, cues):
        statement.about_facility, statement.marks = False, statement.marks | {"maybe"}
    _with_lines(statement, max([cue.stop, *(stretch.span.stop for stretch in statement.stretches[:1])]))
    own_from = _own_from(statement, previous)
    find_places(statement, [at for at in reach if at >= own_from])
    statement.clause = _clause(statement, extent, own_from)
    if statement.kind == "no_trains" and _is_denied(statement, reach):
        statement.marks |= {"maybe"}
    statement.stations_counted = _counted(statement)
    statement.about_facility |= shuts_something_else(statement)
    if statement.kind in (*OUTAGES, "buses", "ending") and statement.marks & {"past", "still"} == {"past"}:
        statement.kind = "all_clear"
    elif statement.kind == "all_clear" and "ahead" in statement.marks:
        statement.kind = "resumption"
    elif statement.kind in ("running", "all_clear", "calling") and "negations" in statement.marks:
        statement.kind = "unknown" if statement.stretches else "suspect"


def _clause(statement: Statement, extent: range, own_from: int) -> range:
    """Up to the first pause before the next statement's cue."""
    sentence = statement.sentence
    if extent.stop == len(sentence.words):
        return range(own_from, extent.stop)
    said = max([statement.cue.stop, *(stretch.span.stop for stretch in statement.stretches)])
    pauses = [
        at for at in range(said, extent.stop) if sentence.words[at] in ",:-" or sentence.is_a(at, "and")
    ]
    return range(own_from, pauses[0] if pauses else said)


def _own_from(statement: Statement, previous: Statement | None) -> int:
    """Stations before the cue belong to the statement before, if that can have any."""
    if previous is None or previous.kind == "running":
        return 0
    if previous.kind in OUTAGES and not previous.stretches:
        return statement.cue.start
    sentence = statement.sentence
    said = max([previous.cue.stop, *(stretch.span.stop for stretch in previous.stretches)])
    pauses = (
        at
        for at in range(said, statement.cue.start)
        if sentence.words[at] in ",:-" or sentence.is_a(at, "and")
    )
    return next(pauses, statement.cue.start - 1) + 1


def _runs_only(statement: Statement) -> bool:
    if not statement.stretches:
        return False
    cue, first, last = statement.cue, statement.stretches[0].span, statement.stretches[-1].span
    beside = (cue.start - 2, cue.start - 1, *cue, first.start - 1, first.start, last.stop)
    return any(statement.sentence.is_a(at, "only") for at in beside)


def _is_denied(statement: Statement, reach: Sequence[int]) -> bool:
    """As in "there is no longer a suspension", where no phrase accounts for the "no"."""
    sentence, start = statement.sentence, statement.cue.start
    if any(sentence.is_a(at, "negations") for at in statement.cue) or sentence.word(start - 1) in (
        ",",
        ":",
        "-",
    ):
        return False
    return any(at in reach and sentence.is_a(at, "negations") for at in range(start - 2, start))


def _counted(statement: Statement) -> int | None:
    sentence = statement.sentence
    if statement.kind not in OUTAGES or len(statement.stretches) != 1:
        return None
    opener = statement.stretches[0].span.start
    if not sentence.is_a(opener - 1, "station"):
        return None
    words = (sentence.word(opener - back) for back in (2, 3))
    return next(
        filter(None, (int(w) if w.isdecimal() else sentence.context.lexicon.counts.get(w) for w in words)),
        None,
    )


def _with_lines(statement: Statement, until: int) -> Statement:
    statement.line_names = tuple(line_names(statement.sentence, statement.cue.stop, until))
    return statement


def _without_journeys(statement: Statement) -> list[Stretch]:
    """In "trains from A to G are cancelled between B and C", A to G only says which trains."""
    sentence, given = statement.sentence, statement.stretches
    for n, stretch in enumerate(given[1:], 1):
        opener = stretch.span.start
        if sentence.is_a(opener, "between") and not (
            sentence.is_a(opener - 1, "and") or sentence.word(opener - 1) in (",", "/")
        ):
            before_cue = given[n - 1].span.start < statement.cue.stop <= opener
            if before_cue or not given[n - 1].exclusive:
                return given[n:] if stretch.known else given
    return given


def _is_recalled(statement: Statement, others: Sequence[Statement]) -> bool:
    """An all-clear recalls the outage that it ends, unless that goes on or has a clause of its own."""
    if statement.kind in ("all_clear", "lesser", "resumption") or "still" in statement.marks:
        return False
    for over in (other for other in others if other.kind == "all_clear" and not other.about_facility):
        if "past" in over.marks and over.marks & {"halted", "blocked"}:
            continue
        between = range(*sorted([over.cue.start, statement.cue.start]))
        # In "no trains between A and B as work is completed", the all-clear has a subject of its own.
        of_cause = statement.sentence.context.lexicon.cause_words.kinds_of(
            statement.sentence.words[between.stop]
        )
        own_clause = "," in map(statement.sentence.word, between) or not over.bare
        own_clause |= over.cue.start > statement.cue.start and bool(of_cause)
        if statement.bare or not own_clause:
            return True
    return False


def _is_another_clause(sentence: Sentence, before: Statement, at: int) -> bool:
    """As the second is in "no trains between A and B, and taxis are waiting between C and D"."""
    gap = range(before.stretches[-1].span.stop, at)
    pause = max((n for n in gap if sentence.words[n] == ","), default=at)
    words = [n for n in range(pause, at) if sentence.words[n].isalpha()]
    return not all(sentence.is_a(n, "and", "fillers", "articles", "times") for n in words)


def _give(stretch: Stretch, cues: Sequence[Statement], sentence: Sentence) -> bool:
    """A stretch belongs to the cue before it, else the one after. Where a fault lies is not a closure."""
    at = stretch.span.start
    main = [cue for cue in cues if cue.kind not in ASIDES]
    before = next((cue for cue in reversed(main) if cue.cue.start <= at), None)
    after = next((cue for cue in main if cue.cue.start > at), None)
    if in_cause(at, cues, sentence):
        if before and not before.stretches:
            before.stretches.append(stretch)
        elif after and not before:
            blocked = any(after.cue.start in span for span in sentence.phrases.get("blocked", ()))
            after.stretches += [stretch] if blocked else []
            after.vague = not blocked
        return True
    gap = sentence.words[stretch.span.stop : after.cue.start] if after else []
    if after and (in_cause(after.cue.start - 1, cues, sentence) and before):
        after = None
    # In "Riders are ferried between A and B, expect delays", the delays do not account for the stretch.
    opens = at == 0 or sentence.words[at - 1] in ",:-"
    if (
        after
        and after.kind in ("lesser", *_NO_PLACE)
        and not opens
        and ("," in gap or after.kind in _NO_PLACE)
    ):
        after = None
    if before and before.kind in OUTAGES and before.stretches and _is_another_clause(sentence, before, at):
        before = None
    # "Trains run between A and B, and service between B and C is suspended."
    is_subject = after and all(sentence.is_a(n, "fillers") for n in range(stretch.span.stop, after.cue.start))
    follows_on = before and at <= before.cue.stop
    headline = before and after and before.kind in ("suspect", "lesser") and after.kind in OUTAGES
    new_clause = after and opens and "," not in gap and before and (before.stretches or headline)
    if owner := (after if (is_subject or new_clause) and not follows_on else before) or after:
        owner.stretches += [stretch, *(carried_on(sentence, stretch) if owner.kind in RUNNING else [])]
    return owner is not None
