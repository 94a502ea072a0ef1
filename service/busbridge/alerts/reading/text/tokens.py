"""Text as sentences of comparable words."""

import re
from collections.abc import Callable, Container, Iterator
from functools import lru_cache
from typing import NamedTuple

from busbridge.files.characters import folded

_TOKEN = re.compile(r"\[\w{1,4}\]|<\w{1,2}>|#\w+|\d+:\d\d\w*|\w+(?:['’]\w+)*|[-–—/,:&()]")
_ELISION = re.compile(r"\b([LlDd])['’](?=\w)")
_DOTTED_TIME = re.compile(r"\b([ap])\.m\b\.?", re.I)
_LINK = re.compile(r"https?://\S+")
_SENTENCE_END = re.compile(r"\n|//|[;!?•|]|\.(?=\s|$)")
_SHORTENED = re.compile(r"sts?|ave?|avda|sq|rd|blvd|mt|ft|dr|ctr|sta|pza|gov|[a-z]")
_LAST_WORD = re.compile(r"(?<![\w\]])\w+$")
_NEXT_WORD = re.compile(r"\s+(\S{1,40})")


class Token(NamedTuple):
    word: str
    """Lower case, without accents or apostrophes. A line's bullet keeps its square brackets."""
    proper: bool
    """Begins with a capital or a digit, as names do."""


def tokens(text: str) -> list[Token]:
    return [_token(found) for found in _TOKEN.findall(_ELISION.sub(r"\1 ", text))]


def sentences(
    text: str, in_name: Callable[[str, str], bool], shortened: Container[str]
) -> Iterator[list[Token]]:
    """The point after "St" or a `shortened` word ends a sentence only before a capital, not in a name."""
    text = _DOTTED_TIME.sub(r"\1m", _LINK.sub("", text))
    start = 0
    for end in _SENTENCE_END.finditer(text):
        before = end[0] == "." and _LAST_WORD.search(text, max(start, end.start() - 12), end.start())
        last = folded(before[0]) if before else ""
        short = last in shortened or _SHORTENED.fullmatch(last)
        following = tokens(after[1]) if short and (after := _NEXT_WORD.match(text, end.end())) else []
        if short and following and following[0].word[0] != "[":
            word, proper = following[0]
            if not proper or in_name(last, word):
                continue
        yield tokens(text[start : end.start()])
        start = end.end()
    yield tokens(text[start:])


@lru_cache(maxsize=1 << 14)
def _token(text: str) -> Token:
    word = f"[{text[1:-1]}x]" if text[0] == "<" else "-" if text in "–—" else text
    return Token(
        re.sub(r"^(\d+)(?:st|nd|rd|th)$", r"\1", folded(word)), text[0].isupper() or text[0].isdigit()
    )
