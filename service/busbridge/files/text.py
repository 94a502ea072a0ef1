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


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(path, error.strerror or str(error)) from error


def decode_text(data: bytes, source: object) -> str:
    """Follow a byte-order mark; else take UTF-8; else Windows-1252, which Western spreadsheets save."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    for encoding in [marked] if marked else ["utf-8", "cp1252"]:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise InputError(source, f"not readable as {marked or 'UTF-8 or Windows-1252'} text; save it as UTF-8")


def read_text(path: Path) -> str:
    return decode_text(read_bytes(path), path)
