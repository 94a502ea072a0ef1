"""This module finds what is in doubt about an alert that claims no outage.

Only one with no doubt is ignored.
"""

from collections.abc import Sequence
from itertools import combinations

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.placing import shapes
from busbridge.alerts.reading.placing.shapes import Finding, Unplaced
from busbridge.alerts.reading.text.alert_words import AlertWords, ParsedSentence
from busbridge.alerts.reading.text.cues import has_stray_negation
from busbridge.alerts.reading.text.statement import OUTAGES, Statement
from busbridge.alerts.reading.text.stretches import stretches
from busbridge.alerts.reading.when.cause import WORKS, cause_in
from busbridge.railway.network.track import longest

NOT_UNDERSTOOD = "the text names stations of the line, and is not understood"
_HINTS = "the text hints at an outage, but does not place one"
_MILD = frozenset({"lesser", "trains_too"})
_HARMLESS = frozenset({*_MILD, "harmless", "all_clear", "running", "calling", "in_sections"})
_MOST_IN_A_GUESS = 3


def doubt_of(evidence: Evidence) -> Finding:
    """For an alert that claims no outage. Empty if it is understood to be harmless."""
    words = evidence.words
    trains_too = any(statement.kind == "trains_too" for statement in words.all)
    buses = [
        s for s in evidence.claims(words.all, {"buses"}) if not (trains_too and "beside_trains" in s.marks)
    ]
    turns_back = any(not ending.bare for ending in evidence.claims(words.all, {"ending"}))
    stranded = any(not statement.bare for statement in words.all if statement.kind == "no_buses")
    if turns_back or any(statement in words.header for statement in buses):
        return Finding(doubt=_HINTS)
    if stranded and not evidence.facility_shut(words.all):
        return Finding(doubt="the text says where replacement buses cannot go, but not where trains do not")
    mild = any(statement.kind in _MILD for statement in words.all)
    settled = _is_settled(evidence)
    for hint in evidence.claims(words.all, {"suspect", "unknown", "buses", "no_buses", "ending"}):
        over = any(s.kind == "all_clear" and s.sentence is hint.sentence for s in words.all)
        if over or (hint.kind != "suspect" and trains_too and hint not in buses):
            continue
        explained = evidence.facility_shut(words.all) or any(s.kind == "all_clear" for s in words.all)
        if hint.kind == "buses" and "beside_trains" not in hint.marks and not explained:
            return Finding(doubt=_HINTS)
        if hint.kind == "unknown" and (hint in words.header or not evidence.facility_shut(words.all)):
            return Finding(guess(evidence, [ParsedSentence(hint.sentence, [])]), doubt=NOT_UNDERSTOOD)
        if hint.kind == "suspect" and not mild and (hint in words.header or hint.stretches):
            return Finding(evidence.placer.outages([hint]).closures if hint.stretches else (), doubt=_HINTS)
        if not settled:
            return Finding(doubt=_HINTS)
    if unsettled := [said for said in words.sentences if _may_hide_outage(evidence, said)]:
        return Finding(guess(evidence, unsettled), doubt=_HINTS)
    if not mild and (gap := _where_none_run(evidence)):
        return gap
    if settled:
        left = _left_over(evidence)
        return Finding(guess(evidence, left), doubt=NOT_UNDERSTOOD) if left else Finding()
    if named(words.sentences):
        return Finding(guess(evidence, words.sentences), doubt=NOT_UNDERSTOOD)
    if any(statement.kind == "closed" for statement in words.all):
        return Finding(doubt=_HINTS)
    for sentence, _ in words.sentences:
        if "negations" in sentence.phrases or cause_in(sentence) not in (None, *WORKS):
            return Finding(doubt="the text tells of some trouble, and is not understood")
    tagged = evidence.placer.scope.stations and words.sentences and evidence.rule.means == "see_text"
    return (
        Finding(doubt="it tags stations of the line, and its text is not understood") if tagged else Finding()
    )


def _may_hide_outage(evidence: Evidence, said: ParsedSentence) -> bool:
    """Whether a station may be what is closed, or a stray "not" may be said of a stretch's trains."""
    sentence, statements = said
    if "facilities" in sentence.phrases or any("some_trains" in s.marks for s in statements):
        return False
    if has_stray_negation(sentence) and any(stretch.known for stretch in stretches(sentence)):
        return not evidence.placer.is_footer(sentence)
    opens_with_station = any(span.start == 0 for span, _ in sentence.names)
    return opens_with_station and [(s.kind, s.bare) for s in statements] == [("closed", True)]


