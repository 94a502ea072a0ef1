"""This module decides what an outage alert's tags mean, in the light of its words."""

from busbridge.alerts.reading import unread
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.placing.shapes import Finding
from busbridge.alerts.reading.scope import Scope
from busbridge.alerts.reading.when.cause import cause_in


def meaning_of_stops(evidence: Evidence, text: Finding) -> str:
    """One effect serves both for a cut line and for stations that trains pass: the text tells which."""
    meaning = evidence.rule.stops
    if meaning == "closed" and not text.segments and _tags_a_boundary(evidence):
        return "stretch"
    if meaning == "closed" and not text.segments:
        return "skipped" if any(s.kind == "not_stopping" for s in evidence.words.all) else meaning
    if meaning == "skipped" and not evidence.placer.profile.text_first:
        claims = evidence.claims(evidence.words.header)
        cut = claims and all(claim.kind == "no_trains" and not claim.stations for claim in claims)
        return "stretch" if cut and len(evidence.placer.scope.stations) > 1 else meaning
    return meaning


def text_is_better(evidence: Evidence, text: Finding, stops: Finding) -> bool:
    """Entities come first, unless the text names a stretch that holds every tagged stop and says more."""
    scope = evidence.placer.scope
    if evidence.placer.profile.text_first or not stops.certain:
        return True
    covered = {station for stretch in text.segments for station in stretch}
    ends = {station for stretch in text.segments for station in (stretch[0], stretch[-1])}
    if not scope.stations <= covered:
        return False
    if evidence.rule.stops == "closed":
        return agree_with(scope, text) or _tags_calls(scope, covered, ends)
    if not stops.segments:
        return True
    # Tags that are just the inside of the stretch agree with the text, by the specification's convention.
    agree = ends <= scope.stations or scope.stations == covered - ends
    return covered != stops.stations and (bool(scope.unknown) or agree)


def agree_with(scope: Scope, text: Finding) -> bool:
    """Whether the tags are the text's stretch, with its boundaries or without, or just those boundaries."""
    ends = {station for stretch in text.segments for station in (stretch[0], stretch[-1])}
    covered = {station for stretch in text.segments for station in stretch}
    tagged = scope.stations
    return bool(tagged) and tagged <= covered and (tagged >= ends or tagged >= covered - ends)


def text_rules_out_tags(evidence: Evidence) -> bool:
    """Tags picked out of the header are no guide if it has them in another role, or in another statement."""
    located = [statement for statement in evidence.words.header if statement.stretches or statement.stations]
    claims = evidence.claims(located)
    return claims != located or any(bool(s.stretches) != (evidence.rule.stops == "ends") for s in claims)


def may_be_partial(evidence: Evidence, text: Finding) -> bool:
    """Agencies tag a whole route for one stretch, or for one cancelled train."""
    claims = evidence.claims(evidence.words.all)
    return (
        text.doubt is not None
        or any(not claim.bare or "maybe" in claim.marks for claim in claims)
        or any("some_trains" in statement.marks for statement in evidence.words.header)
        or any(not hint.bare for hint in evidence.claims(evidence.words.all, {"ending", "unknown"}))
        or (not claims and (evidence.header_says("lesser") or evidence.header_says("suspect")))
        or (not claims and says_nothing_known(evidence))
        or _names_stations_unexplained(evidence, bool(claims))
    )


def says_nothing_known(evidence: Evidence) -> bool:
    sentences = evidence.words.sentences
    return bool(sentences) and not any(said.statements or cause_in(said.sentence) for said in sentences)


def _tags_a_boundary(evidence: Evidence) -> bool:
    """Whether the one end of a stretch that could be made out is tagged, although trains still reach it."""
    claims = (claim for claim in evidence.claims(evidence.words.all) if claim.kind == "no_trains")
    ends = {end for claim in claims for s in claim.stretches if s.exclusive for end in (*s.first, *s.last)}
    tagged = ends & evidence.placer.scope.stations
    return bool(tagged) and not evidence.placer.has_terminal(tagged)


def _tags_calls(scope: Scope, stretch: set[str], ends: set[str]) -> bool:
    """Whether the tags are just the calls of some train, such as an express, inside the stretch."""
    return any(
        ends <= (calls := stretch.intersection(pattern.stations))
        and calls - ends <= scope.stations <= calls - (ends - line.track.terminals)
        for line in scope.lines
        for pattern in line.track.patterns
    )


def _names_stations_unexplained(evidence: Evidence, claimed: bool) -> bool:
    """Beside a plain "no trains", stations may be named as the fault's place or in advice."""
    if claimed and evidence.placer.profile.text_first:
        return False
    sentences = evidence.words.sentences
    return bool(unread.named([said for said in sentences if not (claimed and said.statements)]))
