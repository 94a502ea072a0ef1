"""Builds invented GTFS-realtime alert feeds."""

from datetime import datetime

from google.protobuf import json_format
from google.transit import gtfs_realtime_pb2


def alert(alert_id="1", *, route="R", stops=(), effect="NO_SERVICE", header="", description="", **more):
    """An entity, as JSON. With the defaults and `stops="C D"`, C and D are closed: B to E has no trains.

    `start` and `end` (datetimes or POSIX seconds) give one period and `periods` several; `direction` narrows
    the selectors and `selectors` replaces them. Anything else becomes a field of the alert as it is.
    """
    stops = stops.split() if isinstance(stops, str) else stops
    common = _present(route_id=route, direction_id=more.pop("direction", None))
    selectors = more.pop("selectors", [{**common, "stop_id": stop} for stop in stops] or [common])
    one_period = (more.pop("start", None), more.pop("end", None))
    periods = more.pop("periods", [one_period] if any(one_period) else [])
    fields = _present(
        informed_entity=selectors,
        effect=effect,
        active_period=[_present(start=_posix(start), end=_posix(end)) for start, end in periods],
        header_text=_translated(header),
        description_text=_translated(description),
    )
    return {"id": alert_id, "alert": fields | more}


def deleted(alert_id):
    return {"id": alert_id, "is_deleted": True}


def feed_json(*entities, timestamp=None, differential=False):
    header = _present(
        gtfs_realtime_version="2.0",
        incrementality="DIFFERENTIAL" if differential else "FULL_DATASET",
        timestamp=_posix(timestamp),
    )
    return {"header": header, "entity": list(entities)}


def feed_message(*entities, **header):
    return json_format.ParseDict(feed_json(*entities, **header), gtfs_realtime_pb2.FeedMessage())


def feed(*entities, **header):
    """A binary FeedMessage. Takes `timestamp` and `differential`; with no entities it is an all-clear."""
    return feed_message(*entities, **header).SerializeToString()


def _present(**fields):
    return {name: value for name, value in fields.items() if value is not None}


def _posix(moment):
    return int(moment.timestamp()) if isinstance(moment, datetime) else moment


def _translated(text):
    return {"translation": [{"text": text, "language": "en"}]} if text else None
