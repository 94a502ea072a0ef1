"""This module finds an alert's form: its wording, with the stations, lines, times and cause left open."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.lines import RailLine
from busbridge.alerts.reading.text.alert_words import ParsedSentence
from busbridge.alerts.reading.text.cues import ASIDES, find_cues
from busbridge.alerts.reading.text.mentions import CODE, Mention, Sentence
from busbridge.alerts.reading.text.stretches import stretches
from busbridge.alerts.reading.text.tokens import tokens
from busbridge.alerts.reading.when.scanner import find_items

STATIONS, LINE, NUMBER = "<stations>", "<line>", "<number>"
BETWEEN, AT, HEADING = "<between>", "<at>", "<heading>"
WARNINGS = (
    *("negations", "maybe", "conditions", "past", "only"),
    *("qualifiers", "some_trains", "one_train", "one_track", "stays_open"),
)
"""The kinds of phrase that could change what the rest of an alert means."""
_BLANKS = (STATIONS, LINE, NUMBER)
_DATE_OR_HOUR = re.compile(r"([01]?\d|2[0-4])\.(0[1-9]|1[0-2])")
"""As "21.03" is."""
_STREETS = ("street", "st", "road", "rd", "avenue", "ave", "lane", "drive", "boulevard", "blvd")
_PAUSES = (",", ":", "(", ")", "-")
_LONGEST_CAUSE = 8
_LONGEST_UNREAD_CAUSE = 4
"""In a language that is not read, a longer cause may well say more than why."""
_NEVER_IN_A_CAUSE = (
    "qualifiers",
    "some_trains",
    "one_train",
    "maybe",
    "conditions",
    "stays_open",
    "one_track",
)
_OPEN_TIMES = ("open_ended", "recurring", "morning", "afternoon", "evening", "all_day", "now")
_BEFORE_A_TIME = ("from", "since", "until", "to", "edges", "estimate", "before_hour", "before_day", "next")

Names = tuple[str | None, ...]
"""The stations of one list, such as "A, B and C". None is a name that fits several."""


class FormKey(NamedTuple):
    """A form key tells a sentence from the others of its alert, and finds its like in another alert."""

    words: tuple[str, ...]
    repeat: int
    """How many sentences before it have the same words."""

    @property
    def own_words(self) -> list[str]:
        return [word for word in self.words if word not in _BLANKS]


@dataclass(frozen=True)
class FormSentence:
    """A form sentence holds what one sentence has in its blanks."""

    said: ParsedSentence
    lists: tuple[Names, ...]
    """One for each blank for stations."""
    loose_times: bool
    """It has an hour or a date that is in no time that could be read."""


Form = dict[FormKey, FormSentence]


def form_of(evidence: Evidence, *, open_cause: bool, of_closure: bool) -> Form:
    """Without `open_cause`, the cause and the names in a line's label stay part of the wording.

    The form `of_closure` leaves out a last clause of advice, which beside a harmless wording may be news.
    The other leaves out directions and streets, which may tell what a closure closes.
    """
    sentences = [said.sentence for said in evidence.words.sentences]
    causes = [_cause(sentence) if open_cause else set() for sentence in sentences]
    cause_words = {s.words[at] for s, cause in zip(sentences, causes, strict=True) for at in cause}
    form: Form = {}
    seen: Counter[tuple[str, ...]] = Counter()
    for said, cause in zip(evidence.words.sentences, causes, strict=True):
        sentence = said.sentence
        left_out = _times(sentence) | _small_words(sentence) | cause
        left_out |= (
            _cause_in_title(sentence, cause_words) if said in evidence.words.header_sentences else set()
        )
        left_out |= _closing_advice(said) if of_closure else _directions(sentence) | _streets(sentence)
        lines = _lines(sentence, list(evidence.placer.scope.lines))
        lines.update(_label(sentence, lines) if open_cause else ())
        words, lists, loose_times = _blanked(sentence, left_out, lines)
        again = any(key.words == words and other.lists == lists for key, other in form.items())
        if (words or loose_times) and not again:
            form[FormKey(words, seen[words])] = FormSentence(said, lists, loose_times)
            seen[words] += 1
    return form


def _blanked(
    sentence: Sentence, left_out: Set[int], lines: Set[int]
) -> tuple[tuple[str, ...], tuple[Names, ...], bool]:
    """The sentence's words with blanks, the stations in those, and whether it has an unread time."""
    names = {
        name.span.start: name
        for name in _names(sentence)
        if name.span.start not in left_out and not lines >= set(name.span)
    }
    named = {at for name in names.values() for at in name.span}
    # "Between A and B", "from A to B" and "between A - B" are one wording.
    spans = [stretch.span for stretch in stretches(sentence) if stretch.known]
    words: list[str] = []
    lists: list[Names] = []
    joiner = False
    lexicon = sentence.context.lexicon
    loose_times = not (lexicon.is_read or lexicon.dotted_dates) and any(
        map(_DATE_OR_HOUR.fullmatch, sentence.words)
    )
    for at, word in enumerate(sentence.words):
        if at not in names and (at in left_out or at in named):
            continue
        joins = word in ",/&" or sentence.is_a(at, "and")
        joins |= (word == "-" or sentence.is_a(at, "to")) and any(at in span for span in spans)
        if at in names:
            stations = names[at].stations
            listed = joiner and words[-1] == STATIONS
            before = lists.pop() if listed else ()
            lists.append((*before, stations[0] if len(stations) == 1 else None))
            words += [] if listed else [STATIONS]
        elif sentence.names_line(at) and words[-1:] == [STATIONS] and sentence.word(at - 1) not in _PAUSES:
            # "The Alder and Gorse lines" names no station.
            words[-1] = LINE
            lists.pop()
        elif at in lines or (sentence.is_a(at, "line") and (words[-1:] == [LINE] or at + 1 in lines)):
            words += [LINE] * (words[-1:] != [LINE])
        elif word[0].isdigit() or CODE.fullmatch(word) or _is_count(sentence, at):
            words += [NUMBER] * (words[-1:] != [NUMBER])
            loose_times |= word[0].isdigit() and (not word.isalnum() or sentence.word(at + 1) == "/")
        elif _is_heading(sentence, at):
            words.append(HEADING)
        elif joins and words and words[-1] in _BLANKS:
            joiner = True
            continue
        elif any(at == span.start for span in spans):
            words.append(BETWEEN)
        elif sentence.is_a(at, "at", "near") and sentence.match(at + 1):
            words.append(AT)
        elif word not in (*_PAUSES, "/") and not sentence.is_a(at, "articles", "station"):
            words.append(word)
        elif word not in _PAUSES:
            continue
        joiner = False
    return tuple(words), tuple(lists), loose_times


