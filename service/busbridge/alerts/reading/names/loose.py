"""This module matches station names that are run together, cut short or misspelt."""

from collections import defaultdict
from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

_ONE_SLIP, _TWO_SLIPS = 6, 14
"""Letters that a name needs before so many slips are forgiven."""
_SHORTEST_STUMP = 6
_SHORTEST_ENDING = 5

Stations = tuple[str, ...]


class Spelling(NamedTuple):
    """A spelling is one station's name as a sequence of words."""

    stations: Stations
    words: tuple[str, ...]
    """In order, without articles and the like."""
    every_word: tuple[str, ...]
    stumps: Set[str]
    """Words that the timetable writes with a point, as in "Cim. de Jette"."""


class LooseNames:
    """This is an index of station names by their letters, for names that are not spelt word for word."""

    def __init__(self, spellings: Sequence[Spelling], short_forms: Mapping[str, str]) -> None:
        self._short = short_forms
        self._long_endings = tuple(word for word in short_forms if len(word) >= _SHORTEST_ENDING)
        self._run_together: dict[str, list[Spelling]] = defaultdict(list)
        self._by_initial: dict[str, list[Spelling]] = defaultdict(list)
        self._letters: dict[str, list[Spelling]] = defaultdict(list)
        for spelling in (spelling for spelling in spellings if spelling.words):
            for key in {"".join(spelling.every_word), *map(self._key, (spelling.words, spelling.every_word))}:
                self._run_together[key].append(spelling)
            self._letters["".join(spelling.words)].append(spelling)
            self._by_initial[spelling.words[0][0]].append(spelling)
        self._all_letters = list(self._letters)

    def run_together(self, words: Sequence[str]) -> list[Stations]:
        """The stations whose names have these very letters."""
        found = self._run_together.get(self._key(words)) or self._run_together.get("".join(words), [])
        return [spelling.stations for spelling in found]

    def near(self, words: Sequence[str]) -> list[Stations]:
        """Every station that the words could be, cut short or with a slip."""
        near = [
            s
            for s in self._by_initial.get(words[0][0], ())
            if _is_cut_from(words, s) or _spells_out(words, s)
        ]
        letters = "".join(words)
        if slips := (len(letters) >= _ONE_SLIP) + (len(letters) >= _TWO_SLIPS):
            found = process.extract(
                letters, self._all_letters, scorer=OSA.distance, score_cutoff=slips, limit=None
            )
            near += [s for name, _, _ in found for s in self._letters[name] if self._may_be_slip(words, s)]
        return list(dict.fromkeys(spelling.stations for spelling in near))

    def _may_be_slip(self, words: Sequence[str], spelling: Spelling) -> bool:
        """Another number, letter or point of the compass makes another station."""
        theirs = {self._short.get(word, word) for word in spelling.words}
        changed = [word for word in words if self._short.get(word, word) not in theirs]
        return words[0][0] == spelling.words[0][0] and not any(
            word in self._short or len(word) < 3 or not word.isalpha() for word in changed
        )

    def _key(self, words: Sequence[str]) -> str:
        """The same for "Nußdorfer Straße" and "Nussdorferstr.", and for "Süd" and "Sued"."""
        key = "".join(map(self._shortest, words))
        return key.replace("ae", "a").replace("oe", "o").replace("ue", "u")

    def _shortest(self, word: str) -> str:
        if word not in self._short and word.endswith(self._long_endings):
            ending = next(ending for ending in self._long_endings if word.endswith(ending))
            return word.removesuffix(ending) + self._short[ending]
        return self._short.get(word, word)


def _spells_out(words: Sequence[str], spelling: Spelling) -> bool:
    """Whether the timetable's name is short for the words. "Park" is not short for "Parkway", and "Pk" is."""

    def is_short(part: str, word: str) -> bool:
        letters = iter(word)
        marked = part in spelling.stumps or (
            len(part) > 1 and part.isalpha() and not set(part) & set("aeiouy")
        )
        return marked and part[0] == word[0] and all(letter in letters for letter in part)

    if len(words) != len(spelling.words) or max(map(len, spelling.words)) < 3:
        return False
    return all(part == word or is_short(part, word) for part, word in zip(spelling.words, words, strict=True))


def _is_cut_from(words: Sequence[str], spelling: Spelling) -> bool:
    """As "E-Park" is from Elm Park, and "CDG Étoile" from Charles de Gaulle-Étoile."""
    name = spelling.words
    if len(words) == 1:
        stump = len(words[0]) >= max(_SHORTEST_STUMP, 0.7 * len(name[0]))
        return stump and len(name) == 1 and name[0].startswith(words[0])
    if not any(len(word) > 2 and any(part.startswith(word) for part in name) for word in words):
        return False
    if len(words) == len(name):
        pairs = zip(words, name, strict=True)
        if all(part == word if word.isdigit() else part.startswith(word) for word, part in pairs):
            return True
    initials, whole = words[0], spelling.every_word
    return len(initials) > 1 and (initials, *words[1:]) == (
        "".join(part[0] for part in whole[: len(initials)]),
        *whole[len(initials) :],
    )
