"""This module learns from lessons the agency's own names for stations, which the timetable lacks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product
from typing import NamedTuple

from busbridge.alerts.lessons.example import PreparedLesson
from busbridge.alerts.reading.text.mentions import Sentence
from busbridge.alerts.reading.text.stretches import Stretch
from busbridge.alerts.reading.text.tokens import tokens


class Nickname(NamedTuple):
    """A nickname is what alerts call a station, such as "the City", with the lesson that shows it."""

    words: tuple[str, ...]
    station: str
    lesson: str

    def is_in(self, sentence: Sentence) -> bool:
        return any(
            stations == (self.station,) and set(self.words) <= set(sentence.words[span.start : span.stop])
            for span, stations in sentence.names
        )


def nicknames(examples: Iterable[PreparedLesson]) -> list[Nickname]:
    """Those on which the lessons agree."""
    found: dict[tuple[str, ...], list[Nickname]] = defaultdict(list)
    for nickname in (nickname for example in examples for nickname in _shown_by(example)):
        found[nickname.words].append(nickname)
    return [first for first, *rest in found.values() if all(first.station == other.station for other in rest)]


def _shown_by(example: PreparedLesson) -> Iterator[Nickname]:
    """In "no trains between the City and Elm", the City is the other end of the stretch that was closed."""
    evidence = example.own.evidence
    closed = {
        frozenset([c.stations[0], c.stations[-1]]) for c in example.closures if c.kind == "segment_closed"
    }
    claims = [
        claim for claim in evidence.claims(evidence.words.all, {"no_trains"}) if len(claim.stretches) == 1
    ]
    for claim, ends in product(claims, closed if len(closed) == 1 else ()):
        (stretch,) = claim.stretches
        known = {*stretch.first, *stretch.last}
        if len(known) == 1 and known < ends and (words := _unknown_end(claim.sentence, stretch)):
            yield Nickname(words, min(ends - known), example.name)


def _unknown_end(sentence: Sentence, stretch: Stretch) -> tuple[str, ...]:
    """Nothing if the words fit several stations, as they may mean another of them next time."""
    joins = [at for at in stretch.span[1:] if sentence.is_a(at, "and", "to")]
    if len(joins) != 1:
        return ()
    span = (
        range(joins[0] + 1, stretch.span.stop) if stretch.first else range(stretch.span.start + 1, joins[0])
    )
    words = tuple(sentence.words[at] for at in span if not sentence.is_a(at, "articles", "station"))
    context = sentence.context
    names = ({token.word for token in tokens(context.network.stations[s].name)} for s in context.stations)
    in_doubt = any(name.span.start in span and not name.stations for name in sentence.names)
    return () if in_doubt or sum(name.issuperset(words) for name in names) > 1 else words
