"""This module matches names whose words are spelt right, but shortened, reordered or abbreviated."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from busbridge.alerts.reading.languages.lexicon import Lexicon
from busbridge.alerts.reading.text.tokens import Token, tokens
from busbridge.files.characters import folded
from busbridge.railway.network.geometry import Point
from busbridge.railway.network.model import Network
from busbridge.settings.alerts import Profile

JOINERS = frozenset("-/()")
WHOLE_NAME, FIRST_PART, WHOLE_PART, SOME_WORDS = 3, 2, 1, 0
_BRACKETED = re.compile(r"\((.*?)\)")
_MAIN_STATION = frozenset({"hauptbahnhof", "centraal"})
"""A town's name alone means the station that has one of these words too."""
_LONGEST_ABBREVIATION = 4
_FEWEST_IN_TOWN, _SHARE_IN_TOWN = 6, 0.3
_COMMON_WORDS = frozenset({"san", "sant", "new", "old", "park", "plaza", "bay", "city", "line"})


@dataclass(frozen=True)
class _Name:
    stations: tuple[str, ...]
    """Empty for a district."""
    words: Counter[str]
    parts: tuple[frozenset[str], ...]
    """The words of each half of a name such as "Jamaica-179 St"."""
    spelled: tuple[str, ...]
    """Every word as written, in order."""
    in_brackets: frozenset[str]
    """Words that alerts often leave out, as in "Saint-Paul (Le Marais)"."""
    where: Point | None = None


class NameMatch(NamedTuple):
    """A name match is the stations that some words could mean, and how well they fit."""

    end: int
    fit: int
    choices: tuple[tuple[str, ...], ...]
    """What it could mean. A choice has several stations only for an alias such as "the Rockaways"."""
    runners_up: tuple[tuple[str, ...], ...]
    """Stations that the same words fit less well."""
    area: Point | None = None


