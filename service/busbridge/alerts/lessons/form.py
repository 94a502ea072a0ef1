"""An alert's form: its wording, with the stations, lines, times and cause left open."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from busbridge.alerts.reading.evidence import Evidence
from busbridge.alerts.reading.lines import RailLine
from busbridge.alerts.reading.text.alert_words import Said
from busbridge.alerts.reading.text.cues import ASIDES, find_cues
from busbridge.alerts.reading.text.mentions import CODE, Sentence
from busbridge.alerts.reading.text.tokens import tokens
from busbridge.alerts.reading.when.scanner import find_items

STATIONS, LINE, NUMBER = "<stations>", "<line>", "<number>"
_BLANKS = (STATIONS, LINE, NUMBER)
_PAUSES = (",", ":", "(", ")", "-")
_LONGEST_CAUSE = 8
_LONGEST_UNREAD_CAUSE = 4
"""In a language that is not read, a longer cause may well say more than why."""
_NEVER_IN_A_CAUSE = ("qualifiers", "some_trains", "one_train", "maybe", "stays_open", "one_track")
_OPEN_TIMES = ("open_ended", "recurring", "morning", "afternoon", "evening", "all_day", "now")
_BEFORE_A_TIME = ("from", "since", "until", "to", "edges", "estimate", "before_hour", "before_day", "next")

Names = tuple[str | None, ...]
"""The stations of one list, such as "A, B and C". None is a name that fits several."""


class Key(NamedTuple):
    """A key tells a sentence from the others of its alert, and finds its like in another alert."""

    words: tuple[str, ...]
    repeat: int
    """How many sentences before it have the same words."""

    @property
    def own_words(self) -> list[str]:
        return [word for word in self.words if word not in _BLANKS]


@dataclass(frozen=True)
class FormSentence:
    """A form sentence holds what one sentence has in its blanks."""

    said: Said
    lists: tuple[Names, ...]
    """One for each blank for stations."""
    loose_times: bool
    """It has an hour or a date that is in no time that could be read."""


Form = dict[Key, FormSentence]


def form_of(evidence: Evidence, *, open_cause: bool) -> Form:
    """Without `open_cause`, the cause and the names in a line's label stay part of the wording."""
    form: Form = {}
    seen: Counter[tuple[str, ...]] = Counter()
    for said in evidence.words.sentences:
        words, lists, loose_times = _blanked(evidence, said.sentence, open_cause)
        again = any(key.words == words and other.lists == lists for key, other in form.items())
        if (words or loose_times) and not again:
            form[Key(words, seen[words])] = FormSentence(said, lists, loose_times)
            seen[words] += 1
    return form


def _blanked(
    evidence: Evidence, sentence: Sentence, open_cause: bool
) -> tuple[tuple[str, ...], tuple[Names, ...], bool]:
    lines = _lines(sentence, list(evidence.placer.scope.lines))
    label = _label(sentence, lines) if open_cause else range(0)
    lines.update(label)
    names = {
        span.start: (span, stations)
        for span, stations in sentence.names
        if (sentence.tokens[span.start].proper or len(span) > 1) and span.start not in label
    }
    named = {at for span, _ in names.values() for at in span}
    left_out = _times(sentence) - named
    left_out |= _cause(sentence, named, left_out) if open_cause else set()
    words: list[str] = []
    lists: list[Names] = []
    joiner = loose_times = False
    for at, word in enumerate(sentence.words):
        if at in left_out or (at in named and at not in names):
            continue
        if at in names:
            stations = names[at][1]
            listed = joiner and words[-1] == STATIONS
            before = lists.pop() if listed else ()
            lists.append((*before, stations[0] if len(stations) == 1 else None))
            words += [] if listed else [STATIONS]
        elif sentence.is_a(at, "line") and words[-1:] == [STATIONS] and sentence.word(at - 1) not in _PAUSES:
            # "The Alder and Gorse lines" names no station.
            words[-1] = LINE
            lists.pop()
        elif at in lines or (sentence.is_a(at, "line") and words[-1:] == [LINE]):
            words += [LINE] * (words[-1:] != [LINE])
        elif word[0].isdigit() or CODE.fullmatch(word):
            words += [NUMBER] * (words[-1:] != [NUMBER])
            loose_times |= word[0].isdigit() and (not word.isalnum() or sentence.word(at + 1) == "/")
        elif words and words[-1] in _BLANKS and (word in ",/&" or sentence.is_a(at, "and")):
            joiner = True
            continue
        elif word not in (*_PAUSES, "/") and not sentence.is_a(at, "articles", "station"):
            words.append(word)
        elif word not in _PAUSES:
            continue
        joiner = False
    return tuple(words), tuple(lists), loose_times


def _lines(sentence: Sentence, lines: Sequence[RailLine]) -> set[int]:
    """The words that name the alert's own lines. Another line's name is part of the wording."""
    found = set()
    spellings = {
        tuple(token.word for token in tokens(name))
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
    return found


def _cause(sentence: Sentence, named: set[int], times: set[int]) -> set[int]:
    """The words that say why: from "due to" to the end of its clause, and any other known cause."""
    known = sentence.context.lexicon.cause_words.find(sentence.words)
    telling = {at for cue in find_cues(sentence) if cue.kind not in ASIDES for at in cue.cue}
    telling.update(at for kind in _NEVER_IN_A_CAUSE for span in sentence.phrases.get(kind, ()) for at in span)
    found = {at for spans in known.values() for span in spans for at in span} - telling - named
    pauses = [at for at, word in enumerate(sentence.words) if word in (":", "-")]
    for start, stop in pairwise([-1, *pauses]):
        # As in "Signal fault: no trains".
        heading = range(start + 1, stop)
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
