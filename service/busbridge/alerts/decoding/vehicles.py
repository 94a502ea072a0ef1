"""This module decodes a FeedMessage of vehicle positions, in any form that alerts come in."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

from google.protobuf.message import DecodeError
from google.transit import gtfs_realtime_pb2

from busbridge.alerts.decoding.envelope import open_feed, refusing
from busbridge.alerts.decoding.fields import Fields, identifier, integer, posix_s, spelled_alike
from busbridge.alerts.decoding.protobuf import DAMAGED
from busbridge.errors import InputError
from busbridge.settings.alerts import AlertSettings

_DEFAULTS = AlertSettings()
_LONGEST_NAME = 200
_DECIMALS = 6
"""A tenth of a metre. The binary form holds single precision, whose further digits are noise."""
_RELATIONSHIPS = {
    number: name for name, number in gtfs_realtime_pb2.TripDescriptor.ScheduleRelationship.items()
}


class VehiclePosition(NamedTuple):
    """A vehicle position is one report as given: its place may be off the globe, or its time to come."""

    id: str
    """The vehicle's, else its label, else the entity's."""
    lat: float
    lon: float
    at: datetime | None = None
    """When it was there, else the time in the header."""
    label: str | None = None
    trip_id: str | None = None
    route_id: str | None = None
    direction_id: int | None = None
    start_date: str | None = None
    start_time: str | None = None
    """These two tell apart the runs of one trip, and are as GTFS writes them."""
    stop_id: str | None = None
    stop_sequence: int | None = None
    """Of the stop that it is at or makes for."""
    schedule_relationship: str | None = None
    """Of its trip, by the specification's name, such as CANCELED or ADDED. None: as scheduled."""

    @property
    def trip_is_cancelled(self) -> bool:
        return self.schedule_relationship in ("CANCELED", "DELETED")


@dataclass(frozen=True)
class VehicleSnapshot:
    """A vehicle snapshot is one FeedMessage of vehicle positions."""

    timestamp: datetime | None
    vehicles: tuple[VehiclePosition, ...]
    unplaced: int = 0
    """Vehicles left out, as they have no name or no place, or cannot be read."""


def decode_vehicles(data: bytes, source: object, settings: AlertSettings = _DEFAULTS) -> VehicleSnapshot:
    """Raises InputError and nothing else. One vehicle's fault does not hide the others."""
    with refusing(source):
        header, entities = open_feed(data, source, settings)
        timestamp = _moment(header.get("timestamp"))
        read = [(_from_binary if isinstance(raw, bytes) else _from_json)(raw, timestamp) for raw in entities]
    if read and not settings.mixed_feed and all(each == "other" for each in read):
        raise InputError(source, "holds alerts or trip updates, not vehicles (see alerts.mixed_feed)")
    vehicles = tuple(each for each in read if isinstance(each, VehiclePosition))
    if not vehicles and "unplaced" in read and not isinstance(entities[0], bytes):
        raise InputError(source, "none of its vehicles has an id and a position with latitude and longitude")
    return VehicleSnapshot(timestamp, vehicles, read.count("unplaced"))


def encode_vehicles(vehicles: Iterable[VehiclePosition], at: datetime) -> bytes:
    """A full snapshot in the binary form."""
    feed = gtfs_realtime_pb2.FeedMessage(
        header={"gtfs_realtime_version": "2.0", "timestamp": int(at.timestamp())}
    )
    for each in vehicles:
        names = ("trip_id", "route_id", "direction_id", "start_date", "start_time", "schedule_relationship")
        trip = {name: value for name in names if (value := getattr(each, name)) is not None}
        vehicle = {
            "vehicle": {"id": each.id, "label": each.label},
            "position": {"latitude": each.lat, "longitude": each.lon},
            "timestamp": int((each.at or at).timestamp()),
            "trip": trip or None,
            "stop_id": each.stop_id,
            "current_stop_sequence": each.stop_sequence,
        }
        feed.entity.add(id=each.id, vehicle=vehicle)
    return bytes(feed.SerializeToString())


