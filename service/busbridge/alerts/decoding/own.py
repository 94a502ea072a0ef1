"""This module marks the service's own alerts for riders, and knows them when a feed brings them back.

Taken for the agency's, one would keep its incident alive for ever. An agency's system may give it another id,
so its header carries a mark too. That mark is a checksum of the header: an alert that a person has reworded
is the agency's own, and is read like any other.
"""

import re
import zlib

from busbridge.alerts.decoding.markup import plain_text
from busbridge.alerts.decoding.model import Alert

ID_PREFIX = "busbridge-advice"
_MARK = re.compile(r"\(\s*ref\.?\s*(\d{6})\s*\)", re.IGNORECASE)
_MOST_WORDS_ADDED = 4
"""In front of the header, such as "Service alert:"."""
_LONGEST_HEADER = 2000


def marked(header: str) -> str:
    return f"{header} (ref. {_checksum(_words(plain_text(header)))})"


def is_own(alert: Alert) -> bool:
    return ID_PREFIX in alert.id or _has_mark(alert.header or alert.description)


def _has_mark(text: str) -> bool:
    if not (mark := _MARK.search(text, endpos=_LONGEST_HEADER)):
        return False
    words = _words(text[: mark.start()])
    return any(_checksum(words[added:]) == mark[1] for added in range(min(_MOST_WORDS_ADDED + 1, len(words))))


def _words(text: str) -> list[str]:
    """Case, spacing and punctuation do not count, as publishing systems change them."""
    return re.findall(r"\w+", text.casefold())


def _checksum(words: list[str]) -> str:
    return f"{zlib.crc32(' '.join(words).encode()) % 1_000_000:06}"
