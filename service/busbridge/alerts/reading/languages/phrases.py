"""This module finds a language's phrases in a sentence."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence, Set
from functools import lru_cache

from busbridge.files.characters import folded

_GAP, _LONG_GAP, _START, _END = "...", "<any>", "<start>", "<end>"
_GAP_WORDS, _LONG_GAP_WORDS = 4, 24
_SPECIAL = {
    "<line>": r"\[\w+\]",
    "<number>": r"\d[\d:.]*(?:[ap]m|h\d*|hrs|mins?)?",
    "<clock>": r"\d\d?[:h]\d\d\w*|\d\d?\.[0-5]\d(?:[ap]m|h)?|\d\d?h",
    "<code>": r"[a-z]{1,3}\d{1,3}",
    "<train>": r"\d{3,6}",
    "<dash>": "-",
}
_ENDS_GAP = frozenset({"between", "at", "causes", "and", "prepositions"})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})

Phrase = tuple[str, ...]


class Phrasebook:
    """A phrasebook is an index of phrases by kind, for finding them in sentences."""

    def __init__(self, phrases: Mapping[str, Sequence[str]]) -> None:
        self._by_first_word: dict[str, list[tuple[str, Phrase]]] = defaultdict(list)
        for kind, texts in phrases.items():
            for phrase in map(_parts_of, texts):
                for first in phrase[0].split("|"):
                    self._by_first_word[first].append((kind, phrase))
        self._open_ended = [first for first in self._by_first_word if "*" in first or first in _SPECIAL]
        self._any_open_ended = _fits("|".join(self._open_ended))
        self._starting = lru_cache(maxsize=1 << 14)(self._phrases_starting)
        self._find = lru_cache(maxsize=1 << 10)(self._phrases_in)
        self._opened = lru_cache(maxsize=1 << 15)(self._phrases_opened)
        self.kinds_of = lru_cache(maxsize=1 << 14)(self._kinds_of)

    def find(self, words: Sequence[str]) -> Mapping[str, Sequence[range]]:
        """For each kind, where its phrases are: from the left, and the longest at each place."""
        return self._find(tuple(words))

    def opened_by(self, word: str) -> Set[str]:
        """The kinds that have a phrase which begins with the word."""
        return self._starting(word).keys()

    def _phrases_in(self, words: tuple[str, ...]) -> dict[str, list[range]]:
        found: dict[str, list[range]] = {}
        for start, opened in enumerate(map(self._opened, (_START, *words), (*words, "")), -1):
            for kind, phrases in opened:
                end = max([self._end(phrase, 1, words, start + 1) for phrase in phrases])
                if end > 0:
                    found.setdefault(kind, []).append(range(max(start, 0), end))
        return found

    def _kinds_of(self, word: str) -> frozenset[str]:
        """The kinds of which this word alone is a phrase."""
        return frozenset(kind for kind, phrases in self._starting(word).items() if 1 in map(len, phrases))

    def _phrases_opened(self, word: str, following: str) -> list[tuple[str, list[Phrase]]]:
        """By kind, those that begin with the word, and that the next does not rule out."""
        opened = (
            (kind, [phrase for phrase in phrases if _may_follow(phrase, following)])
            for kind, phrases in self._starting(word).items()
        )
        return [(kind, phrases) for kind, phrases in opened if phrases]

    def _phrases_starting(self, word: str) -> dict[str, list[Phrase]]:
        starting: dict[str, list[Phrase]] = defaultdict(list)
        may_fit = self._open_ended and self._any_open_ended(word)
        for first in (word, *(first for first in self._open_ended if may_fit and _fits(first)(word))):
            for kind, phrase in self._by_first_word.get(first, ()):
                starting[kind].append(phrase)
        return starting

    def _end(self, phrase: Phrase, n: int, words: Sequence[str], at: int) -> int:
        """Where the phrase ends if its parts from the nth fit the words from `at`, else 0."""
        if n == len(phrase):
            return at
        part = phrase[n]
        if part in (_GAP, _LONG_GAP):
            return self._past_gap(phrase, n, words, at)
        if part == _END:
            return at if at == len(words) or words[at] in ",:(-" or self._opens_aside(words[at]) else 0
        end = 0
        if at < len(words):
            if _fits(part)(words[at]):
                end = self._end(phrase, n + 1, words, at + 1)
            elif words[at] == "-":
                end = self._end(phrase, n, words, at + 1)
        return end or (self._end(phrase, n + 1, words, at) if part[-1] == "?" else 0)

    def _past_gap(self, phrase: Phrase, n: int, words: Sequence[str], at: int) -> int:
        short = phrase[n] == _GAP
        last = phrase[-1]
        if (
            last != _END
            and last[-1] != "?"
            and last not in (_GAP, _LONG_GAP)
            and not any(map(_fits(last), words[at:]))
        ):
            return 0
        verbs = int("verbs" in self.kinds_of(words[at - 1]))
        for skipped in range(at, min(at + (_GAP_WORDS if short else _LONG_GAP_WORDS) + 1, len(words))):
            if end := self._end(phrase, n + 1, words, skipped):
                return end
            word = words[skipped]
            if word in ",:":
                # A date's commas do not end a clause.
                if short or not any(map(self._is_time, words[max(skipped - 1, 0) : skipped + 2])):
                    return 0
            elif short and not self.kinds_of(word).isdisjoint(_ENDS_GAP):
                return 0
            # A second verb begins another clause.
            verbs += "verbs" in self.kinds_of(word)
            if verbs > 1:
                return 0
        return 0

    def _is_time(self, word: str) -> bool:
        return word[0].isdigit() or "times" in self.kinds_of(word)

    def _opens_aside(self, word: str) -> bool:
        return self._is_time(word) or "causes" in self._starting(word)


def _may_follow(phrase: Phrase, word: str) -> bool:
    if len(phrase) == 1 or word == "-" or phrase[1] in (_GAP, _LONG_GAP, _END) or phrase[1][-1] == "?":
        return True
    return bool(_fits(phrase[1])(word))


def _parts_of(text: str) -> Phrase:
    """Umlauts may also be written out, as in "faehrt"."""
    if text.isascii():
        return tuple(text.lower().replace("'", "").replace("-", " ").split())
    parts = []
    for part in text.lower().replace("-", " ").split():
        choices = part.removesuffix("?").split("|")
        spellings = dict.fromkeys(folded(s) for c in choices for s in (c, c.translate(_UMLAUTS)))
        parts.append("|".join(spellings) + "?" * part.endswith("?"))
    return tuple(parts)


@lru_cache(maxsize=1 << 13)
def _fits(part: str) -> Callable[[str], object]:
    """Plain string tests where they will do, as compiling a pattern for each part would slow the start."""
    choices = part.removesuffix("?").split("|")
    plain = frozenset(c for c in choices if "*" not in c and c not in _SPECIAL)
    if len(plain) == len(choices):
        return plain.__contains__
    stems = tuple(c[:-1] for c in choices if c.count("*") == 1 and c[-1] == "*" and len(c) > 1)
    rest = [c for c in choices if c not in plain and c[:-1] not in stems]
    pattern = "|".join(_SPECIAL.get(c) or re.escape(c).replace(r"\*", r"\w*") for c in rest)
    others = re.compile(pattern).fullmatch if rest else None
    return lambda word: word in plain or word.startswith(stems) or (others and others(word))