def _from_binary(raw: bytes, timestamp: datetime | None) -> VehiclePosition | str:
    """Read field by field, as thousands come every few seconds."""
    try:
        entity = gtfs_realtime_pb2.FeedEntity.FromString(raw)
    except DecodeError as error:
        raise ValueError(DAMAGED) from error
    if entity.is_deleted or not entity.HasField("vehicle"):
        return "deleted" if entity.is_deleted else "other"
    vehicle = entity.vehicle
    trip, place, label = vehicle.trip, vehicle.position, _name(vehicle.vehicle.label)
    name = _name(vehicle.vehicle.id) or label or _name(entity.id)
    if not (name and place.HasField("latitude") and place.HasField("longitude")):
        return "unplaced"
    if not math.isfinite(place.latitude + place.longitude):
        return "unplaced"
    modified = trip.modified_trip  # A trip on a detour is named here alone.
    return VehiclePosition(
        name,
        round(place.latitude, _DECIMALS),
        round(place.longitude, _DECIMALS),
        _moment(vehicle.timestamp) or timestamp,
        label,
        _name(trip.trip_id or modified.affected_trip_id),
        _name(trip.route_id),
        trip.direction_id if trip.HasField("direction_id") else None,
        _name(trip.start_date or modified.start_date),
        _name(trip.start_time or modified.start_time),
        _name(vehicle.stop_id),
        vehicle.current_stop_sequence if vehicle.HasField("current_stop_sequence") else None,
        _RELATIONSHIPS[trip.schedule_relationship] if trip.schedule_relationship else None,
    )


def _from_json(raw: object, timestamp: datetime | None) -> VehiclePosition | str:
    try:
        entity = spelled_alike(raw, "the entity")
        if str(entity.get("isdeleted")).lower() in ("true", "1"):
            return "deleted"
        if not (vehicle := _part(entity, "vehicle") or _part(entity, "vehicleposition")):
            return "other"
        who, trip, place = _part(vehicle, "vehicle"), _part(vehicle, "trip"), _part(vehicle, "position")
        label, modified = _text(who, "label"), _part(trip, "modifiedtrip")
        name = _text(who, "id") or label or _text(entity, "id")
        lat, lon = float(place["latitude"]), float(place["longitude"])
        if not name or not math.isfinite(lat + lon):
            return "unplaced"
        return VehiclePosition(
            name,
            round(lat, _DECIMALS),
            round(lon, _DECIMALS),
            _moment(vehicle.get("timestamp")) or timestamp,
            label,
            _text(trip, "tripid") or _text(modified, "affectedtripid"),
            _text(trip, "routeid"),
            _count(trip.get("directionid")),
            _text(trip, "startdate") or _text(modified, "startdate"),
            _text(trip, "starttime") or _text(modified, "starttime"),
            _text(vehicle, "stopid"),
            _count(vehicle.get("currentstopsequence")),
            _relationship(trip.get("schedulerelationship")),
        )
    except (KeyError, TypeError, ValueError, OverflowError):
        return "unplaced"


def _part(fields: Fields, name: str) -> Fields:
    return spelled_alike(fields.get(name, {}), name)


def _text(fields: Fields, name: str) -> str | None:
    return _name(identifier(fields.get(name)) or "")


def _name(text: str | bytes) -> str | None:
    """Protobuf hands over bytes where a field is not UTF-8."""
    text = text.decode(errors="replace") if isinstance(text, bytes) else text
    return text.strip()[:_LONGEST_NAME] or None


def _relationship(value: object) -> str | None:
    """JSON gives it by name or by number."""
    said = str(value).strip().upper().replace("CANCELLED", "CANCELED")
    return next((name for n, name in _RELATIONSHIPS.items() if n and said in (name, str(n))), None)


def _count(value: object) -> int | None:
    number = integer(value, "a number")
    return number if number is not None and 0 <= number < 2**32 else None


def _moment(value: Any) -> datetime | None:
    seconds = posix_s(value)
    return datetime.fromtimestamp(seconds, UTC) if seconds else None
