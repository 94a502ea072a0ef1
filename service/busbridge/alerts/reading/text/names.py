"""Station names as alerts write them: shortened, reordered, abbreviated or renamed."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby, pairwise
from typing import NamedTuple

from busbridge.alerts.reading.languages.lexicon import Lexicon
from busbridge.alerts.reading.text.loose import LooseNames, Spelling
from busbridge.alerts.reading.text.tokens import Token, tokens
from busbridge.files.characters import folded
from busbridge.railway.network.geometry import Point
from busbridge.railway.network.model import Network
from busbridge.settings.alerts import Profile

JOINERS = frozenset("-/()")
WHOLE_NAME, FIRST_PART, WHOLE_PART, SOME_WORDS = 3, 2, 1, 0
_LONGEST_ABBREVIATION = 4
_LONGEST_LOOSE = 6
_FEWEST_IN_TOWN, _SHARE_IN_TOWN = 6, 0.3
_CODE = re.compile(r"[A-Z]{3,4}|[A-Z]{2,3}\d{1,2}")
"""A stop id that riders may know too."""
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
    where: Point | None = None


class Match(NamedTuple):
    end: int
    fit: int
    choices: tuple[tuple[str, ...], ...]
    """What it could mean. A choice has several stations only for an alias such as "the Rockaways"."""
    runners_up: tuple[tuple[str, ...], ...]
    """Stations that the same words fit less well."""
    area: Point | None = None


class Gazetteer:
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
        self.shortened = lexicon.shortened | {
            folded(word)
            for station in network.stations.values()
            for word in re.findall(r"(\w+)\.", station.name)
        }
        """Words that the language, or the timetable's names, write with a point."""
        self._with_word: dict[str, list[_Name]] = defaultdict(list)
        for name in names:
            for word in name.words:
                self._with_word[word].append(name)
        self.town = _town(network, self._with_word) - self._weak
        """Words that a name may gain or lose, as "Berlin" in "S Ostkreuz (Berlin)"."""
        self._codes = {folded(id_): id_ for id_ in network.station_of if _CODE.fullmatch(id_)}
        self._station_of = network.station_of
        self._loosely = lru_cache(maxsize=1 << 12)(self._loose_choices)

    def match(self, sentence: Sequence[Token], start: int, among: Set[str]) -> Match | None:
        """The stations in `among`, or the district, whose name best fits the words from `start`."""
        if start >= len(sentence):
            return None
        exact = self._exact(sentence, start, among)
        if not sentence[start].proper or (exact and exact.area):
            return exact
        reached = exact.end - (exact.fit == SOME_WORDS) if exact else start
        for end in reversed([end for end in self._name_ends(sentence, start) if end > reached]):
            words = tuple(t.word for t in sentence[start:end] if t.word != "-" and not self._is_small(t.word))
            choices, certain = self._loosely(words) if words else ([], False)
            ours = tuple(choice for choice in choices if not among.isdisjoint(choice))
            if ours and (not exact or end > exact.end or certain):
                return Match(end, WHOLE_NAME, ours, ())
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
            for first, second in pairwise(name.words)
        )

    @cached_property
    def _loose(self) -> LooseNames:
        spellings = [
            Spelling(name.stations, tuple(w for w in name.spelled if not self._is_optional(w)), name.spelled)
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
            ends.append(at + 1)
        return ends

    def _exact(self, sentence: Sequence[Token], start: int, among: Set[str]) -> Match | None:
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
            Match(end, fit, (), (), area)
            if area
            else Match(end, fit, tuple(n.stations for n in best), others)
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
        written = [token.word for token in tokens(text)]
        words = [self._plain(word) for word in written if not self._is_small(word)]
        parts = tuple(frozenset(part) for joiner, part in groupby(words, JOINERS.__contains__) if not joiner)
        return _Name(
            stations,
            Counter(word for word in words if word not in JOINERS),
            parts,
            tuple(filter(str.isalnum, written)),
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
        if not telling or not (sentence[start].proper or not unused) or all(word.isdigit() for word in used):
            return None
        if not unused:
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


def _town(network: Network, with_word: Mapping[str, Sequence[_Name]]) -> set[str]:
    """The words of many of the names, and the city that names the time zone."""
    many = max(_FEWEST_IN_TOWN, len(network.stations) * _SHARE_IN_TOWN)
    city = folded(network.timezone.key.rpartition("/")[2])
    return {word for word, names in with_word.items() if len(names) >= many} | {city}
