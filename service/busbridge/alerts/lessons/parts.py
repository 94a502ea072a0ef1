"""This module finds which station played which part, to get from an alert's names to its closures.

Every way is tried on a lesson's own alert, and those that give the lesson's closures are kept.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.lessons.form import Form, FormKey
from busbridge.alerts.reading.lines import RailLine
from busbridge.alerts.reading.placing import shapes
from busbridge.alerts.reading.placing.from_entities import from_stops
from busbridge.alerts.reading.placing.shapes import Unplaced
from busbridge.alerts.reading.scope import Scope
from busbridge.railway.network.track import longest

Shape = Literal[
    "between", "skipped", "unserved", "passed", "inside", "closed_from_to", "outside", "route", "tags"
]
_OF_TWO: tuple[Shape, ...] = ("outside", "closed_from_to", "passed", "inside")
_TAG_MEANINGS = ("closed", "stretch", "ends", "skipped")
_MOST_NAMES = 24
"""Further on, a text lists other ways to travel."""


class StationBlank(NamedTuple):
    """A blank is a list of stations in a form, or one station of that list."""

    sentence: FormKey
    number: int
    place: tuple[int, int] | None = None
    """Which station, and of how many."""

    def stations(self, form: Form) -> list[str]:
        names = form[self.sentence].lists[self.number]
        if self.place and self.place[1] != len(names):
            raise Unplaced("it lists another number of stations")
        meant = [names[self.place[0]]] if self.place else names
        if None in meant:
            raise Unplaced("a name in it fits several stations")
        return list(filter(None, meant))


@dataclass(frozen=True)
class FormPart:
    """A part is what some of a form's stations stand for, such as the two ends of the closed stretch."""

    shape: Shape
    blanks: tuple[StationBlank, ...] = ()
    fixed: str = ""
    """A station that the wording itself implies, or for `tags`, what the tagged stops are."""

    def closures(self, form: Form, scope: Scope) -> list[Closure]:
        """Raises Unplaced if the names do not make such a closure on any of the alert's lines."""
        if self.shape == "tags":
            found = from_stops(scope, self.fixed)
            closures = list(found.closures) if found.certain else []
        else:
            stations = [station for blank in self.blanks for station in blank.stations(form)]
            stations += [self.fixed] if self.fixed else []
            closures = [closure for line in scope.lines for closure in self._on(line, stations)]
            on_lines = {station for line in scope.lines for station in line.stations}
            covered = {station for closure in closures for station in closure.stations}
            # Each name must have found its place, or a part of the outage would be left out.
            if not set(stations) <= (covered if self.shape in ("between", "skipped") else on_lines):
                closures = []
        if not closures:
            raise Unplaced("its stations do not make such a closure on the line")
        return closures

    def _on(self, line: RailLine, stations: Sequence[str]) -> list[Closure]:
        if self.shape == "route":
            return [shapes.whole_route(line, None)]
        if self.shape == "skipped":
            return shapes.skipped(line, set(stations), None)
        if self.shape == "unserved":
            closed = line.stations.intersection(stations)
            return shapes.unserved(line, closed, None, cut_from=1) if closed else []
        pairs = ((a, b) for a, b in combinations(stations, 2) if a != b)
        ways = longest(way for a, b in pairs for way in shapes.ways_between(line, a, b))
        if self.shape == "between" or not ways:
            return shapes.segments(line, ways, None)
        if self.shape == "outside":
            return shapes.segments(line, line.track.gaps(ways), None)
        along = {station for way in ways for station in (way[1:-1] if self.shape == "inside" else way)}
        if self.shape == "closed_from_to":
            return shapes.unserved(line, along, None, cut_from=1)
        return shapes.skipped(line, along, None)


def extents(closures: Iterable[Closure], scope: Scope) -> set[frozenset[str]]:
    """What closures come to, whatever their routes: each stretch's two ends, and each station passed."""
    found: set[frozenset[str]] = set()
    for closure in closures:
        if closure.kind == "station_closed":
            found.update(frozenset([station]) for station in closure.stations)
        elif closure.kind == "segment_closed":
            found.add(frozenset([closure.stations[0], closure.stations[-1]]))
        else:
            lines = (line for line in scope.lines if not set(line.route_ids).isdisjoint(closure.route_ids))
            found.update(frozenset([way[0], way[-1]]) for line in lines for way in line.track.gaps([]))
    return found


def explain(form: Form, scope: Scope, closures: Sequence[Closure]) -> list[list[FormPart]]:
    """Parts that together give these closures, or nothing. Each inner list has parts that give the same."""
    wanted = extents(closures, scope)
    left, chosen = set(wanted), []
    for plainest in _candidates(form, scope, closures):
        alike: dict[frozenset[frozenset[str]], list[FormPart]] = {}
        for part in plainest:
            try:
                given = extents(part.closures(form, scope), scope)
            except Unplaced:
                continue
            if given <= wanted:
                alike.setdefault(frozenset(given), []).append(part)
        for gives in sorted(alike, key=len, reverse=True):
            if gives & left:
                left -= gives
                # Buses often go further than the closure, so where they run counts only for want of more.
                chosen.append([p for p in alike[gives] if not _is_of_buses(p, form)] or alike[gives])
        if not left:
            return chosen
    return []


def _is_of_buses(part: FormPart, form: Form) -> bool:
    kinds = {s.kind for blank in part.blanks for s in form[blank.sentence].said.statements}
    return bool(kinds) and kinds <= {"buses", "running", "advice", "routine"}


def _candidates(form: Form, scope: Scope, closures: Sequence[Closure]) -> Iterator[list[FormPart]]:
    """The plainest first. A title of names alone counts only if no sentence has the stations."""
    worded = [key for key in form if key.own_words]
    for keys in (worded, list(form)):
        lists = [StationBlank(key, n) for key in keys for n in range(len(form[key].lists))]
        singles = [
            blank._replace(place=(n, len(names)))
            for blank in lists
            for names in [form[blank.sentence].lists[blank.number]]
            for n in range(len(names))
        ][:_MOST_NAMES]
        pairs = list(combinations(singles, 2))
        if not lists and scope.names_routes and all(closure.kind == "route_closed" for closure in closures):
            yield [FormPart("route")]
        yield [FormPart(shape, (blank,)) for shape in ("between", "skipped") for blank in lists]
        yield [FormPart("between", pair) for pair in pairs if pair[0].sentence == pair[1].sentence]
        yield [FormPart("between", pair) for pair in pairs]
        yield [FormPart("skipped", (blank,)) for blank in singles]
        for shape in _OF_TWO:
            yield [FormPart(shape, pair) for pair in pairs if pair[0].sentence == pair[1].sentence]
        yield [FormPart("unserved", (blank,)) for blank in lists]
    yield [FormPart("tags", fixed=meaning) for meaning in _TAG_MEANINGS] if scope.stations else []
    # "Trains end at A" reaches to a terminal, and "from the City to A" to a station by another name.
    terminals = {station for line in scope.lines for station in line.track.terminals}
    ends = {c.stations[end] for c in closures if c.kind == "segment_closed" for end in (0, -1)}
    for blank in singles:
        sentence = form[blank.sentence].said.sentence
        nicknamed = any(t.proper and t.word in blank.sentence.own_words for t in sentence.tokens[1:])
        nicknamed &= not sentence.context.lexicon.capital_nouns
        yield [FormPart("between", (blank,), end) for end in sorted(ends) if nicknamed or end in terminals]
