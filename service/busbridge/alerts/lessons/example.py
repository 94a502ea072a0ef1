"""This module makes a lesson ready for use, and works out what it says of another alert."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from busbridge.alerts.closures.model import Closure
from busbridge.alerts.decoding.model import Alert
from busbridge.alerts.lessons.form import AT, BETWEEN, HEADING, Form, FormKey
from busbridge.alerts.lessons.matching import aligned, claims_outage, is_aside, repeats, says_more
from busbridge.alerts.lessons.parts import FormPart, extents
from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.placing import shapes
from busbridge.alerts.reading.placing.direction import direction_of
from busbridge.alerts.reading.placing.shapes import Unplaced
from busbridge.alerts.reading.scope import Scope, one_direction
from busbridge.alerts.reading.text.headings import Heading
from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.text.statement import OUTAGES, Statement
from busbridge.alerts.reading.verdict import Decision
from busbridge.alerts.reading.when.cause import WORKS, cause_in
from busbridge.alerts.reading.when.scanner import find_items

_MOST_OF_A_LINE = 2 / 3


class WordedAlert(NamedTuple):
    """A worded alert is an alert with its form, and what the rules alone make of it."""

    alert: Alert
    evidence: Evidence
    form: Form
    ruled: Decision

    @property
    def scope(self) -> Scope:
        return self.evidence.placer.scope


@dataclass(frozen=True)
class PreparedLesson:
    """A prepared lesson is a lesson's own alert, with the parts that its stations played."""

    name: str
    own: WordedAlert
    closures: tuple[Closure, ...]
    parts: Sequence[Sequence[FormPart]]
    """Empty if it is harmless, or if its closures do not follow from its names or tags."""
    language: str
    open_cause: bool

    @cached_property
    def cast(self) -> set[FormKey]:
        """The sentences whose stations play a part."""
        return {blank.sentence for alike in self.parts for blank in alike[0].blanks}

    @cached_property
    def needed(self) -> list[FormKey]:
        """The sentences that its meaning rests on."""
        form = self.own.form
        worded = [key for key in form if key.own_words]
        as_it_says = all(
            alike[0].shape in ("between", "skipped") and not alike[0].fixed for alike in self.parts
        )
        if self.cast and as_it_says and all(claims_outage(form[key]) for key in self.cast):
            return [key for key in form if key in self.cast]
        titles = [key for n, key in enumerate(worded) if repeats(key, form, self.cast or worded[n + 1 :])]
        return [key for key in form if key in self.cast or (key not in titles and self._matters(key, worded))]

    def _matters(self, key: FormKey, worded: Sequence[FormKey]) -> bool:
        sentence = self.own.form[key]
        kinds = {statement.kind for statement in sentence.said.statements}
        # After "Works between A and B", it is "Buses are running" that tells of the closure.
        tells = claims_outage(sentence) or ("buses" in kinds and not any(map(self._is_new, self.cast)))
        tells |= bool(sentence.lists) and "buses" not in kinds and self._is_new(key)
        return (
            key in worded[:1]
            or bool(tells if self.closures else kinds)
            or not is_aside(key, sentence, beside_closure=bool(self.closures))
        )

    def _is_new(self, key: FormKey) -> bool:
        """Whether the sentence has a word that the rules lack, which may be the one that tells."""
        lexicon = self.own.evidence.words.context.lexicon
        return any(word.isalpha() and not lexicon.knows(word) for word in key.words)

    def fitted(
        self, other: WordedAlert, familiar: Container[FormKey], boilerplate: Container[FormKey]
    ) -> WordedAlert | None:
        """The alert under the lesson's keys, if it has this wording and nothing that changes the meaning.

        It may add `familiar` sentences, which changed nothing in other lessons with the same verdict,
        and lack `boilerplate`, which lessons of both verdicts have.
        """
        form, own = aligned(other.form, self.own.form), self.own.form
        needed = [key for key in self.needed if key not in boilerplate] or self.needed
        if not all(key in form for key in needed) or (form and not needed):
            return None
        fits = all(
            key in own
            or key in familiar
            or repeats(key, form, needed)
            or is_aside(key, sentence, beside_closure=bool(self.closures))
            for key, sentence in form.items()
        )
        return other._replace(form=form) if fits else None

    def resembles(self, other: WordedAlert) -> bool:
        """Whether a sentence has the words of its main one in order, among other words or names."""
        main = next((key for key in self.needed if key in self.cast), None) or next(iter(self.needed), None)
        ours = main.own_words if main else []
        ours = [word for word in ours if word not in (BETWEEN, AT, HEADING)]
        theirs = (iter(sentence.words) for sentence, _ in other.evidence.words.sentences)
        return bool(main and main.own_words[1:] and ours) and any(
            all(word in words for word in ours) for words in theirs
        )

    def meaning(self, other: WordedAlert) -> tuple[Closure, ...]:
        """The closures of an alert that fits. Raises Unplaced, with the reason, if a person must decide."""
        if not self.closures:
            self._check_harmless(other)
            return ()
        if other.ruled.verdict == "ignored" != self.own.ruled.verdict and other.ruled.understood:
            raise Unplaced("by the rules it is harmless")
        to_an_end = any(alike[0].fixed and alike[0].blanks for alike in self.parts)
        if (to_an_end or not self.parts) and not self._heads_alike(other):
            raise Unplaced("it may be about the other direction")
        if not self.parts:
            if _places(other) != _places(self.own):
                raise Unplaced("the lesson's closure does not follow from the names in its text")
            return self.closures
        closures = shapes.merged(
            self._directed(closure, other) for alike in self.parts for closure in _agreed(alike, other)
        )
        closed = {station for closure in closures for station in closure.stations}
        taught = {station for closure in self.closures for station in closure.stations}
        on_lines = {station for line in other.scope.lines for station in line.stations}
        if (
            to_an_end
            and not _headings(other)
            and len(closed) > max(len(taught), _MOST_OF_A_LINE * len(on_lines))
        ):
            raise Unplaced("trains may be running on the other side of that station")
        if other.scope.stations - closed and not self.own.scope.stations - taught:
            raise Unplaced("it tags other stations too")
        if any(says_more(other.form[key], closed) for key in other.form.keys() - self.own.form.keys()):
            raise Unplaced("a further sentence says something else of the trains")
        by_rules = other.ruled.closures if other.ruled.verdict == "closure" else ()
        if extents(closures, other.scope) < extents(by_rules, other.scope):
            raise Unplaced("by the rules it closes another place too")
        return closures

    def _check_harmless(self, other: WordedAlert) -> None:
        """A lesson never hides an outage, so any sign of one that its own alert lacked is enough."""
        if other.ruled.verdict == "closure":
            raise Unplaced("by the rules it is a closure")
        if other.ruled.verdict == "ignored":
            return
        ours, theirs = self.own.alert, other.alert
        typed = other.evidence.rule.means == "outage"
        if typed and (ours.effect, ours.category) != (theirs.effect, theirs.category):
            raise Unplaced("it is typed as an outage")
        tagged = len(self.own.scope.stations)
        if len(other.scope.stations) > tagged and (typed or not tagged):
            raise Unplaced("it tags more stations")
        if _troubles(other) - _troubles(self.own):
            raise Unplaced("it tells of further trouble")
        lists = (names for key, sentence in other.form.items() if key.own_words for names in sentence.lists)
        if any(None in names for names in lists) and _places(other) != _places(self.own):
            raise Unplaced("a name in it fits several stations")

    def _heads_alike(self, other: WordedAlert) -> bool:
        """Whether the two alerts are known to give the same directions, or none."""
        ours, theirs = _headings(self.own), _headings(other)
        return set(ours) == set(theirs) and "bound" not in ours

    def _directed(self, closure: Closure, other: WordedAlert) -> Closure:
        """One direction closes if the lesson's did, and the tags, the words or the same line say which."""
        taught = {each.direction_id for each in self.closures}
        line = next(line for line in other.scope.lines if set(line.route_ids) & set(closure.route_ids))
        tags, placer = other.scope.lines[line], other.evidence.placer
        tagged = one_direction([tags.whole, *tags.stations.values()])
        if None in taught or len(taught) > 1:
            return closure
        said = direction_of(
            _headings(other), line, closure.stations, placer.network, placer.profile.directions
        )
        same = (
            taught.pop()
            if _order(other, line.track.stations) == _order(self.own, line.track.stations)
            else None
        )
        alike = set(closure.route_ids) <= set(self.own.scope.route_ids) and self._heads_alike(other)
        same = same if alike else None
        direction_id = next((found for found in (tagged, said, same) if found is not None), None)
        if direction_id is None:
            raise Unplaced("it is not clear which direction is closed")
        return shapes.closure(closure.kind, line, closure.stations, direction_id)


