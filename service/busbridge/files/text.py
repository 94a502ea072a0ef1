"""Bytes from disk, and text from bytes."""

import codecs
from pathlib import Path

from busbridge.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, at_most: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(at_most)
    except OSError as error:
        raise InputError(path, error.strerror or str(error)) from error


def likely_encodings(start: bytes) -> list[str]:
    """Follow a byte-order mark; else take UTF-8; else Windows-1252, which Western spreadsheets save."""
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    if marked is None and len(start) > 1 and (start[0] == 0) != (start[1] == 0):
        marked = "utf-16-be" if start[0] == 0 else "utf-16-le"
    return [marked] if marked else ["utf-8", "cp1252"]


def undecodable(source: object, encodings: list[str]) -> InputError:
    return InputError(source, f"not readable as {' or '.join(encodings)} text; save it as UTF-8")


def decode_text(data: bytes, source: object) -> str:
    encodings = likely_encodings(data)
    for encoding in encodings:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise undecodable(source, encodings)


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path), path)