def _names(sentence: Sentence) -> list[Mention]:
    return [name for name in sentence.names if sentence.tokens[name.span.start].proper or len(name.span) > 1]


def _is_count(sentence: Sentence, at: int) -> bool:
    return sentence.words[at] in sentence.context.lexicon.counts and sentence.is_a(at + 1, "station")


def _small_words(sentence: Sentence) -> set[int]:
    """Words such as "is" and "currently", but not "were", and what goes before a name, such as "Avenida"."""
    opened_by = sentence.context.lexicon.phrasebook.opened_by
    return {
        at
        for at, word in enumerate(sentence.words)
        if (sentence.is_a(at, "fillers") and opened_by(word).isdisjoint({"to", "negations", "past", "maybe"}))
        or (sentence.is_a(at, "before_names") and sentence.match(at + 1))
    }.difference(*(name.span for name in _names(sentence)))


def _directions(sentence: Sentence) -> set[int]:
    """The words that say which way trains go: "northbound", "towards Alder"."""
    found = {at for at in range(len(sentence.words)) if _is_heading(sentence, at)}
    for span, _ in _names(sentence):
        at = span.start - 1
        while sentence.is_a(at, "articles"):
            at -= 1
        if sentence.is_a(at, "towards") and not sentence.is_a(at, "to"):
            found.update(range(at - sentence.is_a(at - 1, "at"), span.stop))
    return found


def _streets(sentence: Sentence) -> set[int]:
    """The "Mill" of "Mill Street", where that is no station."""
    named = {at for name in _names(sentence) for at in name.span}
    return {
        at
        for at, token in enumerate(sentence.tokens)
        if token.proper and at not in named and sentence.word(at + 1) in _STREETS
    }


def _is_heading(sentence: Sentence, at: int) -> bool:
    """In "the northbound track is closed", the word says which track, and is part of the wording."""
    return sentence.words[at].endswith("bound") and not sentence.is_a(at + 1, "platform", "facilities")


def _closing_advice(said: ParsedSentence) -> set[int]:
    """The clause after the last comma, if it is such as "expect delays" or "use other routes"."""
    sentence, words = said.sentence, said.sentence.words
    comma = max((at for at, word in enumerate(words) if word == ","), default=0)
    clause = range(comma, len(words))
    kinds = {statement.kind for statement in said.statements if statement.cue.start in clause}
    warned = any(span.start in clause for kind in WARNINGS for span in sentence.phrases.get(kind, ()))
    places = any(name.span.start in clause for name in sentence.names)
    return (
        set(clause) if comma and kinds and kinds <= {"advice", "lesser"} and not (warned or places) else set()
    )


def _lines(sentence: Sentence, lines: Sequence[RailLine]) -> set[int]:
    """The words that name the alert's own lines. Another line's name is part of the wording."""
    found = set()
    spellings = {
        tuple(token.word for token in tokens(name) if token.word not in ("(", ")"))
        for line in lines
        for route in line.routes
        for name in (route.name, route.long_name)
    }
    for at, (word, proper) in enumerate(sentence.tokens):
        number = word.lstrip("abcdefghijklmnopqrstuvwxyz") if CODE.fullmatch(word) else word
        number = word[-1] if word[0] == "#" else number
        if (proper or word[0] in "[#") and any(ln.is_called(word) or ln.is_called(number) for ln in lines):
            found.add(at)
        for spelling in spellings:
            if proper and tuple(sentence.words[at : at + len(spelling)]) == spelling:
                found.update(range(at, at + len(spelling)))
    return found