def as_claims(other: WordedAlert, example: PreparedLesson) -> Evidence:
    """The alert's evidence with the lesson's sentences taken to tell of the outage, to read its times."""
    evidence = other.evidence
    words = replace(evidence.words)
    taught = [
        other.form[key].said.sentence.words for key in example.cast or example.needed if key in other.form
    ]
    by_rules = (other.ruled.verdict, other.ruled.basis) == ("closure", "text")
    verbatim = [each.said.sentence.words for key, each in example.own.form.items() if key.own_words[2:]]
    for sentence, statements in words.sentences:
        if sentence.words in taught and not (by_rules or any(s.kind in OUTAGES for s in statements)):
            kept = [statement for statement in statements if statement.kind == "resumption"]
            statements[:] = [Statement("no_trains", range(0), sentence, opens_alert=True), *kept]
        elif sentence.words in verbatim and not statements and _names_weekdays_only(sentence):
            # "Our office is staffed on Saturdays" was no part of the lesson's outage.
            statements.append(Statement("routine", range(0), sentence))
    precedent = None if other is example.own else as_claims(example.own, example)
    placer = replace(evidence.placer, words=words)
    return replace(evidence, words=words, placer=placer, is_read=True, precedent=precedent)


def _names_weekdays_only(sentence: Sentence) -> bool:
    found = find_items(sentence, range(len(sentence.words)))
    plain = found.flags.isdisjoint({"unclear", "exceptions", "labels"}) and cause_in(sentence) is None
    return plain and not any(day.day for day in found.days)


