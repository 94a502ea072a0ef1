"""This module turns a network's state into bytes and back: JSON with a version, gzipped."""

import gzip
import json
import zlib
from collections.abc import Sequence

from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.runtime.lifecycle.migration import from_version_1
from busbridge.runtime.lifecycle.state import State

VERSION = State.model_fields["version"].default
_DAMAGED = "the stored state is damaged; it has been left as it is"


class Packer:
    """A packer turns each new state into bytes, and packs again only what has changed.

    Every snapshot changes the state, but seldom the megabytes of plans and records in it. So each table of
    the state is a gzip member of its own, used again until it changes. Members that are joined read as one.
    """

    def __init__(self) -> None:
        self._members: dict[str, tuple[Sequence[object], bytes]] = {}

    def pack(self, state: State) -> bytes:
        tables: dict[str, Sequence[object]]
        tables = {name: [*part.items()] for name, part in state if part and type(part) is dict}
        tables["account"] = [state.account]
        self._members = {name: (rows, self._member(state, name, rows)) for name, rows in tables.items()}
        rest = state.model_dump_json(exclude=set(tables))
        return b"".join([_zipped(rest[:-1]), *(data for _, data in self._members.values()), _zipped("}")])

    def _member(self, state: State, name: str, rows: Sequence[object]) -> bytes:
        before, data = self._members.get(name, (None, b""))
        return data if rows == before else _zipped(f",{state.model_dump_json(include={name})[1:-1]}")


def unpack(data: bytes, source: object) -> State:
    try:
        text = gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(source, _DAMAGED) from error
    try:
        state = parse_document(State, text, source)
    except InputError:
        if _version_of(text, source) == 1:
            return from_version_1(text, source)
        raise
    if "version" not in state.model_fields_set:
        raise InputError(source, _DAMAGED)
    return state


def _version_of(text: bytes, source: object) -> object:
    """Raises InputError unless this release reads it."""
    try:
        stored_version = json.loads(text)["version"]
    except (ValueError, LookupError, TypeError) as error:
        raise InputError(source, _DAMAGED) from error
    if stored_version not in (1, VERSION):
        raise InputError(
            source,
            f"the stored state has version {stored_version!r:.20} and this release reads 1 and {VERSION}; "
            "it has been left as it is",
        )
    return stored_version


def _zipped(text: str) -> bytes:
    return gzip.compress(text.encode(), compresslevel=3, mtime=0)