class NameIndex:
    """A name index finds stations by the words of their names, in any order."""

    def __init__(self, network: Network, profile: Profile, lexicon: Lexicon) -> None:
        self._lexicon, self._phrasebook = lexicon, lexicon.phrasebook
        self._short = {folded(word): folded(short) for word, short in profile.abbreviations.items()}
        self._weak = _COMMON_WORDS | {
            short for short in self._short.values() if len(short) <= _LONGEST_ABBREVIATION
        }
        self._short["&"] = "and"
        names = [self._name(station.name, (id_,)) for id_, station in network.stations.items()]
        for alias, meant in profile.aliases.items():
            ids = tuple(
                id_ for id_, station in network.stations.items() if id_ in meant or station.name in meant
            )
            names += [self._name(alias, ids)] if ids else []
        names += [self._name(area, (), Point(*where)) for area, where in profile.areas.items()]
        self._names = names
        self._with_word: dict[str, list[_Name]] = defaultdict(list)
        for name in names:
            for word in name.words:
                self._with_word[word].append(name)
        self._city = folded(network.timezone.key.rpartition("/")[2])
        self.town = (_frequent(network, self._with_word) | {self._city}) - self._weak
        """Words that a name may gain or lose, as "Berlin" in "S Ostkreuz (Berlin)"."""

    def _exact(self, sentence: Sequence[Token], start: int, among: Set[str]) -> NameMatch | None:
        names = self._candidates(sentence, start)
        ours = [
            (found, name)
            for name in names
            if (name.where or not among.isdisjoint(name.stations))
            and (found := self._fit(name, sentence, start))
        ]
        if not ours:
            return None
        end, fit = max(found for found, _ in ours)
        # "Harvard Avenue" is not Harvard, although only Harvard is on this line.
        following = self._plain(sentence[end].word) if end < len(sentence) else ""
        longer = (self._fit(name, sentence, start) for name in names if following in name.words)
        if any(found and found[0] > end for found in longer):
            return None
        best = [name for found, name in ours if found == (end, fit)]
        if fit == WHOLE_NAME and len(best) > 1:
            # "Altona" is Altona rather than Bahnhof Altona, where there are both.
            said = {self._plain(token.word) for token in sentence[start:end]}
            best = [name for name in best if name.words.keys() <= said] or best
        if fit == SOME_WORDS:
            # "Alcalá" is Alcalá de Henares rather than Alcalá de Henares-Universidad.
            best = [name for name in best if all(name.words <= other.words for other in best)] or best
        area = next((name.where for name in best if name.where), None)
        others = tuple(name.stations for found, name in ours if found[0] == end and name not in best)
        return (
            NameMatch(end, fit, (), (), area)
            if area
            else NameMatch(end, fit, tuple(n.stations for n in best), others)
        )

    def has_word(self, word: str) -> bool:
        return self._plain(word) in self._with_word

    def _candidates(self, sentence: Sequence[Token], start: int) -> list[_Name]:
        """A word such as "St" is in hundreds of names, and begins only those that have the next word too."""
        first = self._plain(sentence[start].word)
        names = self._with_word.get(first, [])
        if first not in self._weak:
            return names
        later = (token.word for token in sentence[start + 1 :])
        second = self._plain(next((w for w in later if w not in JOINERS and not self._is_small(w)), ""))
        return [name for name in names if second in name.words or len(name.words) == 1]

    def _name(self, text: str, stations: tuple[str, ...], where: Point | None = None) -> _Name:
        written = [token.word for token in tokens(text.replace("_", " "))]
        words = [self._plain(word) for word in written if not self._is_small(word)]
        parts = tuple(frozenset(part) for joiner, part in groupby(words, JOINERS.__contains__) if not joiner)
        return _Name(
            stations,
            Counter(word for word in words if word not in JOINERS),
            parts,
            tuple(filter(str.isalnum, written)),
            frozenset(self._plain(t.word) for aside in _BRACKETED.findall(text) for t in tokens(aside)),
            where,
        )

    def _fit(self, name: _Name, sentence: Sequence[Token], start: int) -> tuple[int, int] | None:
        """How far the name's words, in any order, carry on from `start`, and how well they fit."""
        left, end = dict(name.words), start
        for n in range(start, len(sentence)):
            word = self._plain(sentence[n].word)
            if left.get(word):
                left[word] -= 1
                joins = word == "," or ("and" in self._phrasebook.kinds_of(word) and not sentence[n].proper)
                end = end if joins else n + 1
            elif word not in JOINERS and not self._is_small(sentence[n].word):
                break
        used = {self._plain(token.word) for token in sentence[start:end]} & name.words.keys()
        unused = {word for word in name.words.keys() - used if not self._is_optional(word)}
        if name.where:
            return None if unused else (end, WHOLE_NAME)
        if used == name.words.keys():
            return end, WHOLE_NAME
        telling = [
            word
            for word in used
            if word not in self._weak and not self._phrasebook.kinds_of(word) and word not in self.town
        ]
        # The city's name is all that tells "Adelaide" or "North Melbourne" from other words.
        if not (telling or unused) and self._city in used:
            return (end, WHOLE_NAME) if sentence[start].proper else None
        if not telling or not (sentence[start].proper or not unused) or all(word.isdigit() for word in used):
            return None
        if unused <= _MAIN_STATION or (unused <= name.in_brackets and used.isdisjoint(name.in_brackets)):
            return end, WHOLE_NAME
        whole_parts = [part <= used for part in name.parts]
        return end, FIRST_PART if whole_parts[0] else WHOLE_PART if any(whole_parts) else SOME_WORDS

    def _plain(self, word: str) -> str:
        return self._short.get(word, word)

    def _is_optional(self, word: str) -> bool:
        return (
            word in self.town
            or word == ","
            or not self._phrasebook.kinds_of(word).isdisjoint(("station", "articles"))
        )

    def _is_small(self, word: str) -> bool:
        return "articles" in self._phrasebook.kinds_of(word)


def _frequent(network: Network, with_word: Mapping[str, Sequence[_Name]]) -> set[str]:
    """The words of many of the names."""
    many = max(_FEWEST_IN_TOWN, len(network.stations) * _SHARE_IN_TOWN)
    return {word for word, names in with_word.items() if len(names) >= many}
