"""Weighs an alert's type, entities and text against each other."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from busbridge.closures import shapes
from busbridge.closures.from_entities import from_routes, from_stops
from busbridge.closures.from_text import TextPlacer
from busbridge.closures.model import Closure, Verdict
from busbridge.closures.shapes import Finding
from busbridge.closures.text.statements import OUTAGES, Statement
from busbridge.settings.alerts import Rule

Basis = Literal["entities", "text"]


class Decision(NamedTuple):
    verdict: Verdict
    reason: str
    basis: Basis = "entities"
    closures: tuple[Closure, ...] = ()


@dataclass(frozen=True)
class Evidence:
    rule: Rule
    header: Sequence[Statement]
    """Of the description, where there is no header."""
    description: Sequence[Statement]
    placer: TextPlacer

    def claims(self, part: Sequence[Statement], kinds: frozenset[str] = OUTAGES) -> list[Statement]:
        """The statements of these kinds that are about all the trains of the alert's own lines."""
        return [
            statement
            for statement in part
            if statement.kind in kinds
            and "some_trains" not in statement.marks
            and (statement.stretches or not statement.about_facility)
            and not (statement.kind == "closed" and statement.bare)
            and self.placer.lines_meant(statement)
        ]

    def says(self, kind: str) -> bool:
        return any(statement.kind == kind for statement in self.header)


def decide(evidence: Evidence) -> Decision:
    is_outage = evidence.rule.means == "outage"
    if not evidence.claims(evidence.header):
        if evidence.says("all_clear") and not any(
            "still" in s.marks for s in evidence.claims(evidence.description)
        ):
            if is_outage:
                return Decision("review", "typed as an outage, but the text says that it is over", "text")
            return Decision("ignored", "the text says that it is over", "text")
        about_facility = any(s.about_facility and s.kind in OUTAGES for s in evidence.header)
        if about_facility and not evidence.placer.outages(evidence.claims(evidence.description)).certain:
            return Decision("ignored", "about a lift, an entrance or the like, not about trains", "text")
    text = _from_text(evidence)
    return _outage(evidence, text) if is_outage else _notice(evidence, text)


def _from_text(evidence: Evidence) -> Finding:
    """The header, else the description, else where the buses run."""
    placer = evidence.placer
    for part in (evidence.header, evidence.description):
        claims = [statement for statement in evidence.claims(part) if not statement.bare]
        # Beside a stretch that is placed, "no trains in the tunnel" says the same thing less well.
        if exact := [
            statement for statement in claims if statement.stretches or statement.kind != "no_trains"
        ]:
            claims = [statement for statement in claims if statement in exact or not _only_a_place(statement)]
        finding = placer.outages(claims)
        if finding.closures or any(statement.stretches for statement in claims):
            return _unless_over(finding, claims, part)
    everything = [*evidence.header, *evidence.description]
    buses = [
        statement for statement in evidence.claims(everything, frozenset({"buses"})) if statement.stretches
    ]
    if not buses or placer.profile.text_first:
        return Finding()
    finding = replace(placer.outages(buses), reason="the text says where buses stand in")
    if evidence.says("lesser") and not evidence.claims(everything) and evidence.rule.means != "outage":
        return replace(finding, doubt="buses are laid on, but the text tells only of delays")
    return _unless_over(finding, buses, everything)


def _only_a_place(statement: Statement) -> bool:
    return not statement.stations or "halted" in statement.marks


def _unless_over(finding: Finding, claims: Sequence[Statement], part: Sequence[Statement]) -> Finding:
    def places(statement: Statement) -> set[frozenset[str]]:
        return {frozenset(s.first + s.last) for s in statement.stretches} or {frozenset(statement.stations)}

    for over in (
        statement for statement in part if statement.kind == "all_clear" and not statement.about_facility
    ):
        if any(
            "still" not in claim.marks and (over.bare or places(over) & places(claim)) for claim in claims
        ):
            return replace(finding, doubt="the text tells both of an outage and of its end")
    return finding


def _outage(evidence: Evidence, text: Finding) -> Decision:
    """The type says that this is an outage: it is placed, or a person is asked."""
    scope, rule = evidence.placer.scope, evidence.rule
    routes = from_routes(scope, rule)
    passing = any(statement.kind == "not_stopping" for statement in evidence.placer.statements)
    stops = from_stops(scope, rule, trains_pass=passing and not _has_segment(text))
    if text.certain and _text_is_better(evidence, text, stops) and not _same_extent(text, routes):
        return _decision(text, "entities" if _agree(text, stops) else "text")
    if stops.certain and not (evidence.placer.profile.text_first and _text_rules_out_tags(evidence)):
        others = () if evidence.placer.profile.separate_selectors else routes.closures
        return _decision(replace(stops, closures=shapes.merged(stops.closures + others)), "entities")
    if routes.certain and (_same_extent(text, routes) or not _may_be_partial(evidence, text)):
        return _decision(routes, "entities")
    if any(statement.kind == "no_trains" for statement in evidence.claims(evidence.header)):
        gap = evidence.placer.gap()
        if gap.certain and not text.closures and all(scope.stations <= set(c.stations) for c in gap.closures):
            return _decision(gap, "text")
    doubt = (
        text.doubt or stops.doubt or "neither its entities nor its text say which stations lose their trains"
    )
    return Decision("review", doubt, "text" if text.doubt else "entities", text.closures or stops.closures)


