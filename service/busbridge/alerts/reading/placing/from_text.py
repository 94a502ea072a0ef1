"""This module makes closures from an alert's statements."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import product

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.reading.lines import Lines, RailLine
from busbridge.alerts.reading.placing import shapes
from busbridge.alerts.reading.placing.direction import direction_of
from busbridge.alerts.reading.placing.shapes import Finding, Unplaced
from busbridge.alerts.reading.scope import Scope, one_direction
from busbridge.alerts.reading.text.alert_words import AlertWords
from busbridge.alerts.reading.text.headings import line_names
from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.text.statement import RUNNING, Statement
from busbridge.alerts.reading.text.stretches import Stretch, bare_stretches, stretches
from busbridge.railway.network.model import Network
from busbridge.railway.network.track import Path, longest, without
from busbridge.settings.alerts import Profile


@dataclass(frozen=True)
class TextPlacer:
    """A text placer puts the statements of one alert on its lines."""

    network: Network
    profile: Profile
    all_lines: Lines
    scope: Scope
    words: AlertWords
    _served: dict[RailLine, list[Path]] = field(default_factory=dict)

    def outages(self, statements: Iterable[Statement]) -> Finding:
        closures: list[Closure] = []
        doubts = []
        statements = list(statements)
        if any(stretch.known for statement in statements for stretch in statement.stretches):
            statements = [kept for statement in statements for kept in self._on_our_lines(statement)]
        for statement in statements:
            try:
                closures += self._place(statement)
            except Unplaced as error:
                doubts.append(str(error))
            if "maybe" in statement.marks:
                doubts.append("the text does not say for certain that it is happening")
            plain = (s for s in statements if not s.about_facility and "maybe" not in s.marks)
            if statement.about_facility and all(s.places != statement.places for s in plain):
                doubts.append("the text may be about something other than trains")
        return Finding(shapes.merged(closures), "the text names the stations", next(iter(doubts), None))

    def gap(self, *, inner: bool = False) -> Finding:
        """The part of the line that the stretches with trains leave out; if `inner`, only between two."""
        try:
            closures = [closure for line in self.scope.lines for closure in self._gap_on(line, inner)]
        except Unplaced as error:
            return Finding(doubt=str(error))
        return Finding(shapes.merged(closures), "the text says where trains do run")

    def lines_meant(self, statement: Statement) -> list[RailLine]:
        """Bullets say which lines are meant. Other names narrow an untagged alert, or rule out an aside."""
        # A bullet that no line has may be "[INFO]", unless the profile knows the agency's bullets.
        bullets = [
            name
            for name in statement.line_names
            if name.startswith("[") and (self.profile.text_first or self.all_lines.called(name))
        ]
        named = self.lines_named(statement)
        aside = statement.given_as_cause or not statement.opens_alert
        if aside and not named and not bullets and any(map(self._is_other_line, statement.line_names)):
            return []
        if not bullets or not (named or aside or self.profile.text_first):
            its_own = named and (not self.scope.names_routes or self._line_by_line(statement, named))
            return named if its_own else list(self.scope.lines)
        # One bullet may be that of several lines, such as New York's three shuttles.
        untagged = [name for name in bullets if not any(line.is_called(name) for line in named)]
        added = [line for name in untagged for line in self.all_lines.called(name)] if named else []
        included = (other for line in named + added for other in self.all_lines.of_route(line.route_ids[0]))
        return list(dict.fromkeys(included))

    def lines_named(self, statement: Statement) -> list[RailLine]:
        return [line for line in self.scope.lines if any(map(line.is_called, statement.line_names))]

    def is_footer(self, sentence: Sentence) -> bool:
        """Whether the sentence names another line, and none of the alert's."""
        names = line_names(sentence, len(sentence.words), len(sentence.words))
        ours = any(line.is_called(name) for name in names for line in self.scope.lines)
        return not ours and any(map(self._is_other_line, names))

    def has_terminal(self, stations: Set[str]) -> bool:
        return any(not line.track.terminals.isdisjoint(stations) for line in self.scope.lines)

    def heading(self, statement: Statement, line: RailLine, stations: Sequence[str]) -> int | None:
        return direction_of(statement.headings, line, stations, self.network, self.profile.directions)

    def _line_by_line(self, statement: Statement, named: Sequence[RailLine]) -> bool:
        """Whether the text goes on to give another of its lines a stretch of its own."""
        others = (s for s in self.words.all if s.kind == statement.kind and s.places - statement.places)
        return bool(statement.places) and any(
            (theirs := self.lines_named(other)) and set(theirs).isdisjoint(named) for other in others
        )

    def _is_elsewhere(self, statement: Statement, stretch: Stretch) -> bool:
        """Whether the stretch is plainly another line's, in a text that is sent out for several."""
        sentence = statement.sentence
        anywhere = Sentence(sentence.tokens, replace(sentence.context, stations=self.network.stations.keys()))
        found = [*stretches(anywhere), *bare_stretches(anywhere, stretch.span.start + 1)]
        same = next((s for s in found if s.span.start == stretch.span.start and s.known), None)
        if same is None or self.profile.text_first:
            return False
        ways = [way for line in self.all_lines.all for way in self._ways(line, same)]
        return bool(ways) and all(
            len(line.stations & {*way}) < 2 for way in ways for line in self.scope.lines
        )

    def _is_other_line(self, name: str) -> bool:
        numbered = name.isdigit() and not any(
            route.name.endswith(name) for line in self.scope.lines for route in line.routes
        )
        return numbered or bool(self.all_lines.called(name))

    def _on_our_lines(self, statement: Statement) -> list[Statement]:
        ours = [s for s in statement.stretches if s.known or not self._is_elsewhere(statement, s)]
        if ours == statement.stretches:
            return [statement]
        return [replace(statement, stretches=ours)] if ours else []

    def _place(self, statement: Statement) -> list[Closure]:
        lines = self.lines_meant(statement)
        if statement.kind == "only_running":
            closures = [closure for line in lines for closure in self._gap_on(line)]
        elif statement.stretches:
            closures = [
                c for stretch in statement.stretches for c in self._stretch(statement, stretch, lines)
            ]
        else:
            closures = [closure for line in lines for closure in self._stations(statement, line)]
        if not closures:
            raise Unplaced("the text tells of an outage, but not between which stations of the line")
        return closures

    def _stretch(self, statement: Statement, stretch: Stretch, lines: list[RailLine]) -> list[Closure]:
        closures = []
        placed = {line: ways for line in lines if (ways := self._ways(line, stretch))}
        if not placed and not self.profile.text_first:
            # "[Red] No trains between A and B, X and Y" may go on to the alert's other line.
            lines = list(self.scope.lines)
            placed = {line: ways for line in lines if (ways := self._ways(line, stretch))}
        if not placed:
            raise Unplaced("the text names a stretch whose ends are not both clearly stations of the line")
        fullest = max((ways[0] for ways in placed.values()), key=len)
        for line in lines:
            # A line that has only part of the stretch loses that part.
            shared = line.stations.intersection(fullest)
            ways = placed.get(line) or [run for run in line.track.runs(shared) if len(run) > 1]
            if not ways:
                continue
            direction_id = self._direction(statement, line, ways[0])
            if statement.stations_counted == len(ways[0]):
                cut_from = None if statement.kind == "not_stopping" else 1
                closures += shapes.unserved(line, set(ways[0]), direction_id, cut_from=cut_from)
            elif statement.kind == "not_stopping" and not self.profile.text_first:
                passed = self._passed(statement, stretch, fullest) & line.stations
                closures += shapes.unserved(line, passed, direction_id, cut_from=None) if passed else []
            elif statement.kind in ("express", "not_stopping"):
                closures += shapes.skipped(line, self._passed(statement, stretch, fullest), direction_id)
            else:
                running = self._running(line) if statement.kind == "buses" else []
                closures += shapes.segments(
                    line, (p for way in ways for p in without(way, running)), direction_id
                )
        return closures

    def _stations(self, statement: Statement, line: RailLine) -> list[Closure]:
        stations = [station for station in statement.stations if station in line.stations]
        if not stations or statement.kind in ("buses", "express"):
            return []
        direction_id = self._direction(statement, line, stations)
        if statement.kind != "no_trains" and (len(stations) == 1 or self.profile.text_first):
            return shapes.skipped(line, set(stations), direction_id)
        halted = statement.kind == "no_trains" and "halted" in statement.marks
        closures = shapes.unserved(line, set(stations), direction_id, cut_from=3 if halted else None)
        if halted and (len(stations) < 3 or any(c.kind == "station_closed" for c in closures)):
            raise Unplaced("the text says where service is stopped, but not how far the outage reaches")
        return closures

    def _ways(self, line: RailLine, stretch: Stretch) -> list[Path]:
        pairs = product(stretch.first, stretch.last)
        via = set(stretch.via) or self.scope.stations
        return longest(way for a, b in pairs if a != b for way in shapes.ways_between(line, a, b, via))

    def _running(self, line: RailLine) -> list[Path]:
        if line not in self._served:
            self._served[line] = [way for s in self._said_to_run(line) for way in self._ways(line, s)]
        return self._served[line]

    def _said_to_run(self, line: RailLine) -> list[Stretch]:
        running = (s for s in self.words.all if s.kind in RUNNING and line in self.lines_meant(s))
        return [stretch for statement in running for stretch in statement.stretches]

    def _gap_on(self, line: RailLine, inner: bool = False) -> list[Closure]:
        if not (served := self._running(line)):
            return []
        gaps = _between_sections(line.track.gaps(served), served) if inner else line.track.gaps(served)
        # Beside a real gap, an extension that few trains make is not missed.
        gaps = [gap for gap in gaps if not line.track.is_extension(gap)] or gaps
        # Stations that are served in one direction only make two paths of one gap.
        gaps = list({(gap[0], gap[-1]): gap for gap in reversed(gaps)}.values())[::-1]
        ends = {end for way in served for end in (way[0], way[-1])}
        forks_off = self.profile.text_first or any(ends.isdisjoint((gap[0], gap[-1])) for gap in gaps)
        if len(gaps) > 1 and forks_off and len(line.track.gaps([])) > 1:
            raise Unplaced("the text says where trains run, which leaves its branches in doubt")
        if not all(stretch.known for stretch in self._said_to_run(line)):
            raise Unplaced("the text says where trains run, in names that are not all stations of the line")
        return shapes.segments(line, gaps, None)

    def _passed(self, statement: Statement, stretch: Stretch, way: Path) -> set[str]:
        """What "runs express from A to B" skips: not A or B, nor where the alert says that it calls."""
        if statement.kind == "not_stopping":
            return set(way[1:-1] if stretch.exclusive else way)
        calling = {station for s in self.words.all if s.kind == "calling" for station in s.stations}
        ends, along = {way[0], way[-1]}, set(way)
        expresses = [
            calls
            for pattern in self.network.patterns
            if ends <= (calls := along.intersection(pattern.stations)) and 2 < len(calls) < len(way)
        ]
        inner = set(way[1:-1])
        return inner - self.scope.stations - (calling & inner or min(expresses, key=len, default=set()))

    def _direction(self, statement: Statement, line: RailLine, stations: Sequence[str]) -> int | None:
        tags = self.scope.lines.get(line)
        tagged = one_direction([tags.whole, *tags.stations.values()]) if tags else None
        return self.heading(statement, line, stations) if tagged is None else tagged


def _between_sections(gaps: list[Path], served: list[Path]) -> list[Path]:
    ends = {end for way in served for end in (way[0], way[-1])}
    meets = {gap: [n for n, station in enumerate(gap) if station in ends] for gap in gaps}
    return longest(gap[at[0] : at[-1] + 1] for gap, at in meets.items() if len(at) > 1)
