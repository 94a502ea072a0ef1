"""This module reads bytes from disk, and text from bytes."""

import codecs
from itertools import takewhile
from pathlib import Path

from busbridge.errors import InputError, using_file

WESTERN_BYTES = "busbridge-western"
"""An error handler: a byte that is not UTF-8 is Windows-1252, which Western spreadsheets save."""
UNDECODABLE = "not readable as UTF-8, UTF-16 or Windows-1252 text; save it as UTF-8"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, at_most: int = -1) -> bytes:
    with using_file(path), path.open("rb") as file:
        return file.read(at_most)


def encoding_of(start: bytes) -> str:
    """By the byte-order mark, or the zero that UTF-16 has in every ASCII character; else UTF-8."""
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if marked is None and len(start) > 1 and (start[0] == 0) != (start[1] == 0):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return marked or "utf-8"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Western text has a few accents among its ASCII. Whole words of high bytes are some other code page."""
    if not isinstance(error, UnicodeDecodeError) or error.encoding != "utf-8":
        raise error
    if len(set(takewhile(lambda byte: byte > 127, error.object[error.start : error.start + 16]))) > 3:
        raise error
    return error.object[error.start : error.start + 1].decode("cp1252"), error.start + 1


codecs.register_error(WESTERN_BYTES, _as_western)


def decode_text(data: bytes, source: object) -> str:
    try:
        return data.decode(encoding_of(data), WESTERN_BYTES)
    except UnicodeDecodeError:
        raise InputError(source, UNDECODABLE) from None


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path), path)
