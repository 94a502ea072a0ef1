"""Weighs an alert's type, entities and text against each other."""

from dataclasses import replace
from typing import Literal, NamedTuple

from busbridge.alerts.closures.model import Closure, Verdict
from busbridge.alerts.reading import shapes
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.from_entities import from_routes, from_stops
from busbridge.alerts.reading.scope import Scope
from busbridge.alerts.reading.shapes import Finding

Basis = Literal["entities", "text"]


class Decision(NamedTuple):
    verdict: Verdict
    reason: str
    basis: Basis = "entities"
    closures: tuple[Closure, ...] = ()


def decide(evidence: Evidence) -> Decision:
    is_outage = evidence.rule.means == "outage"
    if evidence.is_over():
        if is_outage:
            return Decision("review", "typed as an outage, but the text says that it is over", "text")
        return Decision("ignored", "the text says that it is over", "text")
    if evidence.is_about_facility():
        return Decision("ignored", "about a lift, an entrance or the like, not about trains", "text")
    return _outage(evidence) if is_outage else _notice(evidence)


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
    if stops.certain and _tags_may_be_boundaries(evidence, text):
        return Decision(
            "review", "the stations tagged as closed are the text's boundaries", "text", text.closures
        )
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
        return Decision("review", doubt or "the text tells of an outage", "text", text.closures)
    hints = {hint.kind for hint in evidence.claims(evidence.words.header, {"suspect", "buses", "unknown"})}
    turns_back = any(not ending.bare for ending in evidence.claims(evidence.words.all, {"ending"}))
    if turns_back or "buses" in hints or (hints and not evidence.header_says("lesser")):
        return Decision("review", "the text hints at an outage, but does not place one", "text")
    return Decision("ignored", "neither its type nor its text tells of a closure", "text")


def _meaning_of_stops(evidence: Evidence, text: Finding) -> str:
    """One effect serves both for a cut line and for stations that trains pass: the text tells which."""
    meaning = evidence.rule.stops
    if meaning == "closed" and not _segments(text):
        return "skipped" if any(s.kind == "not_stopping" for s in evidence.words.all) else meaning
    if meaning == "skipped" and not evidence.placer.profile.text_first:
        claims = evidence.claims(evidence.words.header)
        cut = claims and all(claim.kind == "no_trains" and not claim.stations for claim in claims)
        return "stretch" if cut and len(evidence.placer.scope.stations) > 1 else meaning
    return meaning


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
        return (scope.stations >= covered - ends and not _segments(stops)) or _tags_calls(
            scope, covered, ends
        )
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


def _tags_may_be_boundaries(evidence: Evidence, text: Finding) -> bool:
    """Closed stops leave the boundaries out, so "between A and B" is at odds with tags on A and B."""
    tagged = evidence.placer.scope.stations
    if evidence.rule.stops != "closed" or not text.certain or text.stations != tagged:
        return False
    lines = evidence.placer.scope.lines
    between = [s for claim in evidence.claims(evidence.words.all) for s in claim.stretches if s.exclusive]
    return bool(between) and any(not tagged >= line.stations for line in lines)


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
    )


def _closure(finding: Finding, basis: Basis) -> Decision:
    return Decision("closure", finding.reason, basis, finding.closures)


def _segments(finding: Finding) -> list[tuple[str, ...]]:
    return [closure.stations for closure in finding.closures if closure.kind == "segment_closed"]


def _same_stations(a: Finding, b: Finding) -> bool:
    return a.certain and b.certain and a.stations == b.stations
