"""Text as sentences of comparable words."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

_TOKEN = re.compile(r"\[\w{1,4}\]|<\w{1,2}>|#\w+|\d+:\d\d\w*|\w+(?:['’]\w+)*|[-–—/,:&()]")
_ELISION = re.compile(r"\b([LlDd])['’](?=\w)")
_DOTTED_TIME = re.compile(r"\b([ap])\.m\b\.?", re.I)
_LINK = re.compile(r"https?://\S+")
_SHORTENED = (
    "St",
    "Sts",
    "Av",
    "Ave",
    "Avda",
    "Sq",
    "Rd",
    "Blvd",
    "Mt",
    "Ft",
    "Dr",
    "Ctr",
    "Sta",
    "Pza",
    "Gov",
)
_SENTENCE_END = re.compile(r"\n|//|[;!?•|]|\.(?=\s|$)")
_SHORTENED_BEFORE = re.compile(rf"(?:\b(?:{'|'.join(_SHORTENED)})|(?<![\w\]])[NSEW])$")
_STARTS_SENTENCE = re.compile(
    r"\s+(?:\[|(?:The|There|Trains|Shuttles?|Buses|Service|Please|Use|Take|No|For|Free)\b)"
)


class Token(NamedTuple):
    word: str
    """Lower case, without accents or apostrophes. A line's bullet keeps its square brackets."""
    proper: bool
    """Begins with a capital or a digit, as names do."""


@lru_cache(maxsize=1 << 14)
def folded(text: str) -> str:
    letters = (c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.sub(r"['’]", "", "".join(letters))


def tokens(text: str) -> list[Token]:
    return [_token(found) for found in _TOKEN.findall(_ELISION.sub(r"\1 ", text))]


def sentences(text: str) -> Iterator[list[Token]]:
    """The point in "Powell St. and" ends nothing; that in "at Powell St. Trains are" does."""
    text = _DOTTED_TIME.sub(r"\1m", _LINK.sub("", text))
    start = 0
    for end in _SENTENCE_END.finditer(text):
        shortened = end[0] == "." and _SHORTENED_BEFORE.search(text, max(start, end.start() - 5), end.start())
        if not shortened or _STARTS_SENTENCE.match(text, end.end()):
            yield tokens(text[start : end.start()])
            start = end.end()
    yield tokens(text[start:])


@lru_cache(maxsize=1 << 14)
def _token(text: str) -> Token:
    word = f"[{text[1:-1]}x]" if text[0] == "<" else "-" if text in "–—" else text
    return Token(
        re.sub(r"^(\d+)(?:st|nd|rd|th)$", r"\1", folded(word)), text[0].isupper() or text[0].isdigit()
    )