def _headings(worded: WordedAlert) -> list[Heading]:
    """Also those of sentences that the rules do not understand, where "Elm-bound" is only "bound"."""
    found: list[Heading] = []
    for sentence, statements in worded.evidence.words.sentences:
        told = [heading for statement in statements for heading in statement.headings]
        found += told or [word for word in sentence.words if word.endswith("bound")]
    return found


def _agreed(alike: Sequence[FormPart], other: WordedAlert) -> list[Closure]:
    """In the lesson these parts all gave the same, so it cannot tell which is meant where they differ."""
    present = (part for part in alike if all(blank.sentence in other.form for blank in part.blanks))
    found = [part.closures(other.form, other.scope) for part in present]
    if any(extents(each, other.scope) != extents(found[0], other.scope) for each in found):
        raise Unplaced("it names different stations where the lesson had the same")
    return found[0]


def _places(worded: WordedAlert) -> object:
    lists = [sentence.lists for sentence in worded.form.values() if sentence.lists]
    return lists, set(worded.scope.route_ids), worded.scope.stations


def _order(worded: WordedAlert, along: Sequence[str]) -> bool:
    """Whether the first two stations are named in the order of direction 0."""
    named = [s for sentence in worded.form.values() for names in sentence.lists for s in names if s in along]
    return len(named) < 2 or along.index(named[0]) < along.index(named[1])


def _troubles(worded: WordedAlert) -> set[str]:
    words = worded.evidence.words
    claims = worded.evidence.claims(words.all, {*OUTAGES, "suspect", "buses", "ending"})
    # Where nothing says what trains do, a collision in place of roadworks is all the news that there is.
    untold = not any(statement.kind in ("lesser", "trains_too", "all_clear") for statement in words.all)
    incident = untold and any(cause_in(sentence) not in (None, *WORKS) for sentence, _ in words.sentences)
    return {claim.kind for claim in claims} | ({"incident"} if incident else set())
