"""This module removes characters that must not count when text is compared, or act when it is shown."""

import re
import unicodedata
from functools import lru_cache

_CONTROLS = r"\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff"
"""Terminal codes, line ends, the marks that turn text round, and halves of characters."""
_CONTROL = re.compile(f"[{_CONTROLS}]")
_INVISIBLE = re.compile(rf"(?![\t-\r])[{_CONTROLS}\xad\u200b-\u200f\u2060-\u2065\ufeff]")
_BYTE_OF = {bytes([n]).decode("cp1252", "ignore") or chr(n): n for n in range(128, 256)}
_BYTE_OF |= {chr(n): n for n in range(128, 160)}
_LATER_BYTE = f"[{''.join(c for c, n in _BYTE_OF.items() if n < 192)}]"
_ENCODED_TWICE = re.compile(f"(?:[ÂÃÄÅ]|â[€\x80]){_LATER_BYTE}")
"""An accented letter, a dash or a quote in UTF-8, taken for Windows-1252 or Latin-1."""


@lru_cache(maxsize=1 << 14)
def folded(text: str) -> str:
    """Without case, accents or apostrophes. Case goes after decomposing, as that can yield capitals (№)."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(c for c in letters if not unicodedata.combining(c) and c not in "'’")


def repaired(text: str) -> str:
    """With `PeÃ±alba` as `Peñalba`: text that was saved as UTF-8 twice."""
    if text.isascii():
        return text
    return _ENCODED_TWICE.sub(lambda found: bytes(map(_BYTE_OF.__getitem__, found[0])).decode(), text)


def one_line(text: object) -> str:
    """For a terminal, a log or a cell: each control character becomes a space."""
    return " ".join(_CONTROL.sub(" ", str(text)).split())


def visible(text: str) -> str:
    """For reading: what cannot be seen goes without a trace, so that it splits no word."""
    return text if text.isprintable() else _INVISIBLE.sub("", text)
