"""What an alert's words claim, and what closures that comes to."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace

from busbridge.alerts.reading import shapes
from busbridge.alerts.reading.from_text import TextPlacer
from busbridge.alerts.reading.shapes import Finding
from busbridge.alerts.reading.text.alert_words import AlertWords
from busbridge.alerts.reading.text.statement import OUTAGES, Statement
from busbridge.alerts.reading.turn_backs import from_turn_backs
from busbridge.alerts.reading.when.cause import cause_in
from busbridge.settings.alerts import Rule

_STOP_TRAINS = ("ACCIDENT", "TECHNICAL_PROBLEM", "POLICE_ACTIVITY", "MAINTENANCE", "CONSTRUCTION", "WEATHER")
_LONGEST_TITLE = 6
"""Words in a sentence that says nothing, such as "Line 3: update"."""


@dataclass(frozen=True)
class Evidence:
    rule: Rule
    words: AlertWords
    placer: TextPlacer
    is_read: bool
    """The text is in a language that has wording."""

    def claims(self, part: Sequence[Statement], kinds: Set[str] = OUTAGES) -> list[Statement]:
        """The statements of these kinds that are about all the trains of the alert's own lines."""
        return [
            statement
            for statement in part
            if statement.kind in kinds
            and "some_trains" not in statement.marks
            and (not statement.about_facility or any(s.known for s in statement.stretches))
            and not (statement.kind == "closed" and statement.bare)
            and self.placer.lines_meant(statement)
        ]

    def header_says(self, kind: str) -> bool:
        return any(statement.kind == kind for statement in self.words.header)

    def facility_shut(self, part: Sequence[Statement]) -> bool:
        return any(statement.about_facility and statement.kind in OUTAGES for statement in part)

    def is_over(self) -> bool:
        """The description of an all-clear often still tells of the outage."""
        clears = [s for s in self.words.header if s.kind == "all_clear" and not s.about_facility]
        if self.claims(self.words.header) or not clears:
            return False
        return not any(
            "still" in claim.marks or not (claim.bare or any(_ends(over, claim) for over in clears))
            for claim in self.claims(self.words.description)
        )

    def is_about_facility(self) -> bool:
        if self.claims(self.words.header) or not self.facility_shut(self.words.header):
            return False
        # An outage is not let go because some other noun stands before "suspended".
        if self.rule.means == "outage" and self.header_says("no_trains"):
            return False
        return not self._placed(self.words.description).certain

    def from_text(self) -> Finding:
        """By the header, else the description, else where the buses run, else where the trains do."""
        found = self._from_claims() or self._from_buses() or self._from_context()
        claims = self.claims(self.words.header) or self.claims(self.words.description)
        unserved = {station for claim in claims for station in claim.stations}
        if claims and not self.placer.profile.text_first and not any(claim.stretches for claim in claims):
            gap = self._from_running(claims)
            if gap.certain and unserved <= gap.stations and (unserved or not found):
                return gap
        if found and not (unserved and self.placer.has_terminal(unserved)):
            return found
        # With no trains at the terminal, the outage reaches back to where they turn.
        cut = self._from_sections() or self._from_turn_backs(unserved)
        return cut if cut and found.stations <= cut.stations else found

    def whole_line(self, text: Finding) -> Finding:
        """For an alert that is not typed as an outage, whose words must then be plain."""
        buses = [s for s in self.claims(self.words.all, {"buses"}) if "beside_trains" not in s.marks]
        claims = self.claims(self.words.all) or buses
        if any(
            name.span.stop <= s.cue.start and s.sentence.is_a(name.span.stop, "station")
            for s in claims
            for name in s.sentence.names
        ):
            return Finding()
        whole = next((s for s in claims if "whole_line" in s.marks or self._says_no_more(s)), None)
        if whole is None or not all(
            statement.bare and "maybe" not in statement.marks for statement in claims
        ):
            return Finding()
        scope = self.placer.scope
        one_line = scope.names_routes and len({line.routes[0].name.rstrip("ab") for line in scope.lines}) == 1
        lines = list(scope.lines) if one_line else self.placer.lines_named(whole)
        # Buses on a stretch that cannot be placed suggest that only a part is closed.
        if text.doubt and any(line.stations for line in lines):
            return Finding()
        closures = tuple(shapes.whole_route(line, None) for line in lines)
        return _unless_over(Finding(closures, "the text closes the whole line"), claims, self.words.all)

    def _says_no_more(self, claim: Statement) -> bool:
        """Whether all that the alert says is that service is suspended, and perhaps when and why."""
        # Where the type says outage, the profile's rule and the tags say whether a whole route closes.
        if "outright" not in claim.marks or claim.headings or self.rule.means == "outage":
            return False
        if not all(tags.whole and not tags.stations for tags in self.placer.scope.lines.values()):
            return False
        for sentence, statements in self.words.sentences:
            if sentence.names or not (statements or len(sentence.words) <= _LONGEST_TITLE):
                return False
        sentence = claim.sentence
        span = max(sentence.phrases["outright"], key=len)
        start = max((at + 1 for at in range(span.start) if sentence.words[at] in ",:-"), default=0)
        causes = [cause.start for cause in sentence.phrases.get("causes", ())]
        start = span.start if any(start <= at < span.start for at in causes) else start
        stop = min([len(sentence.words), *(at for at in causes if at >= span.stop)])
        return all(
            at in span
            or not sentence.words[at][0].isalpha()
            or sentence.is_a(at, "fillers", "articles", "line", "times", "at", "near", "prepositions")
            or sentence.context.lexicon.time_words.kinds_of(sentence.words[at])
            or any(line.is_called(sentence.words[at]) for line in self.placer.scope.lines)
            for at in range(start, stop)
        )

    def _from_claims(self) -> Finding:
        """A title may give one closed station, or the ends of the line, for a stretch that is told later."""
        title = self._placed(self.words.header)
        if not title.certain or self.placer.profile.text_first:
            return title or self._placed(self.words.description)
        whole = any(title.stations >= line.stations for line in self.placer.scope.lines)
        if whole or all(closure.kind == "station_closed" for closure in title.closures):
            told = self._placed(self.words.description)
            cuts = told.certain and all(closure.kind == "segment_closed" for closure in told.closures)
            if cuts and (whole or title.stations < told.stations) and not self.placer.scope.stations:
                return told
        return title

    def _from_context(self) -> Finding:
        """ "Works between A and B. All lines are closed", and "A: fire alert. Trains are not stopping"."""
        claims = self.claims(self.words.all)
        if not claims or self.placer.profile.text_first or self.placer.scope.stations:
            return Finding()
        others = self.claims(self.words.all, {"unknown"})
        if len(others) == 1 and all(claim.bare and "blocked" in claim.marks for claim in claims):
            placed = replace(claims[0], stretches=others[0].stretches)
        elif all(claim.kind == "not_stopping" and (claim.bare or _only_a_place(claim)) for claim in claims):
            names = {name for said in self.words.sentences for name in said.sentence.stations_named()}
            if len(names) != 1:
                return Finding()
            placed = replace(claims[0], stations=names.pop())
        else:
            return Finding()
        return _unless_over(self.placer.outages([placed]), [placed], self.words.all)

    def _from_running(self, claims: Sequence[Statement]) -> Finding:
        """ "Service is suspended. Trains run between A and C" leaves the rest."""
        if not all(claim.kind == "no_trains" and "maybe" not in claim.marks for claim in claims):
            return Finding()
        return _unless_over(self.placer.gap(), claims, self.words.all)

    def _placed(self, part: Sequence[Statement]) -> Finding:
        claims = [statement for statement in self.claims(part) if not statement.bare]
        # Beside a stretch, "suspended at Central" or "no trains in the tunnel" only says the same less well.
        claims = [statement for statement in claims if not _only_a_place(statement)] or claims
        finding = self.placer.outages(claims)
        if any("platform" in claim.marks for claim in claims) and any(s.kind == "lesser" for s in part):
            finding = replace(finding, doubt="a platform is closed, but trains may be calling at another")
        if finding.closures or any(statement.stretches for statement in claims):
            return _unless_over(finding, claims, part)
        return Finding()

    def _from_sections(self) -> Finding:
        sections = self.claims(self.words.all, {"in_sections"})
        gap = self.placer.gap(inner=True) if sections else Finding()
        return _unless_over(gap, sections, self.words.all) if gap else gap

    def _from_turn_backs(self, unserved: Set[str]) -> Finding:
        endings = [ending for ending in self.claims(self.words.all, {"ending"}) if not ending.bare]
        if not endings or not self.placer.scope.names_routes:
            return Finding()
        cut = from_turn_backs(self.placer, endings, unserved)
        return _unless_over(cut, endings, self.words.all) if cut else cut

    def _from_buses(self) -> Finding:
        buses = [statement for statement in self.claims(self.words.all, {"buses"}) if statement.stretches]
        if not buses or self.placer.profile.text_first:
            return Finding()
        finding = replace(self.placer.outages(buses), reason="the text says where buses stand in")
        if self.rule.means != "outage" and not self.claims(self.words.all):
            if self.facility_shut(self.words.all) or any(s.kind == "trains_too" for s in self.words.all):
                return Finding()
            delays = self.header_says("lesser") and not self.claims(self.words.header, {"buses"})
            if delays or all("beside_trains" in s.marks and not self._stands_in(s) for s in buses):
                return replace(finding, doubt="buses are laid on, but the text does not say that trains stop")
        return _unless_over(finding, buses, self.words.all)

    def _stands_in(self, buses: Statement) -> bool:
        """Shuttles "due to a fault" or "for track work", with no word of delays, are in place of trains."""
        mild = any(s.kind in ("lesser", "running") for s in self.words.all)
        return not mild and "causes" in buses.sentence.phrases and cause_in(buses.sentence) in _STOP_TRAINS


def _only_a_place(statement: Statement) -> bool:
    if statement.kind in ("not_stopping", "closed") and not (statement.stations or statement.stretches):
        # "Trains pass the station" names no other.
        return not any(token.proper for token in statement.sentence.tokens[statement.cue.stop :])
    unbounded = not statement.stations or "halted" in statement.marks
    return statement.kind == "no_trains" and not statement.stretches and unbounded


def _unless_over(finding: Finding, claims: Sequence[Statement], part: Sequence[Statement]) -> Finding:
    for over in (s for s in part if s.kind == "all_clear" and not s.about_facility):
        if any("still" not in claim.marks and _ends(over, claim) for claim in claims):
            return replace(finding, doubt="the text tells both of an outage and of its end")
    return finding


def _ends(over: Statement, claim: Statement) -> bool:
    return over.bare or over.vague or bool(_places(over) & _places(claim))


def _places(statement: Statement) -> set[frozenset[str]]:
    return {frozenset(s.first + s.last) for s in statement.stretches} or {frozenset(statement.stations)}
