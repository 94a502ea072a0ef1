"""This module decides whether an alert's words close a whole line."""

from busbridge.alerts.reading.evidence import UNPLACED, Evidence, unless_over
from busbridge.alerts.reading.placing import shapes
from busbridge.alerts.reading.placing.shapes import Finding
from busbridge.alerts.reading.text.statement import Statement

_LONGEST_TITLE = 6
"""Words in a sentence that says nothing, such as "Line 3: update"."""


def whole_line(evidence: Evidence, text: Finding) -> Finding:
    """For an alert that is not typed as an outage, whose words must then be plain."""
    buses = [s for s in evidence.claims(evidence.words.all, {"buses"}) if "beside_trains" not in s.marks]
    claims = evidence.claims(evidence.words.all) or buses
    statements = evidence.words.all
    if any(s.stretches and s.kind in UNPLACED for s in statements) or any(
        name.span.stop <= s.cue.start and s.sentence.is_a(name.span.stop, "station")
        for s in claims
        for name in s.sentence.names
    ):
        return Finding()
    whole = next((s for s in claims if "whole_line" in s.marks or _says_no_more(evidence, s)), None)
    if whole is None or not all(statement.bare and "maybe" not in statement.marks for statement in claims):
        return Finding()
    scope = evidence.placer.scope
    one_line = scope.names_routes and len({line.routes[0].name.rstrip("ab") for line in scope.lines}) == 1
    lines = list(scope.lines) if one_line else evidence.placer.lines_named(whole)
    # Buses on a stretch that cannot be placed suggest that only a part is closed.
    if text.doubt and any(line.stations for line in lines):
        return Finding()
    closures = tuple(shapes.whole_route(line, None) for line in lines)
    return unless_over(Finding(closures, "the text closes the whole line"), claims, evidence.words.all)


def _says_no_more(evidence: Evidence, claim: Statement) -> bool:
    """Whether all that the alert says is that service is suspended, and perhaps when and why."""
    # Where the type says outage, the profile's rule and the tags say whether a whole route closes.
    if "outright" not in claim.marks or claim.headings or evidence.rule.means == "outage":
        return False
    if not all(tags.whole and not tags.stations for tags in evidence.placer.scope.lines.values()):
        return False
    for sentence, statements in evidence.words.sentences:
        places = [span for span, _ in sentence.names if not sentence.names_line(span.stop)]
        if places or not (statements or len(sentence.words) <= _LONGEST_TITLE):
            return False
    sentence = claim.sentence
    span = max(sentence.phrases["outright"], key=len)
    start = max((at + 1 for at in range(span.start) if sentence.words[at] in ",:-"), default=0)
    causes = [cause.start for cause in sentence.phrases.get("causes", ())]
    start = span.start if any(start <= at < span.start for at in causes) else start
    stop = min([len(sentence.words), *(at for at in causes if at >= span.stop)])
    times = sentence.context.lexicon.time_words.find(sentence.words).values()
    timed = {at for spans in times for phrase in spans for at in phrase}
    return all(
        at in span
        or at in timed
        or any(at in name.span for name in sentence.names)
        or not sentence.words[at][0].isalpha()
        or sentence.is_a(at, "fillers", "articles", "line", "times", "at", "near", "prepositions", "running")
        or any(line.is_called(sentence.words[at]) for line in evidence.placer.scope.lines)
        for at in range(start, stop)
    )
