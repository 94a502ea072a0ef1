"""This module makes plain text of an alert's text, which may hold HTML."""

import html
import re
import unicodedata

from busbridge.files.characters import visible

MAX_CHARACTERS = 20_000
_HIDDEN = re.compile(r"<(script|style)\b.*?(?:</\1\s*>|$)|<!--.*?(?:-->|$)", re.I | re.S)
_BREAK = re.compile(r"</?(?:p|br|div|li|ul|ol|tr|h[1-6])\b[^<>]*>", re.I)
_TAG = re.compile(r"</?[a-z][a-z0-9]+(?:\s[^<>]*)?/?>|</?[abiups](?:\s[^<>]*)?>|</[A-Z]>|<[A-Z]{2,}\b[^<>]*>")


def plain_text(text: str) -> str:
    """Lines are kept, as they separate statements. `<6>` and `<F>` are New York's trains, not tags."""
    text = text[:MAX_CHARACTERS]
    if "&lt;" in text:
        text = html.unescape(text)
    text = html.unescape(_TAG.sub("", _BREAK.sub("\n", _HIDDEN.sub("", text))))
    lines = (" ".join(visible(line).split()) for line in text.splitlines())
    return unicodedata.normalize("NFC", "\n".join(line for line in lines if line))
