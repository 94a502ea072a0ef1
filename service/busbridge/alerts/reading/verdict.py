"""This module weighs an alert's type, entities and text against each other, to give its verdict."""

from dataclasses import replace
from typing import Literal, NamedTuple

from busbridge.alerts.closures.model import Closure, Verdict
from busbridge.alerts.reading import objections, tags, unread
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.placing import shapes
from busbridge.alerts.reading.placing.from_entities import from_routes, from_stops
from busbridge.alerts.reading.placing.shapes import Finding
from busbridge.alerts.reading.whole_line import whole_line

Basis = Literal["entities", "text"]


class Decision(NamedTuple):
    """A decision is a verdict with its reason and closures, before the alert's times are read."""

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
    if decision.verdict == "closure" and (objection := objections.first(evidence, decision.closures)):
        return decision._replace(verdict="review", reason=objection, basis="text")
    return decision


def _in_another_language(evidence: Evidence) -> Decision:
    """Only the type, the tags and the stations' names can be gone by."""
    scope, rule = evidence.placer.scope, evidence.rule
    guess = Finding(unread.guess(evidence, evidence.words.sentences))
    if rule.means == "see_header" and not guess.segments:
        return Decision("ignored", "its type is harmless, and its text names no stretch")
    if rule.means == "outage" and len(guess.segments) == 1 and tags.agree_with(scope, guess):
        return Decision(
            "closure", "the text names the ends of the tagged stretch", "entities", guess.closures
        )
    tagged = from_stops(scope, rule.stops).closures if rule.means == "outage" else ()
    closures = guess.closures if guess.segments else tagged or guess.closures
    return Decision(
        "review", "its text is in a language that is not read", "text", closures, understood=False
    )


def _outage(evidence: Evidence) -> Decision:
    """The type says that this is an outage: it is placed, or a person is asked."""
    scope, rule, profile = evidence.placer.scope, evidence.rule, evidence.placer.profile
    routes = from_routes(scope, rule)
    claims = evidence.claims(evidence.words.header)
    if routes.certain and profile.text_first and claims and claims[0].bare:
        return _closure(routes, "entities")
    text = evidence.from_text()
    stops = from_stops(scope, tags.meaning_of_stops(evidence, text))
    if text.certain and tags.text_is_better(evidence, text, stops) and not _same_stations(text, routes):
        return _closure(text, "entities" if _same_stations(text, stops) else "text")
    if stops.certain and not (profile.text_first and tags.text_rules_out_tags(evidence)):
        return _closure(replace(stops, closures=shapes.merged(stops.closures + routes.closures)), "entities")
    if routes.certain and (_same_stations(text, routes) or not tags.may_be_partial(evidence, text)):
        return _closure(routes, "entities")
    if not text.closures and any(claim.kind == "no_trains" for claim in claims):
        gap = evidence.placer.gap()
        if gap.certain and scope.stations <= gap.stations:
            return _closure(gap, "text")
    if (whole := whole_line(evidence, text)).certain and not scope.stations:
        return _closure(whole, "text")
    if not (text or stops or evidence.claims(evidence.words.all)) and evidence.words.sentences:
        if (found := unread.doubt_of(evidence)).doubt == unread.NOT_UNDERSTOOD:
            return Decision("review", unread.NOT_UNDERSTOOD, "text", found.closures, understood=False)
        if tags.says_nothing_known(evidence):
            return Decision("review", "its text is not understood", "text", routes.closures, understood=False)
    doubt = text.doubt or stops.doubt or "neither entities nor text say which stations lose their trains"
    return Decision("review", doubt, "text" if text.doubt else "entities", text.closures or stops.closures)


def _notice(evidence: Evidence) -> Decision:
    """The type does not say that this is an outage: only the text can."""
    text = evidence.from_text()
    for finding in (text, whole_line(evidence, text)):
        if finding.certain:
            return _closure(finding, "text")
    claims = evidence.claims(evidence.words.all)
    if text.doubt or claims:
        doubt = text.doubt or evidence.placer.outages(claims).doubt
        guess = text.closures or _stretch_named(evidence)
        return Decision("review", doubt or "the text tells of an outage", "text", guess)
    if (found := unread.doubt_of(evidence)).doubt:
        return Decision("review", found.doubt, "text", found.closures, "not understood" not in found.doubt)
    if evidence.rule.means == "see_text" and tags.says_nothing_known(evidence):
        return Decision(
            "ignored", "its text is not understood, but names no place or trouble", "text", (), False
        )
    return Decision("ignored", "neither its type nor its text tells of a closure", "text")


def _stretch_named(evidence: Evidence) -> tuple[Closure, ...]:
    """A best guess, unless a stretch was given that could not be made out: its other end is elsewhere."""
    if any(not stretch.known for statement in evidence.words.all for stretch in statement.stretches):
        return ()
    said = [said for said in evidence.words.sentences if all(s.kind != "no_buses" for s in said.statements)]
    return tuple(c for c in unread.guess(evidence, said) if c.kind == "segment_closed")


def _closure(finding: Finding, basis: Basis) -> Decision:
    return Decision("closure", finding.reason, basis, finding.closures)


def _same_stations(a: Finding, b: Finding) -> bool:
    return a.certain and b.certain and a.stations == b.stations
