"""This module unpacks a FeedMessage, in any form that agencies serve, into header and entities."""

import gzip
import io
import json
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from busbridge.alerts.decoding import protobuf
from busbridge.alerts.decoding.fields import Fields, listed, spelled_alike, strangers
from busbridge.errors import InputError
from busbridge.files.text import decode_text
from busbridge.settings.alerts import AlertSettings

_GZIP = b"\x1f\x8b"
_TEXT_FORMAT = re.compile(r"^[ \t]*(?:header|entity)[ \t]*:?\s?[{<]", re.M)
_OBJECTS_IN_AN_ALERT = 25
_DEEPEST_ENVELOPE = 4


@contextmanager
def refusing(source: object) -> Iterator[None]:
    """Around `open_feed` and the reading of what it gives, so that only InputError comes out."""
    try:
        yield
    except InputError:
        raise
    except RecursionError as error:
        raise InputError(source, "nested too deeply to be a FeedMessage") from error
    except ValueError as error:
        raise InputError(source, str(error)) from error


def open_feed(data: bytes, source: object, settings: AlertSettings) -> tuple[Fields, Sequence[Any]]:
    """Each entity is bytes, or what JSON gave. Raises ValueError, or RecursionError."""
    header, entities = _parse(_unpacked(data, settings), source, settings)
    if len(entities) > settings.max_entities:
        raise ValueError(f"{len(entities)} entities exceed alerts.max_entities ({settings.max_entities})")
    return header, entities


def _unpacked(data: bytes, settings: AlertSettings) -> bytes:
    if len(data) > settings.max_record_mb * 1e6:
        raise ValueError(f"larger than alerts.max_record_mb ({settings.max_record_mb:g} MB)")
    limit = int(settings.max_unzipped_mb * 1e6)
    # Twice, as a web server may compress a file that is compressed already.
    for _ in range(2):
        if data.startswith(_GZIP):
            try:
                data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
            except (OSError, EOFError, zlib.error) as error:
                raise ValueError(f"truncated or damaged gzip ({error})") from error
            if len(data) > limit:
                raise ValueError(
                    f"unpacks to more than alerts.max_unzipped_mb ({settings.max_unzipped_mb:g} MB)"
                )
    if not data.strip():
        raise ValueError("empty, which is not an all-clear: a feed with no alerts still has a header")
    return data


def _parse(data: bytes, source: object, settings: AlertSettings) -> tuple[Fields, Sequence[Any]]:
    feed = protobuf.from_binary(data)
    if feed is None:
        if re.match(rb"\n.\n[\x01-\x08]\d", data, re.S):
            raise ValueError(protobuf.DAMAGED)
        text = _as_text(data, source)
        # Counting braces is far quicker than building what they hold.
        if text.count("{") > settings.max_parts + _OBJECTS_IN_AN_ALERT * settings.max_entities:
            raise ValueError("holds more than alerts.max_entities and alerts.max_parts allow")
        if text.startswith(("{", "[")):
            return _from_json(text)
        if text.startswith("<"):
            raise ValueError("an HTML or XML page, not a FeedMessage; the server may have sent an error page")
        if not _TEXT_FORMAT.search(text[:100_000]):
            raise ValueError(f"not a GTFS-realtime FeedMessage; it starts {text[:40]!r}")
        if len(text) > settings.max_text_format_mb * 1e6:
            raise ValueError(f"larger than alerts.max_text_format_mb ({settings.max_text_format_mb:g} MB)")
        feed = protobuf.from_text(text)
    return spelled_alike(protobuf.fields(feed.header), "the header"), feed.entity


def _as_text(data: bytes, source: object) -> str:
    try:
        text = decode_text(data, source)
    except InputError:
        raise ValueError("not a GTFS-realtime FeedMessage in binary, JSON or text format") from None
    return re.sub(r"\r\n?", "\n", text).lstrip("\ufeff").strip().removesuffix("\x1a")


def _from_json(text: str) -> tuple[Fields, Sequence[Any]]:
    try:
        given = _unwrapped(json.loads(text, strict=False))
    except json.JSONDecodeError as error:
        raise ValueError(f"truncated or broken JSON: {error}") from error
    feed = spelled_alike(given, "the JSON")
    header = spelled_alike(feed.get("header", {}), "the header")
    entities = listed(feed.get("entity"))
    # Only a true header with nothing beside it can say "no alerts"; an API's error reply cannot.
    unknown = strangers({name: item for name, item in given.items() if item}, {"header", "entity"})
    if not entities and (unknown or not header.keys() & {"gtfsrealtimeversion", "timestamp"}):
        what = f"it has {unknown} in place of entities" if unknown else "it has no header"
        raise ValueError(f"JSON, but not a FeedMessage: {what}; it starts {text[:60]!a}")
    if more := strangers(given, {"header", "entity"}, "^(next(page|cursor|url|link)?(token)?|alerts?)$"):
        raise ValueError(f"its entities are only a part of the feed: it also has {more}")
    return header, entities


def _unwrapped(value: Any) -> Any:
    """The one FeedMessage inside an API's envelope, such as `{"response": ...}`, else the value itself."""
    level = [value]
    for _ in range(_DEEPEST_ENVELOPE):
        objects = [item for item in level if isinstance(item, dict)]
        feeds = [item for item in objects if {"header", "entity"} & spelled_alike(item, "").keys()]
        if len(feeds) > 1:
            raise ValueError(f"JSON with {len(feeds)} FeedMessages in it, not one")
        if feeds and feeds[0] is not value and not spelled_alike(feeds[0], "").get("entity"):
            # An envelope may say that the request failed, and then its empty feed is no all-clear.
            return value if _tells_of_failure(value) else feeds[0]
        if feeds:
            return feeds[0]
        level = [
            inner
            for item in level
            if isinstance(item, dict | list)
            for inner in (item.values() if isinstance(item, dict) else item)
        ]
    return value


def _tells_of_failure(envelope: object) -> bool:
    fields = spelled_alike(envelope, "") if isinstance(envelope, dict) else {}
    status = str(fields.get("status", fields.get("success", "ok"))).lower()
    return bool(fields.get("error") or fields.get("errors")) or status not in ("ok", "success", "true", "200")
