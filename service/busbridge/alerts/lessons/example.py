"""A lesson made ready for use, and what it says of another alert."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.decoding.model import Alert
from busbridge.alerts.lessons.form import Form, FormSentence, Key
from busbridge.alerts.lessons.parts import FormPart, extents
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.placing import shapes
from busbridge.alerts.reading.placing.direction import direction_of
from busbridge.alerts.reading.placing.shapes import Unplaced
from busbridge.alerts.reading.scope import Scope, one_direction
from busbridge.alerts.reading.text.statement import OUTAGES, Statement
from busbridge.alerts.reading.verdict import Decision
from busbridge.alerts.reading.when.cause import WORKS, cause_in

_MILD = frozenset({"routine", "trains_too"})
_BESIDE_AN_OUTAGE = frozenset({*_MILD, "advice", "lesser", "buses", "resumption"})
"""Beside a harmless wording, "use other routes" or "trains are cancelled" may tell of an outage."""
_WARNINGS = (
    "negations",
    "maybe",
    "past",
    "qualifiers",
    "some_trains",
    "one_train",
    "one_track",
    "stays_open",
)


class Worded(NamedTuple):
    """A worded alert has its form, and what the rules alone make of it."""

    alert: Alert
    evidence: Evidence
    form: Form
    ruled: Decision

    @property
    def scope(self) -> Scope:
        return self.evidence.placer.scope


@dataclass(frozen=True)
class Example:
    """An example is a lesson's own alert, with the parts that its stations played."""

    name: str
    own: Worded
    closures: tuple[Closure, ...]
    parts: Sequence[Sequence[FormPart]]
    """Empty if it is harmless, or if its closures do not follow from its names or tags."""
    language: str
    open_cause: bool

    @cached_property
    def cast(self) -> set[Key]:
        """The sentences whose stations play a part."""
        return {blank.sentence for alike in self.parts for blank in alike[0].blanks}

    @cached_property
    def needed(self) -> list[Key]:
        """The sentences that its meaning rests on."""
        worded = [key for key in self.own.form if key.own_words]
        return [
            key
            for key, sentence in self.own.form.items()
            if key in self.cast
            or key in worded[:1]
            or not self._is_aside(key, sentence)
            or (not self.closures and sentence.said.statements)
        ]

    def fits(self, other: Worded, familiar: Container[Key]) -> bool:
        """Whether the alert has this wording, and nothing more that could change the meaning.

        The `familiar` sentences changed nothing in other lessons with the same verdict.
        """
        needed = self.needed
        further = (key for key in other.form if key not in self.own.form and key not in familiar)
        return (
            bool(needed or not other.form)
            and all(key in other.form for key in needed)
            and all(self._is_aside(key, other.form[key]) for key in further)
        )

    def resembles(self, other: Worded) -> bool:
        """Whether a sentence has the words of its main one in order, among other words or names."""
        main = next((key for key in self.needed if key in self.cast), None) or next(iter(self.needed), None)
        ours = main.own_words if main else []
        theirs = (iter(sentence.words) for sentence, _ in other.evidence.words.sentences)
        return len(ours) > 1 and any(all(word in words for word in ours) for words in theirs)

    def meaning(self, other: Worded) -> tuple[Closure, ...]:
        """The closures of an alert that fits. Raises Unplaced, with the reason, if a person must decide."""
        if not self.closures:
            self._check_harmless(other)
            return ()
        if other.ruled.verdict == "ignored" != self.own.ruled.verdict and other.ruled.understood:
            raise Unplaced("by the rules it is harmless")
        if not self.parts:
            if _places(other) != _places(self.own):
                raise Unplaced("the lesson's closure does not follow from the names in its text")
            return self.closures
        closures = shapes.merged(
            self._directed(closure, other) for alike in self.parts for closure in _agreed(alike, other)
        )
        closed = {station for closure in closures for station in closure.stations}
        taught = {station for closure in self.closures for station in closure.stations}
        if other.scope.stations - closed and not self.own.scope.stations - taught:
            raise Unplaced("it tags other stations too")
        by_rules = other.ruled.closures if other.ruled.verdict == "closure" else ()
        if extents(closures, other.scope) < extents(by_rules, other.scope):
            raise Unplaced("by the rules it closes another place too")
        return closures

    def _check_harmless(self, other: Worded) -> None:
        """A lesson never hides an outage, so any sign of one that its own alert lacked is enough."""
        if other.ruled.verdict == "closure":
            raise Unplaced("by the rules it is a closure")
        if other.ruled.verdict == "ignored":
            return
        ours, theirs = self.own.alert, other.alert
        typed = other.evidence.rule.means == "outage"
        if typed and (ours.effect, ours.category) != (theirs.effect, theirs.category):
            raise Unplaced("it is typed as an outage")
        if len(other.scope.stations) > len(self.own.scope.stations):
            raise Unplaced("it tags more stations")
        if _troubles(other) - _troubles(self.own):
            raise Unplaced("it tells of further trouble")
        lists = (names for key, sentence in other.form.items() if key.own_words for names in sentence.lists)
        if any(None in names for names in lists) and _places(other) != _places(self.own):
            raise Unplaced("a name in it fits several stations")

    def _is_aside(self, key: Key, sentence: FormSentence) -> bool:
        """Whether the sentence is understood, and changes nothing: advice, an apology, a title of names."""
        words, statements = sentence.said
        if not key.own_words:
            return not (sentence.lists and key.repeat)
        lexicon = words.context.lexicon
        if not lexicon.is_read or not words.phrases.keys().isdisjoint(_WARNINGS):
            return False
        kinds = {statement.kind for statement in statements}
        if not kinds <= (_BESIDE_AN_OUTAGE if self.closures else _MILD):
            return False
        if not self.closures and sum(map(len, sentence.lists)) > 1:
            return False
        plain = [word for word, proper in words.tokens[1:] if word.isalpha() and not proper]
        unknown = sum(not lexicon.knows(word) for word in plain)
        return unknown <= len(plain) // 3 if kinds else not (sentence.lists or unknown or not plain)

    def _directed(self, closure: Closure, other: Worded) -> Closure:
        """One direction closes if the lesson's did, and the tags, the words or the same line say which."""
        taught = {each.direction_id for each in self.closures}
        line = next(line for line in other.scope.lines if set(line.route_ids) & set(closure.route_ids))
        tags, placer = other.scope.lines[line], other.evidence.placer
        tagged = one_direction([tags.whole, *tags.stations.values()])
        if None in taught or len(taught) > 1:
            return closure
        headings = [heading for statement in other.evidence.words.all for heading in statement.headings]
        said = direction_of(headings, line, closure.stations, placer.network, placer.profile.directions)
        same = (
            taught.pop()
            if _order(other, line.track.stations) == _order(self.own, line.track.stations)
            else None
        )
        same = same if set(closure.route_ids) <= set(self.own.scope.route_ids) else None
        direction_id = next((found for found in (tagged, said, same) if found is not None), None)
        if direction_id is None:
            raise Unplaced("it is not clear which direction is closed")
        return shapes.closure(closure.kind, line, closure.stations, direction_id)


