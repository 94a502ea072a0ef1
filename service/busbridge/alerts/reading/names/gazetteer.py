"""This module matches station names as alerts write them: word for word if that fits, else loosely."""

import re
from collections.abc import Sequence, Set
from functools import cached_property, lru_cache
from itertools import pairwise

from busbridge.alerts.reading.languages.lexicon import Lexicon
from busbridge.alerts.reading.names.index import SOME_WORDS, WHOLE_NAME, NameIndex, NameMatch
from busbridge.alerts.reading.names.loose import LooseNames, Spelling
from busbridge.alerts.reading.text.tokens import Token
from busbridge.files.characters import folded
from busbridge.railway.network.model import Network
from busbridge.settings.alerts import Profile

_LONGEST_LOOSE = 6
_CODE = re.compile(r"[A-Z]{3,4}|[A-Z]{2,3}\d{1,2}")
"""A stop id that riders may know too."""


class Gazetteer(NameIndex):
    """A gazetteer is an index of station names that also forgives slips and shortened spellings."""

    def __init__(self, network: Network, profile: Profile, lexicon: Lexicon) -> None:
        super().__init__(network, profile, lexicon)
        self.shortened = lexicon.shortened | {
            folded(word)
            for station in network.stations.values()
            for word in re.findall(r"(\w+)\.", station.name)
        }
        """Words that the language, or the timetable's names, write with a point."""
        self._codes = {folded(id_): id_ for id_ in network.station_of if _CODE.fullmatch(id_)}
        self._station_of = network.station_of
        self._loosely = lru_cache(maxsize=1 << 12)(self._loose_choices)

    def match(self, sentence: Sequence[Token], start: int, among: Set[str]) -> NameMatch | None:
        """The stations in `among`, or the district, whose name best fits the words from `start`."""
        if start >= len(sentence):
            return None
        exact = self._exact(sentence, start, among)
        if not sentence[start].proper or (exact and exact.area):
            return exact
        if (
            exact
            and exact.fit == WHOLE_NAME
            and not any(t.proper for t in sentence[exact.end : exact.end + 2])
        ):
            return exact
        reached = exact.end - (exact.fit == SOME_WORDS) if exact else start
        for end in reversed([end for end in self._name_ends(sentence, start) if end > reached]):
            words = tuple(t.word for t in sentence[start:end] if t.word != "-" and not self._is_small(t.word))
            choices, certain = self._loosely(words) if words else ([], False)
            ours = tuple(choice for choice in choices if not among.isdisjoint(choice))
            if ours and (not exact or end > exact.end or certain):
                return NameMatch(end, WHOLE_NAME, ours, ())
            if certain:
                # It is another line's station, whatever it may resemble on this one.
                return exact if exact and exact.end >= end else None
        return exact

    def is_run_together(self, word: str) -> bool:
        return bool(self._loosely((word,))[0])

    def goes_on(self, word: str, following: Token, short: bool) -> bool:
        """Whether a sentence goes on past a point after a name, a number or a word known to be `short`."""
        kinds = self._phrasebook.kinds_of(following.word)
        if not following.proper or (short and not kinds.isdisjoint({"station", "and", "to"})):
            return True
        if not short and self.has_word(word):
            return False
        if word.isdigit():
            return following.word[0].isdigit() or any(
                kind.startswith("months") for kind in self._lexicon.time_words.kinds_of(following.word)
            )
        if word in self._lexicon.shorthand or (
            word in self._lexicon.shortened and following.word[0].isdigit()
        ):
            return True
        pair = (self._plain(word), self._plain(following.word))
        return any(
            second == pair[1] and (first == pair[0] or first.startswith(word))
            for name in self._with_word.get(pair[1], ())
            for first, second in (*pairwise(name.words), *pairwise(map(self._plain, name.spelled)))
        )

    @cached_property
    def _loose(self) -> LooseNames:
        spellings = [
            Spelling(
                name.stations,
                tuple(w for w in name.spelled if not self._is_optional(w)),
                name.spelled,
                self.shortened - self._lexicon.shortened,
            )
            for name in self._names
            if name.stations
        ]
        return LooseNames(spellings, self._short)

    def _loose_choices(self, words: tuple[str, ...]) -> tuple[list[tuple[str, ...]], bool]:
        """The stations that the words could be, and whether they spell them to the letter."""
        if len(words) == 1 and words[0] in self._codes and not self._lexicon.knows(words[0]):
            return [(self._station_of[self._codes[words[0]]],)], False
        if all(self._lexicon.knows(word) and not self.has_word(word) and len(word) > 1 for word in words):
            return [], False
        same = self._loose.run_together(words) if words[1:] or not self.has_word(words[0]) else []
        if same or (len(words) == 1 and self.has_word(words[0])):
            return same, bool(same)
        return self._loose.near(words), False

    def _name_ends(self, sentence: Sequence[Token], start: int) -> list[int]:
        """Where a name that begins here could end, to judge by capitals."""
        ends = []
        for at in range(start, min(start + _LONGEST_LOOSE, len(sentence))):
            word, proper = sentence[at]
            if word == "-" or (at > start and self._is_small(word)):
                continue
            if not (proper or self.has_word(word)) or not word.isalnum():
                break
            if (
                self._phrasebook.kinds_of(word) - {"quarters"}
                and not self.has_word(word)
                and not (proper and len(word) == 1)
            ):
                break
            if proper or not self._phrasebook.kinds_of(word):
                ends.append(at + 1)
        return ends