def _text_is_better(evidence: Evidence, text: Finding, stops: Finding) -> bool:
    """Entities come first, unless the text names a stretch that holds all the tagged stops and explains them."""
    scope = evidence.placer.scope
    if evidence.placer.profile.text_first or not stops.certain:
        return True
    stretches = [closure.stations for closure in text.closures if closure.kind == "segment_closed"]
    covered = {station for stretch in stretches for station in stretch}
    ends = {station for stretch in stretches for station in (stretch[0], stretch[-1])}
    if not scope.stations <= covered:
        return False
    if evidence.rule.stops == "closed":
        return scope.stations == covered - ends and not _has_segment(stops)
    return evidence.rule.stops == "skipped" or bool(scope.unknown) or (ends <= scope.stations < covered)


def _text_rules_out_tags(evidence: Evidence) -> bool:
    """Two tagged stops are not the ends if the header has them as closed, or as those of another statement."""
    claims = evidence.claims(evidence.header)
    others = [s for s in evidence.header if s not in claims and (s.stretches or s.stations)]
    wanted = evidence.rule.stops == "ends"
    return bool(others) or any(bool(s.stretches) != wanted for s in claims if s.stretches or s.stations)


def _may_be_partial(evidence: Evidence, text: Finding) -> bool:
    """Agencies tag a whole route for one stretch, or for one cancelled train."""
    first = evidence.claims(evidence.header)[:1]
    if first and first[0].bare and evidence.placer.profile.text_first:
        return False
    everything = [*evidence.header, *evidence.description]
    located = any(not statement.bare for statement in evidence.claims(everything))
    some_trains = any("some_trains" in statement.marks for statement in evidence.header)
    return located or some_trains or bool(text.doubt) or (not first and evidence.says("lesser"))


def _notice(evidence: Evidence, text: Finding) -> Decision:
    """The type does not say that this is an outage: only the text can."""
    if text.certain:
        return _decision(text, "text")
    claims = evidence.claims([*evidence.header, *evidence.description])
    whole = _whole_line(evidence, claims, text)
    if whole.certain:
        return _decision(whole, "text")
    if text.doubt or claims:
        doubt = text.doubt or evidence.placer.outages(claims).doubt
        return Decision("review", doubt or "the text tells of an outage", "text", text.closures)
    hints = evidence.claims(evidence.header, frozenset({"suspect", "buses"}))
    if any(hint.kind == "buses" for hint in hints) or (hints and not evidence.says("lesser")):
        return Decision(
            "review", "the text hints at an outage, without saying which stations lose trains", "text"
        )
    return Decision("ignored", "neither its type nor its text tells of a closure", "text")


def _whole_line(evidence: Evidence, claims: Sequence[Statement], text: Finding) -> Finding:
    if not claims or not all(s.bare and "maybe" not in s.marks for s in claims):
        return Finding()
    whole = next((statement for statement in claims if "whole_line" in statement.marks), None)
    if whole is None or any(statement.kind == "all_clear" for statement in evidence.placer.statements):
        return Finding()
    scope = evidence.placer.scope
    one_line = scope.names_routes and len({line.routes[0].name.rstrip("ab") for line in scope.lines}) == 1
    lines = list(scope.lines) if one_line else evidence.placer.lines_named(whole)
    # Buses on a stretch that cannot be placed may mean that only part is closed, unless the line has no trains.
    if text.doubt and any(line.stations for line in lines):
        return Finding()
    return Finding(tuple(shapes.whole_route(line, None) for line in lines), "the text closes the whole line")


def _decision(finding: Finding, basis: Basis) -> Decision:
    return Decision("closure", finding.reason, basis, finding.closures)


def _has_segment(finding: Finding) -> bool:
    return any(closure.kind == "segment_closed" for closure in finding.closures)


def _agree(a: Finding, b: Finding) -> bool:
    return b.certain and {(c.kind, c.stations) for c in a.closures} == {
        (c.kind, c.stations) for c in b.closures
    }


def _same_extent(text: Finding, routes: Finding) -> bool:
    stations = [{s for closure in finding.closures for s in closure.stations} for finding in (text, routes)]
    return routes.certain and text.certain and stations[0] == stations[1]
