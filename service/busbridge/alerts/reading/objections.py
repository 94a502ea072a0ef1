"""This module finds reasons to ask a person about a placed closure: unread words and contradictions."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.text.cues import find_cues, in_cause, is_conditional
from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.text.statement import OUTAGES, Statement
from busbridge.alerts.reading.when.scanner import find_items

_LIMITS = ("qualifiers", "some_trains", "one_train")


def first(evidence: Evidence, closures: Sequence[Closure]) -> str | None:
    """None if the closures stand. An outage's type with its tagged stops needs no support from the text."""
    if evidence.placer.profile.text_first:
        return None
    if _buses_cannot_go(evidence, closures):
        return "the text says that buses cannot reach part of it"
    if evidence.rule.means == "outage" and evidence.placer.scope.stations:
        return None
    claims = evidence.claims(evidence.words.all) or evidence.claims(evidence.words.all, {"buses", "ending"})
    by_place = defaultdict(list)
    for claim in [claim for claim in claims if claim.places] or claims:
        by_place[claim.places].append(unread_words(evidence, claim))
    # The first place is the one that the alert is about. One plain sentence about it is enough.
    unread = next(iter(by_place.values()), [""])
    if all(unread):
        return f'the text may tell of a closure, but "{unread[0]}" in it could change the meaning'
    return _contradiction(evidence, claims, closures)


def unread_words(evidence: Evidence, claim: Statement) -> str:
    """The first words of the claim's clause that limit it or, in an untyped alert, are unknown."""
    sentence = claim.sentence
    if not claim.cue or claim.sentence.context.lexicon.is_own(claim.sentence.words):
        return ""
    lexicon, cues = sentence.context.lexicon, find_cues(sentence)
    times = find_items(sentence, claim.clause)
    spans = [
        *(name.span for name in sentence.names),
        *(stretch.span for stretch in claim.stretches),
        *(range(item.start, item.stop) for item in times.items),
        *(span for found in lexicon.time_words.find(sentence.words).values() for span in found if span[1:]),
    ]
    for polite in sentence.phrases.get("courtesies", ()):
        spans += [range(polite.start, at) for at in claim.clause if sentence.words[at] == ","][:1]
    own = set(claim.clause).difference(*spans)
    cause = {at for at in own if in_cause(at, cues, sentence)}
    for span in (span for kind in _LIMITS for span in sentence.phrases.get(kind, ())):
        # "For some trips" opens like a cause, and is none.
        is_cause = span.start in cause and not sentence.is_a(span.start - 1, "prepositions", "causes")
        # "Some trains are diverted and cannot stop" has one subject.
        shared = span.start < claim.clause.start and claim.cue.start > span.start and _has_no_subject(claim)
        if (shared or (span.start in own and not is_cause)) and not sentence.tells_time(span):
            return " ".join(sentence.words[span.start : span.stop])
    for item in times.clocks:
        # "The train (from Alder 07:12)" is one train.
        if item.start < claim.cue.stop and any(name.span.stop == item.start for name in sentence.names):
            return sentence.words[item.start]
    if evidence.rule.means == "outage" or not lexicon.is_full:
        return ""
    unknown = [at for at in sorted(own - cause - set(claim.cue)) if _is_unknown(evidence, sentence, at)]
    # Before the places, one word may be what is closed. After them, it takes a phrase to take that back.
    said = max([claim.cue.stop, *(s.span.stop for s in claim.stretches)])
    pause = next(
        (at for at in range(said, claim.clause.stop) if sentence.words[at] in ",:-("), claim.clause.stop
    )
    unknown = [at for at in unknown if at < pause]
    return sentence.words[unknown[0]] if unknown[1:] or (unknown and unknown[0] < said) else ""


def _is_unknown(evidence: Evidence, sentence: Sentence, at: int) -> bool:
    """Words with capitals are names: of the operator, its trains or the town."""
    word, proper = sentence.tokens[at]
    if (
        proper
        or not (word.isalpha() and word[1:])
        or word.endswith("bound")
        or sentence.context.lexicon.knows(word)
    ):
        return False
    return not any(line.is_called(word) for line in evidence.placer.scope.lines)


def _has_no_subject(claim: Statement) -> bool:
    sentence = claim.sentence
    return (
        claim.kind != "closed"
        and sentence.is_a(claim.clause.start - 1, "and")
        and not any(sentence.is_a(at, "vehicles") for at in range(claim.clause.start, claim.cue.stop))
    )


def _contradiction(
    evidence: Evidence, claims: Sequence[Statement], closures: Sequence[Closure]
) -> str | None:
    words = evidence.words
    closed = {station for closure in closures for station in closure.stations}
    places = {claim.places for claim in claims if claim.places}
    if any(claim.places in places and is_conditional(claim.sentence) for claim in claims):
        return "the text does not say for certain that it is happening"
    for other in (other for other in words.all if other.places in places and other not in claims):
        if other.kind in OUTAGES and "some_trains" in other.marks and not other.opens_alert:
            return "the text also says that only some trains are affected there"
        usual = other.kind == "running" and "beside_trains" not in other.sentence.phrases
        if usual and not find_items(other.sentence, other.clause).items:
            return "the text also says that trains run there"
    cuts = [claim for claim in claims if claim.kind in ("no_trains", "closed") and len(claim.stretches) == 1]
    for a, b in combinations(cuts[:2], 2):
        ours, theirs = (evidence.placer.outages([claim]).stations for claim in (a, b))
        one_end = len(frozenset().union(*a.places) & frozenset().union(*b.places)) == 1
        if a.kind == "closed" and one_end and (ours < theirs or theirs < ours):
            return "its title and its text give different ends"
    for said in words.has("one_track"):
        named = {station for name in said.sentence.stations_named() for station in name}
        if named <= closed and (len(named) > 1 or not any(s.stretches for s in said.statements)):
            return "the text also says that trains share a track"
    passed = {s for closure in closures if closure.kind == "station_closed" for s in closure.stations}
    for sentence, _ in words.has("stays_open"):
        named = {station for name in sentence.stations_named() for station in name}
        aside = "elsewhere" in sentence.phrases or "facilities" in sentence.phrases
        timed = find_items(sentence, range(len(sentence.words))).items
        if named <= passed and not (aside or timed or evidence.placer.is_footer(sentence)):
            return "the text also says that the station is open, or that trains run as usual"
    return None


def _buses_cannot_go(evidence: Evidence, closures: Sequence[Closure]) -> bool:
    """A station that the agency's buses merely pass is no obstacle; a stretch that they cannot reach is."""
    barred = [s for s in evidence.words.all if s.kind == "no_buses" and s.stretches]
    stations = evidence.placer.outages(barred).stations
    return any(len(stations.intersection(closure.stations)) > 1 for closure in closures)
