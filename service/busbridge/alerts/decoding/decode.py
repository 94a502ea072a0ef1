"""This module decodes a FeedMessage of alerts into a Snapshot."""

import json
import zlib
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from busbridge.alerts.decoding import protobuf
from busbridge.alerts.decoding.entity import read_alert
from busbridge.alerts.decoding.envelope import open_feed, refusing
from busbridge.alerts.decoding.fields import identifier, posix_s, spelled_alike, strangers
from busbridge.alerts.decoding.model import Alert, Snapshot
from busbridge.alerts.decoding.own import is_own
from busbridge.errors import InputError
from busbridge.files.text import read_bytes
from busbridge.settings.alerts import AlertSettings

_DEFAULTS = AlertSettings()
_OTHER_KINDS = {"tripupdate", "vehicle", "shape", "stop", "tripmodifications"}
_LARGEST_REMEMBERED = 32_768


class _Entity(NamedTuple):
    id: str
    deleted: bool
    alert: Alert | None
    """None for a trip update, a vehicle and the like."""


def decode_snapshot(data: bytes, source: object, settings: AlertSettings = _DEFAULTS) -> Snapshot:
    """Raises InputError and nothing else. What cannot be read is never an empty snapshot.

    The service's own alerts for riders are left out, so an agency's feed reads the same with them as without.
    """
    with refusing(source):
        header, raw_entities = open_feed(data, source, settings)
        entities = list(_entities(raw_entities, settings))
        timestamp_s = posix_s(header.get("timestamp"))
    if (
        entities
        and not settings.mixed_feed
        and not any(entity.alert or entity.deleted for entity in entities)
    ):
        raise InputError(source, "holds trip updates or vehicles, not alerts (see alerts.mixed_feed)")
    return Snapshot(
        timestamp=datetime.fromtimestamp(timestamp_s, UTC) if timestamp_s else None,
        differential=str(header.get("incrementality")).upper() in ("1", "DIFFERENTIAL"),
        alerts=tuple(e.alert for e in entities if e.alert and not e.deleted and not is_own(e.alert)),
        deleted=tuple(entity.id for entity in entities if entity.deleted),
    )


def read_snapshot(path: Path, settings: AlertSettings = _DEFAULTS) -> Snapshot:
    """Reads no more of a file than it takes to see that it is too large."""
    return decode_snapshot(read_bytes(path, int(settings.max_record_mb * 1e6) + 1), path, settings)


def _entities(raw_entities: Sequence[Any], settings: AlertSettings) -> Iterator[_Entity]:
    parts = 0
    for raw in raw_entities:
        content = raw if isinstance(raw, bytes) else json.dumps(raw)
        if len(content) > settings.max_entity_mb * 1e6:
            raise ValueError(f"an entity is larger than alerts.max_entity_mb ({settings.max_entity_mb:g} MB)")
        # Most entities are the same as 30 seconds ago, so each is remembered by its content.
        read = _read_entity if len(content) <= _LARGEST_REMEMBERED else _read_entity.__wrapped__
        entity = read(content, settings.languages)
        parts += len(entity.alert.periods_s) + len(entity.alert.selectors) if entity.alert else 0
        if parts > settings.max_parts:
            raise ValueError(f"its periods and selectors exceed alerts.max_parts ({settings.max_parts})")
        yield entity


@lru_cache(maxsize=2048)
def _read_entity(content: bytes | str, languages: tuple[str, ...]) -> _Entity:
    given = protobuf.entity_fields(content) if isinstance(content, bytes) else json.loads(content)
    entity_id = f"unnamed-{zlib.crc32(content if isinstance(content, bytes) else content.encode()):08x}"
    try:
        fields = spelled_alike(given, "the entity")
        entity_id = identifier(fields.get("id")) or entity_id
    except ValueError as error:
        return _Entity(entity_id, False, Alert(entity_id, fault=str(error)))
    deleted = str(fields.get("isdeleted")).lower() in ("true", "1")
    if "alert" in fields:
        return _Entity(entity_id, deleted, read_alert(entity_id, fields["alert"], languages))
    if deleted or fields.keys() & _OTHER_KINDS:
        return _Entity(entity_id, deleted, None)
    unknown = strangers(given, {"id", "isdeleted"})
    fault = "the entity holds no alert" + (f", but {unknown}" if unknown else "")
    return _Entity(entity_id, False, Alert(entity_id, fault=fault))
