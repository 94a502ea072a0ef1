"""This module splits a text into sentences of comparable words."""

import re
from collections.abc import Callable, Container, Iterator
from functools import lru_cache
from typing import NamedTuple

from busbridge.files.characters import folded

_ARROWS = "‐‑–—−↔⇔⇄⇆→➡⬌⟷◄►◀▶"
_TOKEN = re.compile(
    r"(?=\S)(?:[^\W\d]\w*(?:['’]\w+)*|\[\w{1,4}\]|<\w{1,2}>|#\w+"
    r"|\d{4}-\d\d-\d\d|\d+:\d\d\w*|\d\d?\.\d\d?(?:\.\d{4}\b|\.\d\d\b|\.|[ap]m\b|h\b|\b)|\w+(?:['’]\w+)*"
    rf"|<[-=]*>|[-=]+>|[{_ARROWS}]+|[-/,:&()])"
)
_DASH = re.compile(rf"<[-=]*>|[-=]+>|[{_ARROWS}]+")
_ELISION = re.compile(r"\b([LlDd])['’](?=\w)")
_DOTTED_TIME = re.compile(r"\b([ap])\.\s?m\b\.?", re.I)
_SPELT_OUT = {"b/w": "between", "b/t": "between", "w/o": "without", "i.v.m.": "ivm", "i.p.v.": "ipv"}
_NOISE = re.compile(r"https?://\S+|\bwww\.\S+|\b(?:b/[wt]|w/o)\b|\bi\.(?:v\.m|p\.v)\.|\(H\)")
"""Links, shorthand with a slash or points, and the German sign for a stop."""
_SENTENCE_END = re.compile(r"\n|//|\+\+\+| \* |[;!?•|。]|\.(?=\s|$)|(?<=\w{4})\.(?=[A-Z][a-z]{3})")
_SHORTENED = re.compile(r"sts?|ave?|avda|sq|rd|blvd|mt|ft|dr|ctr|sta|pza|gov|[a-z]|\d\d?|\w+str")
_LAST_WORD = re.compile(r"(?<![\w\]:])\w+$")
_NEXT_WORD = re.compile(r"[^\S\n]+(\S{1,40})")
_ORDINAL = re.compile(r"^(\d+)(?:st|nd|rd|th|er|o)$")


class Token(NamedTuple):
    """A token is one word or sign of a sentence."""

    word: str
    """Lower case, without accents or apostrophes. A line's bullet keeps its square brackets."""
    proper: bool
    """Begins with a capital or a digit, as names do, or is in a script without capitals."""


@lru_cache(maxsize=1 << 10)
def tokens(text: str) -> tuple[Token, ...]:
    text = _ELISION.sub(r"\1 ", text) if "'" in text or "’" in text else text
    return tuple([token for token in map(_token, _TOKEN.findall(text)) if token.word])


def without_links(text: str) -> str:
    return _NOISE.sub(lambda found: _SPELT_OUT.get(found[0], ""), text)


def sentences(
    text: str, goes_on: Callable[[str, Token, bool], bool], shortened: Container[str]
) -> Iterator[tuple[Token, ...]]:
    """A point after a name or a `shortened` word ends a sentence, unless it `goes_on` to the next word."""
    text = _DOTTED_TIME.sub(r"\1m", without_links(text))
    start = 0
    for end in _SENTENCE_END.finditer(text):
        after = _NEXT_WORD.match(text, end.end()) if end[0] == "." else None
        before = after and _LAST_WORD.search(text, max(start, end.start() - 24), end.start())
        if after and before:
            last = folded(before[0])
            short = last in shortened or bool(_SHORTENED.fullmatch(last))
            following = tokens(after[1]) if short or before[0][0].isupper() else ()
            if following and following[0].word[0] != "[" and goes_on(last, following[0], short):
                continue
        # The point is kept, as it tells the date "3.5." from the time "3.50".
        yield tokens(text[start : end.start() if end[0] != "." else end.end()])
        start = end.end()
    yield tokens(text[start:])


@lru_cache(maxsize=1 << 14)
def _token(text: str) -> Token:
    if text.isascii() and text.isalpha():
        return Token(text.lower(), text[0].isupper())
    word = "-" if _DASH.fullmatch(text) else f"[{text[1:-1]}x]" if text[0] == "<" else text
    return Token(_ORDINAL.sub(r"\1", folded(word)), text[0].isalnum() and not text[0].islower())
