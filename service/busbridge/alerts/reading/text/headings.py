"""This module finds which way, and on which lines, a sentence says that the trains go."""

from collections.abc import Container, Sequence
from typing import NamedTuple

from busbridge.alerts.reading.text.mentions import CODE, Sentence
from busbridge.alerts.reading.text.tokens import Token
from busbridge.railway.network.geometry import Place

Heading = str | Place
"""A word such as "northbound", or the place that the trains head for."""
_LONGEST_NAME = 8
_LINE_AFTER = 4
"""Words in "on the Blue Line"."""
COMPASS = ("north", "south", "east", "west")


class HeadingMention(NamedTuple):
    """A heading mention is a direction of travel, and where in its sentence it is given."""

    at: int
    heading: Heading


def without_bounds(sentence: Sentence) -> tuple[list[Token], list[HeadingMention]]:
    """Makes one word of "Coney Island-bound", so that Coney Island is not taken for a closed station."""
    kept: list[Token] = []
    headings = []
    for token in sentence.tokens:
        if token.word != "bound":
            kept.append(token)
            continue
        if kept and kept[-1].word == "-":
            kept.pop()
        start = _name_start(kept)
        name = Sentence(kept[start:], sentence.context)
        headings.append(HeadingMention(start, _place(name) or "".join(name.words) + "bound"))
        kept[start:] = [Token("bound", False)]
    return kept, headings


def other_headings(sentence: Sentence, direction_words: Container[str]) -> list[HeadingMention]:
    found = []
    for at, word in enumerate(sentence.words):
        compass = word.endswith("bound") and word.removesuffix("bound") in (*COMPASS, "in", "out")
        if compass or (word in direction_words and not sentence.match(at)):
            found.append(HeadingMention(at, word))
        elif any(at in span for span in sentence.phrases.get("origins", ())):
            continue
        elif sentence.is_a(at, "towards") and sentence.station(start := at + 1 + sentence.is_a(at + 1, "to")):
            name = Sentence(sentence.tokens[start : start + 2 * _LONGEST_NAME], sentence.context)
            found.append(HeadingMention(at, _place(name) or name.words[0]))
    return found


def line_names(sentence: Sentence, cue_end: int, places_end: int) -> list[str]:
    """Bullets such as "[a]", hashtags and codes up to the cue; the words beside "line" up to its places."""
    while sentence.word(cue_end).startswith("[") or (
        sentence.is_a(cue_end, "and") and sentence.word(cue_end + 1)[:1] == "["
    ):
        cue_end += 1
    names = []
    for at, word in enumerate(sentence.words[: max(cue_end, places_end) + _LINE_AFTER]):
        if at < cue_end and (word[0] in "[#" or CODE.fullmatch(word)):
            names.append(word)
        elif sentence.is_a(at, "line") and "," not in sentence.words[max(cue_end, places_end) : at]:
            names += [sentence.word(at - 1), sentence.word(at + 1)]
            if sentence.word(at + 2) == "-":
                names.append(sentence.word(at + 1) + sentence.word(at + 3))
            # "The Red and Blue lines", and "lines 1 and 2".
            names += [sentence.word(at + 3 * side) for side in (-1, 1) if sentence.is_a(at + 2 * side, "and")]
    return names


def _name_start(before: Sequence[Token]) -> int:
    start = len(before) - 1
    while start > max(0, len(before) - _LONGEST_NAME):
        token = before[start - 1]
        if not (token.proper or token.word in "-/") or token.word in ("no", "all", "some", "the"):
            break
        start -= 1
    return max(start, 0)


def _place(name: Sentence) -> Place | None:
    for at in range(min(len(name.words), _LONGEST_NAME)):
        if found := name.match(at):
            return found.area or name.context.network.stations[found.choices[0][0]]
        if not name.tokens[at].proper:
            break
    return None
