"""A profile's wording, ready to be found in sentences."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from busbridge.files.characters import folded
from busbridge.settings.alerts import Wording

_GAP = "..."
_GAP_WORDS = 4
_LONG_GAP = "<any>"
_LONG_GAP_WORDS = 18
_SPECIAL = {"<line>": r"\[\w+\]", "<number>": r"\d[\d:]*(?:[ap]m)?"}
_ENDS_GAP = ("between", "at", "causes", "and", "prepositions")

Phrase = tuple[str, ...]


class Phrasebook:
    def __init__(self, wording: Wording) -> None:
        self._by_first_word: dict[str, list[tuple[str, Phrase]]] = defaultdict(list)
        for kind, phrases in wording.model_dump(by_alias=True).items():
            for phrase in (tuple(folded(text).replace("-", " ").split()) for text in phrases):
                for first in phrase[0].split("|"):
                    self._by_first_word[first].append((kind, phrase))
        self._open_ended = [first for first in self._by_first_word if "*" in first or first in _SPECIAL]
        self._starting = lru_cache(maxsize=1 << 14)(self._phrases_starting)
        self.kinds_of = lru_cache(maxsize=1 << 14)(self._kinds_of)

    def find(self, words: Sequence[str]) -> dict[str, list[range]]:
        """For each kind, where its phrases are: from the left, and the longest at each place."""
        found: dict[str, list[range]] = defaultdict(list)
        for start, word in enumerate(words):
            for kind, phrases in self._starting(word).items():
                ends = [end for phrase in phrases for end in self._ends(phrase[1:], words, start + 1)]
                if ends:
                    found[kind].append(range(start, max(ends)))
        return found

    def _kinds_of(self, word: str) -> frozenset[str]:
        """The kinds of which this word alone is a phrase."""
        return frozenset(kind for kind, phrases in self._starting(word).items() if 1 in map(len, phrases))

    def _phrases_starting(self, word: str) -> dict[str, list[Phrase]]:
        starting: dict[str, list[Phrase]] = defaultdict(list)
        for first in (word, *(first for first in self._open_ended if _fits(first)(word))):
            for kind, phrase in self._by_first_word.get(first, ()):
                starting[kind].append(phrase)
        return starting

    def _ends(self, phrase: Phrase, words: Sequence[str], at: int) -> Iterator[int]:
        if not phrase:
            yield at
        elif phrase[0] in (_GAP, _LONG_GAP):
            most, stoppers = (_GAP_WORDS, _ENDS_GAP) if phrase[0] == _GAP else (_LONG_GAP_WORDS, ())
            for skipped in range(at, min(at + most + 1, len(words))):
                ends = list(self._ends(phrase[1:], words, skipped))
                yield from ends
                if ends or words[skipped] in ",:" or not self.kinds_of(words[skipped]).isdisjoint(stoppers):
                    return
        elif at < len(words) and _fits(phrase[0])(words[at]):
            yield from self._ends(phrase[1:], words, at + 1)


@lru_cache(maxsize=4096)
def _fits(choices: str) -> Callable[[str], object]:
    patterns = (_SPECIAL.get(c) or re.escape(c).replace(r"\*", r"\w*") for c in choices.split("|"))
    return re.compile("|".join(patterns)).fullmatch
