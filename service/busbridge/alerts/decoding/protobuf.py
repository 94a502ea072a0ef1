"""This module parses a binary or text-format FeedMessage, with the MTA's Mercury extension."""

from functools import cache
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory, text_format
from google.protobuf.message import DecodeError
from google.transit import gtfs_realtime_pb2

DAMAGED = "a truncated or damaged binary FeedMessage"
# FeedEnvelope is FeedMessage with its entities left as bytes, to be counted and recognised before parsing.
_ADDITIONS = """
name: "busbridge.proto" package: "transit_realtime"
message_type { name: "MercuryAlert" field { name: "alert_type" number: 3 type: TYPE_BYTES } }
message_type {
  name: "FeedEnvelope"
  field { name: "header" number: 1 type: TYPE_MESSAGE type_name: ".transit_realtime.FeedHeader" }
  field { name: "entity" number: 2 type: TYPE_BYTES label: LABEL_REPEATED }
}
extension {
  name: "mercury_alert" number: 1001 extendee: ".transit_realtime.Alert"
  type: TYPE_MESSAGE type_name: ".transit_realtime.MercuryAlert" label: LABEL_OPTIONAL
}
"""


@cache
def _pool() -> Any:
    """A pool of our own, so that the extension is not forced on other users of the bindings."""
    pool = descriptor_pool.DescriptorPool()
    pool.AddSerializedFile(gtfs_realtime_pb2.DESCRIPTOR.serialized_pb)
    additions = text_format.Parse(_ADDITIONS, descriptor_pb2.FileDescriptorProto())
    additions.dependency.append(gtfs_realtime_pb2.DESCRIPTOR.name)
    pool.Add(additions)
    return pool


def _message(name: str) -> Any:
    return message_factory.GetMessageClass(_pool().FindMessageTypeByName(f"transit_realtime.{name}"))()


def from_binary(data: bytes) -> Any | None:
    """None if the bytes are not a FeedMessage. Almost any bytes parse, so the header is the test."""
    feed = _message("FeedEnvelope")
    try:
        feed.ParseFromString(data)
    except DecodeError:
        return None
    return feed if feed.header.HasField("gtfs_realtime_version") or feed.header.timestamp else None


def from_text(text: str) -> Any:
    feed = _message("FeedMessage")
    try:
        text_format.Parse(
            text, feed, allow_unknown_extension=True, allow_unknown_field=True, descriptor_pool=_pool()
        )
    except Exception as error:  # The parser lets several other errors through beside its ParseError.
        raise ValueError(f"broken protobuf text format: {str(error)[:120]}") from error
    envelope = from_binary(feed.SerializePartialToString())
    if envelope is None:
        raise ValueError("protobuf text format without a header")
    return envelope


def entity_fields(data: bytes) -> dict[str, Any]:
    entity = _message("FeedEntity")
    try:
        entity.ParseFromString(data)
    except DecodeError as error:
        raise ValueError(DAMAGED) from error
    return fields(entity)


def fields(message: Any) -> dict[str, Any]:
    """The fields that are present, shaped as in JSON. Several times quicker than MessageToDict."""
    found: dict[str, Any] = {}
    for field, value in message.ListFields():
        if field.message_type:
            value = [fields(item) for item in value] if field.is_repeated else fields(value)
        elif isinstance(value, bytes):
            value = value.decode(errors="replace")
        found[field.name] = value
    return found
