"""Weighs an alert's type, entities and text against each other."""

from dataclasses import replace
from typing import Literal, NamedTuple

from busbridge.alerts.closures.model import Closure, Verdict
from busbridge.alerts.reading import shapes, unread
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.from_entities import from_routes, from_stops
from busbridge.alerts.reading.scope import Scope
from busbridge.alerts.reading.shapes import Finding
from busbridge.alerts.reading.when.cause import cause_in

Basis = Literal["entities", "text"]


class Decision(NamedTuple):
    verdict: Verdict
    reason: str
    basis: Basis = "entities"
    closures: tuple[Closure, ...] = ()
    understood: bool = True


def decide(evidence: Evidence) -> Decision:
    is_outage = evidence.rule.means == "outage"
    if not evidence.is_read:
        return _in_another_language(evidence)
    if evidence.is_over():
        if is_outage:
            return Decision("review", "typed as an outage, but the text says that it is over", "text")
        return Decision("ignored", "the text says that it is over", "text")
    if evidence.is_about_facility():
        return Decision("ignored", "about a lift, an entrance or the like, not about trains", "text")
    decision = _outage(evidence) if is_outage else _notice(evidence)
    if decision.verdict == "closure" and _buses_cannot_go(evidence, decision):
        return decision._replace(verdict="review", reason="the text says that buses cannot reach part of it")
    return decision


def _in_another_language(evidence: Evidence) -> Decision:
    """Only the type, the tags and the stations' names can be gone by."""
    scope, rule = evidence.placer.scope, evidence.rule
    guess = Finding(unread.guess(evidence, evidence.words.sentences))
    if rule.means == "see_header" and not _segments(guess):
        return Decision("ignored", "its type is harmless, and its text names no stretch")
    if rule.means == "outage" and len(_segments(guess)) == 1 and _tags_agree(scope, guess):
        return Decision(
            "closure", "the text names the ends of the tagged stretch", "entities", guess.closures
        )
    tagged = from_stops(scope, rule.stops).closures if rule.means == "outage" else ()
    closures = guess.closures if _segments(guess) else tagged or guess.closures
    return Decision(
        "review", "its text is in a language that is not read", "text", closures, understood=False
    )


def _buses_cannot_go(evidence: Evidence, decision: Decision) -> bool:
    """A station that the agency's buses merely pass is no obstacle; a stretch that they cannot reach is."""
    if evidence.placer.profile.text_first:
        return False
    barred = [s for s in evidence.words.all if s.kind == "no_buses" and s.stretches]
    stations = evidence.placer.outages(barred).stations
    return any(len(stations.intersection(closure.stations)) > 1 for closure in decision.closures)


def _outage(evidence: Evidence) -> Decision:
    """The type says that this is an outage: it is placed, or a person is asked."""
    scope, rule, profile = evidence.placer.scope, evidence.rule, evidence.placer.profile
    routes = from_routes(scope, rule)
    claims = evidence.claims(evidence.words.header)
    if routes.certain and profile.text_first and claims and claims[0].bare:
        return _closure(routes, "entities")
    text = evidence.from_text()
    stops = from_stops(scope, _meaning_of_stops(evidence, text))
    if text.certain and _text_is_better(evidence, text, stops) and not _same_stations(text, routes):
        return _closure(text, "entities" if _same_stations(text, stops) else "text")
    if stops.certain and not (profile.text_first and _text_rules_out_tags(evidence)):
        return _closure(replace(stops, closures=shapes.merged(stops.closures + routes.closures)), "entities")
    if routes.certain and (_same_stations(text, routes) or not _may_be_partial(evidence, text)):
        return _closure(routes, "entities")
    if not text.closures and any(claim.kind == "no_trains" for claim in claims):
        gap = evidence.placer.gap()
        if gap.certain and scope.stations <= gap.stations:
            return _closure(gap, "text")
    if (whole := evidence.whole_line(text)).certain and not scope.stations:
        return _closure(whole, "text")
    if not (text or stops or evidence.claims(evidence.words.all)) and evidence.words.sentences:
        if (found := unread.doubt_of(evidence)).doubt == unread.NOT_UNDERSTOOD:
            return Decision("review", unread.NOT_UNDERSTOOD, "text", found.closures, understood=False)
        if _says_nothing_known(evidence):
            return Decision("review", "its text is not understood", "text", routes.closures, understood=False)
    doubt = text.doubt or stops.doubt or "neither entities nor text say which stations lose their trains"
    return Decision("review", doubt, "text" if text.doubt else "entities", text.closures or stops.closures)


def _notice(evidence: Evidence) -> Decision:
    """The type does not say that this is an outage: only the text can."""
    text = evidence.from_text()
    for finding in (text, evidence.whole_line(text)):
        if finding.certain:
            return _closure(finding, "text")
    claims = evidence.claims(evidence.words.all)
    if text.doubt or claims:
        doubt = text.doubt or evidence.placer.outages(claims).doubt
        guess = text.closures or _stretch_named(evidence)
        return Decision("review", doubt or "the text tells of an outage", "text", guess)
    if (found := unread.doubt_of(evidence)).doubt:
        return Decision("review", found.doubt, "text", found.closures, "not understood" not in found.doubt)
    return Decision("ignored", "neither its type nor its text tells of a closure", "text")