def as_claims(other: Worded, example: Example) -> Evidence:
    """The alert's evidence with the lesson's sentences taken to tell of the outage, to read its times."""
    evidence = other.evidence
    words = replace(evidence.words)
    taught = [other.form[key].said.sentence.words for key in example.cast or example.needed]
    for sentence, statements in words.sentences:
        if sentence.words in taught and not any(s.kind in OUTAGES for s in statements):
            kept = [statement for statement in statements if statement.kind == "resumption"]
            statements[:] = [Statement("no_trains", range(0), sentence, opens_alert=True), *kept]
    return replace(evidence, words=words, placer=replace(evidence.placer, words=words), is_read=True)


def _agreed(alike: Sequence[FormPart], other: Worded) -> list[Closure]:
    """In the lesson these parts all gave the same, so it cannot tell which is meant where they differ."""
    present = (part for part in alike if all(blank.sentence in other.form for blank in part.blanks))
    found = [part.closures(other.form, other.scope) for part in present]
    if any(extents(each, other.scope) != extents(found[0], other.scope) for each in found):
        raise Unplaced("it names different stations where the lesson had the same")
    return found[0]


def _places(worded: Worded) -> object:
    lists = [sentence.lists for sentence in worded.form.values() if sentence.lists]
    return lists, set(worded.scope.route_ids), worded.scope.stations


def _order(worded: Worded, along: Sequence[str]) -> bool:
    """Whether the first two stations are named in the order of direction 0."""
    named = [s for sentence in worded.form.values() for names in sentence.lists for s in names if s in along]
    return len(named) < 2 or along.index(named[0]) < along.index(named[1])


def _troubles(worded: Worded) -> set[str]:
    words = worded.evidence.words
    claims = worded.evidence.claims(words.all, {*OUTAGES, "suspect", "buses", "ending"})
    # Where nothing says what trains do, a collision in place of roadworks is all the news that there is.
    untold = not any(statement.kind in ("lesser", "trains_too", "all_clear") for statement in words.all)
    incident = untold and any(cause_in(sentence) not in (None, *WORKS) for sentence, _ in words.sentences)
    return {claim.kind for claim in claims} | ({"incident"} if incident else set())
