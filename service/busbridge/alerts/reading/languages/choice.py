"""This module tells a text's language by its words. Its tag, which is often wrong, only breaks a tie."""

from collections import Counter
from collections.abc import Iterable, Sequence, Set
from functools import lru_cache
from typing import NamedTuple

from busbridge.alerts.reading.languages.lexicon import Lexicon, lexicons
from busbridge.alerts.reading.text.tokens import Token
from busbridge.settings.alerts import Profile

UNKNOWN = "und"
_LEAST_KNOWN = 0.34
"""Share of a text's words that a language must have, unless the tag vouches for it."""
_PLAINLY, _PLAIN_WORDS = 0.9, 3
_CLEAR_LEAD = 2
"""Words by which a sentence must differ from its alert to be read in another language."""
_WHOLE = 840


class LanguageChoice(NamedTuple):
    """A language choice is the language that a text is taken to be in."""

    code: str
    lexicon: Lexicon
    """What to read it with. For a language that is not read, the nearest that is, for a best guess."""
    is_read: bool


class LanguageChooser:
    """A language chooser tells the language of an alert, or of one sentence, by its words."""

    def __init__(self, profile: Profile, name_words: Set[str]) -> None:
        self._lexicons = lexicons(profile)
        self._read = [lexicon for lexicon in self._lexicons.values() if lexicon.is_read]
        self._name_words = name_words
        self._codes_of = lru_cache(maxsize=1 << 14)(self._codes_with)

    def of_alert(self, tokens: Sequence[Token], tag: str) -> LanguageChoice:
        tag = tag.replace("_", "-").partition("-")[0]
        words = self._plain_words(tokens)
        # Most alerts are plainly in the language of their tag.
        tagged = self._lexicons.get(tag)
        if (
            tagged
            and tagged.is_read
            and len(words & tagged.words) >= max(_PLAIN_WORDS, _PLAINLY * len(words))
        ):
            return LanguageChoice(tag, tagged, True)
        scores = self._scores(words)
        nearest = max(self._read, key=lambda lexicon: (scores[lexicon.code], lexicon.code == tag))
        code = self._other_language(words, scores, nearest.code, tag) or nearest.code
        is_read = code == nearest.code or nearest.is_own([token.word for token in tokens])
        return LanguageChoice(code, nearest, is_read)

    def is_doubtful(self, tokens: Sequence[Token], lexicon: Lexicon) -> bool:
        """Whether so few of a sentence's words are the language's that it may well be in another."""
        words = self._plain_words(token for n, token in enumerate(tokens) if not (n and token.proper))
        known = sum(map(lexicon.knows, words))
        return len(words) - known >= _PLAIN_WORDS and known < _LEAST_KNOWN * len(words)

    def given(self, code: str) -> LanguageChoice:
        """The language with this code, with only such words as it has, even if it is not read."""
        lexicon = self._lexicons.get(code) or self._lexicons[UNKNOWN]
        return LanguageChoice(code, lexicon, lexicon.is_read)

    def of_sentence(self, tokens: Sequence[Token], usual: Lexicon) -> Lexicon:
        """Some agencies put a translation after the text, in the same field."""
        strange = {token.word for token in tokens} - usual.words - self._name_words
        if sum(bool(self._codes_of(word)) for word in strange) < _CLEAR_LEAD:
            return usual
        scores = self._scores(self._plain_words(tokens))
        best = max(self._read, key=lambda lexicon: scores[lexicon.code])
        return best if scores[best.code] >= max(_CLEAR_LEAD * _WHOLE, 2 * scores[usual.code]) else usual

    def _other_language(self, words: Set[str], scores: Counter[str], nearest: str, tag: str) -> str | None:
        best = max(self._lexicons, key=lambda code: (scores[code], code == tag, code == nearest))
        if scores[best] > scores[nearest] and (best == tag or self._count(words, best) > 1):
            return best
        known = self._count(words, nearest)
        if known >= _LEAST_KNOWN * len(words) or (known and tag == nearest):
            return None
        tagged_unread = tag.isalpha() and len(tag) <= 3 and all(tag != other.code for other in self._read)
        if tagged_unread:
            return tag
        return UNKNOWN if len(words) - known > 1 or not all(map(str.isascii, words)) else None

    def _plain_words(self, tokens: Iterable[Token]) -> set[str]:
        """Without names, and the letters of lines."""
        return {
            word
            for word, proper in tokens
            if word.isalpha()
            and not (proper and len(word) == 1)
            and (word not in self._name_words or (not proper and self._codes_of(word)))
        }

    def _scores(self, words: Iterable[str]) -> Counter[str]:
        """A word that several languages have is shared among them, in whole parts so that ties are exact."""
        parts: Counter[str] = Counter()
        for codes in map(self._codes_of, words):
            for code in codes:
                parts[code] += _WHOLE // len(codes)
        return parts

    def _count(self, words: Iterable[str], code: str) -> int:
        return sum(code in self._codes_of(word) for word in words)

    def _codes_with(self, word: str) -> tuple[str, ...]:
        exact = tuple(code for code, lexicon in self._lexicons.items() if word in lexicon.words)
        forms = tuple(lexicon.code for lexicon in self._read if lexicon.has_form_of(word))
        return tuple(dict.fromkeys(exact + forms))
