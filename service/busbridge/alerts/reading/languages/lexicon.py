"""This module loads each language's file, with what the settings add to it."""

import json
import re
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache, cached_property, lru_cache
from importlib import resources
from typing import Any

from busbridge.alerts.reading.languages.phrases import Phrasebook
from busbridge.alerts.reading.profiles import layered
from busbridge.alerts.reading.text.statement import OUTAGES
from busbridge.files.characters import folded
from busbridge.settings.alerts import Profile
from busbridge.settings.wording import Language

_UNREAD = "unread"
_TELLING = (*sorted(OUTAGES), "buses", "lesser", "all_clear", "facilities", "running", "ending")


class Lexicon:
    """A lexicon is one language's words and phrases. Each phrasebook is built when it is first needed."""

    def __init__(self, code: str, language: Language, own_wording: Mapping[str, Any]) -> None:
        self.code, self.name, self.capital_nouns = code, language.name or code, language.capital_nouns
        self.dotted_dates = language.dotted_dates
        self.counts = {word: n for n, word in enumerate(folded(language.counts).split(), 1)}
        self.shortened = frozenset(folded(language.shortened).split())
        self.shorthand = {folded(short): folded(word) for short, word in language.shorthand.items()}
        self._fields = language.model_dump(by_alias=True)
        self._own_wording = own_wording
        self.is_read = any(self._fields["wording"][kind] for kind in _TELLING)
        self.is_full = bool(language.wording.plain)
        """It lists even the words that change nothing, so that a word which it lacks is a sign."""
        words = {*self.shorthand, *self._words(language.common)}
        self.words = frozenset(word for word in words if word.isalpha())
        self._stems = tuple(word[:-1] for word in words if word[-1] == "*" and len(word) > 5)
        tails = sorted(word.strip("*") for word in words if word[0] == "*" and len(word) > 5)
        self._has_tail = re.compile("|".join(map(re.escape, tails)) or "(?!)").search

    @cached_property
    def phrasebook(self) -> Phrasebook:
        wording, when = layered(self._fields["wording"], dict(self._own_wording)), self._fields["when"]
        return Phrasebook(wording | {"times": (*wording["times"], *when["months"], *when["days"])})

    @cached_property
    def time_words(self) -> Phrasebook:
        """A month's kind is such as `months 3`, and Monday's is `days 0`."""
        when = dict(self._fields["when"])
        when |= {f"months {n}": (month,) for n, month in enumerate(when.pop("months"), 1)}
        when |= {f"days {n}": (day,) for n, day in enumerate(when.pop("days"))}
        return Phrasebook(when)

    @cached_property
    def cause_words(self) -> Phrasebook:
        return Phrasebook(self._fields["cause"])

    def is_own(self, words: Sequence[str]) -> bool:
        """Whether the words have a telling phrase from the settings, which may be in any language."""
        return bool(self._own.find(words))

    @cached_property
    def _own(self) -> Phrasebook:
        return Phrasebook({kind: self._own_wording[kind] for kind in _TELLING})

    def has_form_of(self, word: str) -> bool:
        """Whether the word is one that a phrase's `*` allows."""
        return word.startswith(self._stems) or bool(self._has_tail(word))

    def knows(self, word: str) -> bool:
        return word in self.words or self.has_form_of(word)

    def _words(self, common: str) -> list[str]:
        tables = (self._fields[table] for table in ("wording", "when", "cause"))
        phrases = " ".join(phrase for table in tables for phrases in table.values() for phrase in phrases)
        words = set(re.split(r"[\s|?-]+", f"{common} {phrases}".lower())) - {""}
        return [word if word.isascii() else folded(word) for word in words]


def lexicons(profile: Profile) -> dict[str, Lexicon]:
    """By code, English first. The profile's own wording is part of each."""
    return _lexicons(
        profile.model_dump_json(include={"wording", "languages"}, by_alias=True, exclude_unset=True)
    )


@lru_cache(maxsize=16)
def _lexicons(additions: str) -> dict[str, Lexicon]:
    profile = Profile.model_validate(json.loads(additions))
    languages = dict(_built_in())
    for code, added in profile.languages.items():
        base = languages.get(code.lower(), Language())
        # The few phrases of a language that is only recognised are for lessons, and not fit to read by.
        kept = None if base.wording.no_trains else {"name", "common"}
        below = base.model_dump(by_alias=True, include=kept)
        above = added.model_dump(exclude_unset=True, by_alias=True)
        languages[code.lower()] = Language.model_validate(layered(below, above))
    own = profile.wording.model_dump(by_alias=True)
    return {code: Lexicon(code, language, own) for code, language in languages.items()}


@cache
def _built_in() -> dict[str, Language]:
    files = {
        file.name.removesuffix(".toml"): tomllib.loads(file.read_text(encoding="utf-8"))
        for file in resources.files(__package__).iterdir()
        if file.name.endswith(".toml")
    }
    tables = files.pop(_UNREAD) | files
    order = sorted(tables, key=lambda code: (code != "en", code != "es", code))
    return {code: Language.model_validate(tables[code]) for code in order}
