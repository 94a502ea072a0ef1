"""This module finds a sentence's stretches: "between A and B", "from A to B", "A - B"."""

from collections.abc import Iterator
from typing import NamedTuple

from busbridge.alerts.reading.text.mentions import NamedStations, Sentence


class Stretch(NamedTuple):
    """A stretch is a part of the line as a sentence gives it, by its two ends."""

    span: range
    first: tuple[str, ...]
    last: tuple[str, ...]
    """Several stations where the line forks or a third is named; none where a name did not resolve."""
    exclusive: bool
    """Opened by "between", so that skipping it does not skip its ends."""
    via: tuple[str, ...] = ()

    @property
    def known(self) -> bool:
        return bool(self.first and self.last)


def stretches(sentence: Sentence) -> list[Stretch]:
    found: list[Stretch] = []
    for at in range(len(sentence.words)):
        opens = sentence.is_a(at, "between", "from") and not (found and at < found[-1].span.stop)
        if (
            opens
            and not sentence.within_name(at)
            and (stretch := _stretch(sentence, at, sentence.is_a(at, "between")))
        ):
            found += _with_followers(sentence, stretch)
    return found


def bare_stretches(sentence: Sentence, at: int, *, paired: bool = False) -> list[Stretch]:
    """With no word to open them: "A - B" or "A to B", and if `paired`, "A and B"."""
    stretch = _stretch(sentence, at - 1, paired) if sentence.match(at) else None
    return list(_with_followers(sentence, stretch)) if stretch and stretch.known else []


def carried_on(sentence: Sentence, stretch: Stretch) -> Iterator[Stretch]:
    """Trains that run "between A and B, and via the [R] to/from C" also run between B and C."""
    for at in range(stretch.span.stop, len(sentence.words)):
        if sentence.words[at : at + 3] == ["to", "/", "from"] and (further := sentence.station(at + 3)):
            yield Stretch(range(at, further.end), stretch.last, further.stations, True)


def _stretch(sentence: Sentence, opener: int, between: bool) -> Stretch | None:
    first = _alternatives(sentence, opener + 1)
    if first is None:
        return None
    dashed = _dashed(sentence, opener, first, between)
    join = sentence.past_aside(first.end)
    middle: tuple[str, ...] = ()
    while between and sentence.word(join) == "," and (third := _known(sentence, join + 1)):
        join, middle = sentence.past_aside(third.end), (*middle, *third.stations)
    join += bool(middle) and sentence.word(join) == ","
    joined = sentence.is_a(join, "to") or (between and sentence.is_a(join, "and"))
    if joined and (last := _alternatives(sentence, join + 1)):
        # "Between A - B and C - D" is two stretches, where "Dock Road-Old Harbour" is one name.
        if dashed and dashed.known and _dashed(sentence, join, last, False):
            return dashed
        if not (between or first.stations or last.stations):
            return None
        ends = (first.stations and (*first.stations, *middle), last.stations and (*middle, *last.stations))
        return Stretch(range(opener, last.end), *ends, between)
    if not dashed and len(first.stations) == 2 and sentence.words[opener + 1 : first.end].count("/") == 1:
        # With no other end, "A/B" is the stretch itself.
        return Stretch(range(opener, first.end), first.stations[:1], first.stations[1:], between)
    return dashed or (Stretch(range(opener, first.end), first.stations, (), True) if between else None)


def _dashed(sentence: Sentence, opener: int, first: NamedStations, between: bool) -> Stretch | None:
    last = None
    while sentence.word((last or first).end) == "-" and (
        further := _alternatives(sentence, (last or first).end + 1)
    ):
        if last and last.stations and not further.stations:
            break
        last = further
    if last and (between or (first.stations and last.stations and first.stations != last.stations)):
        return Stretch(range(opener, last.end), first.stations, last.stations, between)
    return None


def _with_followers(sentence: Sentence, stretch: Stretch) -> Iterator[Stretch]:
    """More pairs, as in "between A and B, C and D", or one more end, as in "between A and B and C"."""
    while stretch.known:
        at = sentence.past_aside(stretch.span.stop)
        if sentence.is_a(at, "via") and (via := _known(sentence, at + 1)):
            stretch, at = stretch._replace(span=range(stretch.span.start, via.end), via=via.stations), via.end
        start = at + (sentence.word(at) in (",", "/"))
        start += sentence.is_a(start, "and")
        if start == at:
            # Nothing but a space may part two dashed pairs.
            start = stretch.span.stop
        another = None if sentence.is_a(start, "between", "from") else _known(sentence, start)
        if another is None:
            break
        pair = _stretch(sentence, start - 1, stretch.exclusive)
        is_pair = pair is not None and pair.span.stop > another.end
        end = pair.span.stop if pair and is_pair else another.end
        if start == stretch.span.stop and not (is_pair and sentence.word(another.end) == "-"):
            break
        if _is_subject(sentence, sentence.past_aside(end)):
            break
        if pair and is_pair:
            yield stretch
            stretch = pair
        elif sentence.is_a(start - 1, "and"):
            stretch = stretch._replace(
                span=range(stretch.span.start, end), last=stretch.last + another.stations
            )
        else:
            break
    yield stretch


def _is_subject(sentence: Sentence, end: int) -> bool:
    """As C is in "no trains between A and B, and C is closed"."""
    return sentence.is_a(end, "fillers", "closed", "verbs") and not sentence.is_a(end, "to")


def _known(sentence: Sentence, at: int) -> NamedStations | None:
    found = _alternatives(sentence, at) if sentence.match(at) else None
    return found if found and found.stations else None


def _alternatives(sentence: Sentence, at: int) -> NamedStations | None:
    """A station, or the ends of several branches, as in "Ashmont/Braintree"."""
    found = sentence.station(at)
    while found and found.stations and sentence.word(found.end) == "/" and sentence.match(found.end + 1):
        other = sentence.station(found.end + 1)
        if other is None or not other.stations:
            break
        found = NamedStations(other.end, found.stations + other.stations)
    return found