def named(sentences: Sequence[ParsedSentence]) -> list[tuple[str, ...]]:
    return [name for said in sentences for name in said.sentence.stations_named()]


def guess(evidence: Evidence, sentences: Sequence[ParsedSentence]) -> tuple[Closure, ...]:
    """From the first sentence with two stations, the stretch between them; else the one station named."""
    lists = [list(dict.fromkeys(s for name in named([said]) for s in name)) for said in sentences]
    stations = next((found for found in lists if len(found) > 1), None) or next(filter(None, lists), [])
    closures: list[Closure] = []
    for line in evidence.placer.scope.lines:
        # A third name may be the cause's place, or a direction, so only a list of just three widens it.
        ends = stations if len(stations) <= _MOST_IN_A_GUESS else stations[:2]
        try:
            ways = longest(way for a, b in combinations(ends, 2) for way in shapes.ways_between(line, a, b))
        except Unplaced:
            ways = []
        closures += (
            shapes.segments(line, ways, None) if len(ends) > 1 else shapes.skipped(line, set(ends), None)
        )
    return shapes.merged(closures)


def _is_settled(evidence: Evidence) -> bool:
    """Whether it tells of something harmless. An everyday word vouches for a title or its own sentence."""
    words = evidence.words
    if evidence.rule.means == "see_header" or any(_is_harmless(evidence, s) for s in words.all):
        return True
    routine = [said for said in words.sentences if any(s.kind == "routine" for s in said.statements)]
    rest = [said for said in words.sentences if said not in routine]
    return bool(routine) and (words.sentences[0] in routine or not named(rest))


def _left_over(evidence: Evidence) -> list[ParsedSentence]:
    """Beside "expect delays", a sentence that names two other stations and says who knows what."""
    words = evidence.words
    if evidence.rule.means == "see_header" or evidence.facility_shut(words.all):
        return []
    if any("some_trains" in statement.marks for statement in words.all):
        return []
    explained = set(named([said for said in words.sentences if said.statements]))
    unexplained = (
        said for said in words.sentences if not said.statements and "causes" not in said.sentence.phrases
    )
    return [
        said for said in unexplained if len(set(named([said])) - explained) > 1 and not _is_title(words, said)
    ]


def _is_title(words: AlertWords, said: ParsedSentence) -> bool:
    """A header of names alone, as "Alder - Gorse" is, says which line is meant."""
    inside = {at for span, _ in said.sentence.names for at in span}
    bare = all(at in inside or word == "-" for at, word in enumerate(said.sentence.words))
    return bare and words.header_sentences == [said]


def _is_harmless(evidence: Evidence, statement: Statement) -> bool:
    if statement.kind not in {*OUTAGES, "buses", "ending", "suspect"}:
        # "Trains run through A" and "trains run to A" may each tell of a closure.
        placeless = (
            statement.kind == "running" and not statement.stretches and statement.sentence.stations_named()
        )
        return statement.kind in _HARMLESS and not placeless
    return (
        "some_trains" in statement.marks
        or statement.about_facility
        or ("platform" in statement.marks and bool(evidence.words.has("one_track")))
        or not evidence.placer.lines_meant(statement)
    )


def _where_none_run(evidence: Evidence) -> Finding:
    """To say where trains run, other than in the plainest words, may be to say that the rest is closed."""
    words = evidence.words
    explained = any(other.kind in ("routine", "harmless", "all_clear") for other in words.all)
    if explained or evidence.rule.means == "see_header":
        return Finding()
    for statement in evidence.claims(words.all, {"running", "in_sections"}):
        if not statement.stretches:
            if statement.kind == "in_sections" and not any(s.stretches for s in words.all):
                return Finding(doubt=_HINTS)
            continue
        sentence, last = statement.sentence, statement.stretches[-1]
        plain = (
            last.span.stop == len(sentence.words) and statement.stretches[0].span.start <= statement.cue.stop
        )
        from_an_end = evidence.placer.has_terminal(
            {end for s in statement.stretches for end in s.first + s.last}
        )
        gap = evidence.placer.gap(inner=statement.kind == "in_sections")
        if gap and (from_an_end or not plain or "causes" in sentence.phrases):
            return Finding(gap.closures, doubt="the text says where trains run, and perhaps nowhere else")
    return Finding()
