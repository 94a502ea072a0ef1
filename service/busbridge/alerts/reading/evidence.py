"""This module gathers what an alert's words claim, and what closures that comes to."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace

from busbridge.alerts.reading.placing import shapes
from busbridge.alerts.reading.placing.from_text import TextPlacer
from busbridge.alerts.reading.placing.shapes import Finding
from busbridge.alerts.reading.placing.turn_backs import from_turn_backs
from busbridge.alerts.reading.text.alert_words import AlertWords
from busbridge.alerts.reading.text.statement import OUTAGES, Statement
from busbridge.alerts.reading.text.stretches import Stretch, bare_stretches
from busbridge.alerts.reading.when.cause import cause_in
from busbridge.settings.alerts import Rule

UNPLACED = frozenset({"unknown", "suspect", "resumption"})
"""Statements that may give the stretch of an outage which another sentence tells of."""
_STOP_TRAINS = ("ACCIDENT", "TECHNICAL_PROBLEM", "POLICE_ACTIVITY", "MAINTENANCE", "CONSTRUCTION", "WEATHER")


@dataclass(frozen=True)
class Evidence:
    """Evidence is one alert's rule and parsed words, with the means to place them on its lines."""

    rule: Rule
    words: AlertWords
    placer: TextPlacer
    is_read: bool
    """The text is in a language that has wording."""
    precedent: "Evidence | None" = None
    """An alert of the same form, which the desk confirmed."""

    def claims(self, part: Sequence[Statement], kinds: Set[str] = OUTAGES) -> list[Statement]:
        """The statements of these kinds that are about all the trains of the alert's own lines."""
        return [
            statement
            for statement in part
            if statement.kind in kinds
            and "some_trains" not in statement.marks
            and (not statement.about_facility or any(s.known for s in statement.stretches))
            and not (statement.kind == "closed" and statement.bare)
            and not ("platform" in statement.marks and self.words.has("one_track"))
            and self.placer.lines_meant(statement)
            and not self._is_loose_title(statement)
        ]

    def _is_loose_title(self, title: Statement) -> bool:
        """Whether it is a title such as "A to G closure", where the text twice gives one part of that."""
        if title.kind != "closed" or not (title.stretches and title.opens_alert):
            return False
        told = [s for s in self.words.all if s.kind in ("no_trains", "buses") and s.stretches]
        if len(told) < 2 or len({s.places for s in told}) > 1:
            return False
        return set() < self.placer.outages(told).stations < self.placer.outages([title]).stations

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
        if (cut := self._cut_at_closed(found)).certain:
            return cut
        if found and not (unserved and self.placer.has_terminal(unserved)):
            return found
        # With no trains at the terminal, the outage reaches back to where they turn.
        cut = self._from_sections() or self._from_turn_backs(unserved)
        return cut if cut and found.stations <= cut.stations else found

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

    def _cut_at_closed(self, found: Finding) -> Finding:
        """ "B and C are closed. Buses replace trains" is a cut line, not stations that trains run through."""
        if not found.certain or found.segments or self.placer.profile.text_first:
            return Finding()
        # So are they where trains run up to them from both sides.
        if (gap := self.placer.gap(inner=True)).certain and found.stations <= gap.stations:
            return gap
        if not any(claim.kind == "no_trains" and claim.bare for claim in self.claims(self.words.all)):
            return Finding()
        if any(s.kind == "not_stopping" for s in self.words.all):
            return Finding()
        closures = (
            closure
            for line in self.placer.scope.lines
            if (closed := found.stations & line.stations)
            for closure in shapes.unserved(line, closed, None, cut_from=2)
        )
        cut = Finding(shapes.merged(closures), "the text names the stations that have no trains")
        return cut if cut.segments else Finding()

    def _from_context(self) -> Finding:
        """ "Works between A and B. All lines are closed", and "A: fire alert. Trains are not stopping"."""
        claims = self.claims(self.words.all)
        if not claims or self.placer.profile.text_first or self.placer.scope.stations:
            return Finding()
        if all(claim.kind == "no_trains" and not claim.places for claim in claims):
            if not (stretches := self._stretch_meant(claims)):
                return Finding()
            placed = replace(claims[0], stretches=stretches)
        elif all(claim.kind == "not_stopping" and (claim.bare or _only_a_place(claim)) for claim in claims):
            names = {name for said in self.words.sentences for name in said.sentence.stations_named()}
            if len(names) != 1:
                return Finding()
            placed = replace(claims[0], stations=names.pop())
        else:
            return Finding()
        return unless_over(self.placer.outages([placed]), [placed], self.words.all)

    def _stretch_meant(self, claims: Sequence[Statement]) -> list[Stretch]:
        """The alert's one stretch, if it is its title, or the claims are of the track or point back to it."""
        others = [s for s in self.claims(self.words.all, UNPLACED) if s.stretches]
        points_back = any("same_place" in claim.sentence.phrases for claim in claims)
        bare = all(claim.bare for claim in claims)
        if others:
            of_track = bare and all("blocked" in claim.marks for claim in claims)
            is_one = len({s.places for s in others}) == 1
            return others[0].stretches if is_one and (points_back or of_track) else []
        title, said = self.words.sentences[0]
        start = title.words.index(":") + 1 if ":" in title.words else 0
        found = bare_stretches(title, start) if not said and (bare or points_back) else []
        return found if found and found[-1].span.stop == len(title.words) else []

    def _from_running(self, claims: Sequence[Statement]) -> Finding:
        """ "Service is suspended. Trains run between A and C" leaves the rest."""
        if not all(claim.kind == "no_trains" and "maybe" not in claim.marks for claim in claims):
            return Finding()
        return unless_over(self.placer.gap(), claims, self.words.all)

    def _placed(self, part: Sequence[Statement]) -> Finding:
        claims = [statement for statement in self.claims(part) if not statement.bare]
        # Beside a stretch, "suspended at Central" or "no trains in the tunnel" only says the same less well.
        claims = [statement for statement in claims if not _only_a_place(statement)] or claims
        finding = self.placer.outages(claims)
        if any("platform" in claim.marks for claim in claims) and any(s.kind == "lesser" for s in part):
            finding = replace(finding, doubt="a platform is closed, but trains may be calling at another")
        if finding.closures or any(statement.stretches for statement in claims):
            return unless_over(finding, claims, part)
        return Finding()

    def _from_sections(self) -> Finding:
        """The gap between two parts that run, if they are called sections or buses replace trains."""
        buses = [
            s for s in self.claims(self.words.all, {"buses"}) if s.bare and "beside_trains" not in s.marks
        ]
        sections = self.claims(self.words.all, {"in_sections"}) or buses
        gap = self.placer.gap(inner=True) if sections else Finding()
        return unless_over(gap, sections, self.words.all) if gap else gap

    def _from_turn_backs(self, unserved: Set[str]) -> Finding:
        endings = [ending for ending in self.claims(self.words.all, {"ending"}) if not ending.bare]
        if not endings or not self.placer.scope.names_routes:
            return Finding()
        cut = from_turn_backs(self.placer, endings, unserved)
        return unless_over(cut, endings, self.words.all) if cut else cut

    def _from_buses(self) -> Finding:
        buses = [statement for statement in self.claims(self.words.all, {"buses"}) if statement.stretches]
        if not buses or self.placer.profile.text_first:
            return Finding()
        finding = replace(self.placer.outages(buses), reason="the text says where buses stand in")
        if self.rule.means != "outage" and not self.claims(self.words.all):
            beside = all("beside_trains" in s.marks for s in buses)
            if self.facility_shut(self.words.all) or (
                beside and any(s.kind == "trains_too" for s in self.words.all)
            ):
                return Finding()
            delays = self.header_says("lesser") and not self.claims(self.words.header, {"buses"})
            if delays or all("beside_trains" in s.marks and not self._stands_in(s) for s in buses):
                return replace(finding, doubt="buses are laid on, but the text does not say that trains stop")
        return unless_over(finding, buses, self.words.all)

    def _stands_in(self, buses: Statement) -> bool:
        """Whether shuttles are in place of trains: "for track work", or on a line that is "disrupted"."""
        before = self.words.all[: self.words.all.index(buses)]
        upset = [s for s in before if s.kind == "suspect"]
        here = (s for s in (before if upset else self.words.all) if "elsewhere" not in s.sentence.phrases)
        mild = any(s.kind in ("lesser", "running") for s in here)
        sentences = (s.sentence for s in (*upset, buses))
        return not mild and any("causes" in s.phrases and cause_in(s) in _STOP_TRAINS for s in sentences)


def _only_a_place(statement: Statement) -> bool:
    if statement.kind in ("not_stopping", "closed") and not (statement.stations or statement.stretches):
        # "Trains pass the station" names no other.
        return not any(token.proper for token in statement.sentence.tokens[statement.cue.stop :])
    unbounded = not statement.stations or "halted" in statement.marks
    return statement.kind == "no_trains" and not statement.stretches and unbounded


def unless_over(finding: Finding, claims: Sequence[Statement], part: Sequence[Statement]) -> Finding:
    for over in (s for s in part if s.kind == "all_clear" and not s.about_facility):
        if any("still" not in claim.marks and _ends(over, claim) for claim in claims):
            return replace(finding, doubt="the text tells both of an outage and of its end")
    return finding


def _ends(over: Statement, claim: Statement) -> bool:
    return over.bare or over.vague or bool(over.places & claim.places)
