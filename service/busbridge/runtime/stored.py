"""A network's state as bytes: JSON with a version, gzipped."""

import gzip
import json
import zlib

from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.runtime.lifecycle.state import State

VERSION = State.model_fields["version"].default


def pack(state: State) -> bytes:
    return gzip.compress(state.model_dump_json().encode(), compresslevel=3, mtime=0)


def unpack(data: bytes, source: object) -> State:
    try:
        text = gzip.decompress(data)
        stored_version = json.loads(text)["version"]
    except (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError) as error:
        raise InputError(source, "the stored state is damaged; it has been left as it is") from error
    if stored_version != VERSION:
        raise InputError(
            source,
            f"the stored state has version {stored_version!r:.20} and this release reads version {VERSION}; "
            "it has been left as it is",
        )
    return parse_document(State, text, source)