def _label(sentence: Sentence, lines: set[int]) -> range:
    """The line's full name at the start, as in "Line 2 Alder-Gorse: no trains"."""
    label = range(sentence.words.index(":") if ":" in sentence.words else 0)
    only_names = all(
        sentence.tokens[at].proper or not sentence.words[at].isalpha() or sentence.is_a(at, "line", "and")
        for at in label
    )
    telling = any(cue.cue.start in label for cue in find_cues(sentence))
    return label if only_names and not telling and lines.intersection(label[:2]) else range(0)


def _times(sentence: Sentence) -> set[int]:
    """The words that say when. An hour that stands alone is not among them, as it may name one train."""
    time_words = sentence.context.lexicon.time_words.find(sentence.words)
    items = find_items(sentence, range(len(sentence.words))).items
    timed = any(item.role or not item.is_clock for item in items)
    found = {at for item in items if timed for at in range(item.start, item.stop)}
    found.update(at for kind in _OPEN_TIMES for span in time_words.get(kind, ()) for at in span)
    openers = {at for kind in _BEFORE_A_TIME for span in time_words.get(kind, ()) for at in span}
    for at in reversed(range(len(sentence.words))):
        small = (
            sentence.is_a(at, "at", "prepositions", "this", "articles", "and") or sentence.word(at) in "-/"
        )
        if at + 1 in found and (small or at in openers):
            found.add(at)
    return found.difference(*(name.span for name in _names(sentence)))


def _cause(sentence: Sentence) -> set[int]:
    """The words that say why: from "due to" to the end of its clause, and any other known cause."""
    named = {at for name in _names(sentence) for at in name.span}
    times = _times(sentence)
    known = sentence.context.lexicon.cause_words.find(sentence.words)
    telling = {at for cue in find_cues(sentence) if cue.kind not in ASIDES for at in cue.cue}
    telling.update(at for kind in _NEVER_IN_A_CAUSE for span in sentence.phrases.get(kind, ()) for at in span)
    found = {at for spans in known.values() for span in spans for at in span} - telling - named
    for heading in _headings(sentence):
        # As in "Signal fault: no trains".
        plain = all(sentence.context.lexicon.knows(sentence.words[at]) for at in heading)
        if plain and found.intersection(heading) and (telling | named).isdisjoint(heading):
            found.update(heading)
    for opener in sentence.phrases.get("causes", ()):
        # "For bicycles" opens like a cause, and is none.
        clause = list(_clause_after(sentence, opener, named, times, telling))
        of_trains = found.isdisjoint(clause) and any(sentence.is_a(at, "line", "vehicles") for at in clause)
        if clause and telling.isdisjoint(opener) and not of_trains:
            found.update(opener, clause)
        elif found.intersection(range(opener.stop, opener.stop + 3)):
            found.update(range(opener.start, min(at for at in found if at >= opener.stop)))
    return found


def _cause_in_title(title: Sentence, cause_words: Set[str]) -> set[int]:
    """A title's heading whose words the alert gives again as its cause, as in "Swans: no trains"."""
    telling = {at for cue in find_cues(title) if cue.kind not in ASIDES for at in cue.cue}
    telling.update(at for name in _names(title) for at in name.span)
    return {
        at
        for heading in _headings(title)
        if telling.isdisjoint(heading)
        and all(title.words[at] in cause_words or title.words[at] in _PAUSES for at in heading)
        for at in heading
    }


def _headings(sentence: Sentence) -> list[range]:
    """The parts that end in a colon or a dash."""
    pauses = [at for at, word in enumerate(sentence.words) if word in (":", "-")]
    return [range(start + 1, stop) for start, stop in pairwise([-1, *pauses])]


def _clause_after(
    sentence: Sentence, opener: range, named: set[int], times: set[int], telling: set[int]
) -> Iterator[int]:
    """Nothing, unless it is plain where the cause ends, for it must not take in what happens to trains."""
    start = opener.stop + (sentence.word(opener.stop) == ":")
    stop = start
    while sentence.word(stop) not in ("", ",", ":", "(", ")") and stop not in times:
        if sentence.is_a(stop, "verbs"):
            break
        # A fault's own place may end the sentence, once other stations have been named.
        is_place = stop in named and min(named) < opener.start
        is_verb = sentence.is_a(stop, "negations", "fillers") and not sentence.is_a(stop, "to")
        if stop in telling or (stop in named and not is_place) or is_verb:
            return
        stop += 1
    longest = _LONGEST_CAUSE if sentence.context.lexicon.is_read else _LONGEST_UNREAD_CAUSE
    if sum(at not in named and len(sentence.words[at]) > 2 for at in range(start, stop)) <= longest:
        yield from range(start, stop)