def _stretch_named(evidence: Evidence) -> tuple[Closure, ...]:
    """A best guess, unless a stretch was given that could not be made out: its other end is elsewhere."""
    if any(not stretch.known for statement in evidence.words.all for stretch in statement.stretches):
        return ()
    said = [said for said in evidence.words.sentences if all(s.kind != "no_buses" for s in said.statements)]
    return tuple(c for c in unread.guess(evidence, said) if c.kind == "segment_closed")


def _meaning_of_stops(evidence: Evidence, text: Finding) -> str:
    """One effect serves both for a cut line and for stations that trains pass: the text tells which."""
    meaning = evidence.rule.stops
    if meaning == "closed" and not _segments(text) and _tags_a_boundary(evidence):
        return "stretch"
    if meaning == "closed" and not _segments(text):
        return "skipped" if any(s.kind == "not_stopping" for s in evidence.words.all) else meaning
    if meaning == "skipped" and not evidence.placer.profile.text_first:
        claims = evidence.claims(evidence.words.header)
        cut = claims and all(claim.kind == "no_trains" and not claim.stations for claim in claims)
        return "stretch" if cut and len(evidence.placer.scope.stations) > 1 else meaning
    return meaning


def _tags_a_boundary(evidence: Evidence) -> bool:
    """Whether the one end of a stretch that could be made out is tagged, although trains still reach it."""
    claims = (claim for claim in evidence.claims(evidence.words.all) if claim.kind == "no_trains")
    ends = {end for claim in claims for s in claim.stretches if s.exclusive for end in (*s.first, *s.last)}
    tagged = ends & evidence.placer.scope.stations
    return bool(tagged) and not evidence.placer.has_terminal(tagged)


def _text_is_better(evidence: Evidence, text: Finding, stops: Finding) -> bool:
    """Entities come first, unless the text names a stretch that holds every tagged stop and says more."""
    scope = evidence.placer.scope
    if evidence.placer.profile.text_first or not stops.certain:
        return True
    covered = {station for stretch in _segments(text) for station in stretch}
    ends = {station for stretch in _segments(text) for station in (stretch[0], stretch[-1])}
    if not scope.stations <= covered:
        return False
    if evidence.rule.stops == "closed":
        return _tags_agree(scope, text) or _tags_calls(scope, covered, ends)
    if not _segments(stops):
        return True
    # Tags that are just the inside of the stretch agree with the text, by the specification's convention.
    agree = ends <= scope.stations or scope.stations == covered - ends
    return covered != stops.stations and (bool(scope.unknown) or agree)


def _tags_calls(scope: Scope, stretch: set[str], ends: set[str]) -> bool:
    """Whether the tags are just the calls of some train, such as an express, inside the stretch."""
    return any(
        ends <= (calls := stretch.intersection(pattern.stations))
        and calls - ends <= scope.stations <= calls - (ends - line.track.terminals)
        for line in scope.lines
        for pattern in line.track.patterns
    )


def _tags_agree(scope: Scope, text: Finding) -> bool:
    """Whether the tags are the text's stretch, with its boundaries or without, or just those boundaries."""
    ends = {station for stretch in _segments(text) for station in (stretch[0], stretch[-1])}
    covered = {station for stretch in _segments(text) for station in stretch}
    tagged = scope.stations
    return bool(tagged) and tagged <= covered and (tagged >= ends or tagged >= covered - ends)


def _text_rules_out_tags(evidence: Evidence) -> bool:
    """Tags picked out of the header are no guide if it has them in another role, or in another statement."""
    located = [statement for statement in evidence.words.header if statement.stretches or statement.stations]
    claims = evidence.claims(located)
    return claims != located or any(bool(s.stretches) != (evidence.rule.stops == "ends") for s in claims)


def _may_be_partial(evidence: Evidence, text: Finding) -> bool:
    """Agencies tag a whole route for one stretch, or for one cancelled train."""
    claims = evidence.claims(evidence.words.all)
    return (
        text.doubt is not None
        or any(not claim.bare or "maybe" in claim.marks for claim in claims)
        or any("some_trains" in statement.marks for statement in evidence.words.header)
        or any(not hint.bare for hint in evidence.claims(evidence.words.all, {"ending", "unknown"}))
        or (not claims and (evidence.header_says("lesser") or evidence.header_says("suspect")))
        or (not claims and _says_nothing_known(evidence))
        or _names_stations_unexplained(evidence, bool(claims))
    )


def _says_nothing_known(evidence: Evidence) -> bool:
    sentences = evidence.words.sentences
    return bool(sentences) and not any(said.statements or cause_in(said.sentence) for said in sentences)


def _names_stations_unexplained(evidence: Evidence, claimed: bool) -> bool:
    """Beside a plain "no trains", stations may be named as the fault's place or in advice."""
    if evidence.placer.profile.text_first:
        return False
    sentences = evidence.words.sentences
    return bool(unread.named([said for said in sentences if not (claimed and said.statements)]))


def _closure(finding: Finding, basis: Basis) -> Decision:
    return Decision("closure", finding.reason, basis, finding.closures)


def _segments(finding: Finding) -> list[tuple[str, ...]]:
    return [closure.stations for closure in finding.closures if closure.kind == "segment_closed"]


def _same_stations(a: Finding, b: Finding) -> bool:
    return a.certain and b.certain and a.stations == b.stations
