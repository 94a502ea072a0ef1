import gzip
import json
from datetime import UTC, datetime

import pytest
from google.protobuf import json_format, text_format
from google.transit import gtfs_realtime_pb2

from busbridge.alerts.decoding.vehicles import VehiclePosition, decode_vehicles, encode_vehicles
from busbridge.errors import InputError
from busbridge.settings.alerts import AlertSettings
from tests.support import feeds
from tests.support.shared import shared

AT = datetime(2026, 3, 3, 8, tzinfo=UTC)
VEHICLES = (
    VehiclePosition("y1", 40.5, -3.25, AT, "1", "t9", "47", 0, "20260303", "07:40:00", "s3", 0, "CANCELED"),
    VehiclePosition("007", 40.25, -3.5, AT.replace(minute=1)),
)
BINARY = encode_vehicles(VEHICLES, AT)
MESSAGE = gtfs_realtime_pb2.FeedMessage.FromString(BINARY)
CAMEL = json_format.MessageToJson(MESSAGE)
FORMS = {
    "binary": BINARY,
    "gzip": gzip.compress(BINARY),
    "text": text_format.MessageToBytes(MESSAGE),
    "camel": CAMEL.encode(),
    "snake": json_format.MessageToJson(MESSAGE, preserving_proto_field_name=True).encode(),
    "utf-16": CAMEL.encode("utf-16"),
    "envelope": json.dumps({"status": "OK", "response": json.loads(CAMEL)}).encode(),
}


def decoded(*entities):
    return decode_vehicles(
        json.dumps({"header": {"timestamp": AT.timestamp()}, "entity": entities}).encode(), ""
    )


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_positions(form):
    snapshot = decode_vehicles(FORMS[form], "feed")
    assert (snapshot.timestamp, snapshot.vehicles, snapshot.unplaced) == (AT, VEHICLES, 0)


def test_a_vehicle_falls_back_on_its_label_its_entity_and_the_headers_time():
    place = {"latitude": "40.5", "longitude": -3}
    snapshot = decoded(
        {"id": "e1", "vehicle": {"vehicle": {"label": 1789}, "position": place}},
        {"id": "e2", "vehicle": {"position": place, "timestamp": AT.timestamp() * 1000}},
    )
    assert [(each.id, each.lat, each.at) for each in snapshot.vehicles] == [
        ("1789", 40.5, AT),
        ("e2", 40.5, AT),
    ]


@pytest.mark.parametrize(
    ("said", "read"), [(3, "CANCELED"), ("Cancelled", "CANCELED"), ("SCHEDULED", None), (0, None), ([], None)]
)
def test_a_trips_standing_is_read_by_name_or_number(said, read):
    vehicle = {"position": {"latitude": 1, "longitude": 2}, "trip": {"scheduleRelationship": said}}
    assert decoded({"id": "e", "vehicle": vehicle}).vehicles[0].schedule_relationship == read


def test_a_trip_on_a_detour_is_the_trip_that_it_modifies():
    trip = {"modified_trip": {"affected_trip_id": "t9", "start_time": "07:40:00"}}
    entity = {"id": "e", "vehicle": {"position": {"latitude": 1, "longitude": 2}, "trip": trip}}
    binary = gtfs_realtime_pb2.FeedMessage(header=MESSAGE.header, entity=[entity]).SerializeToString()
    (vehicle,) = decoded(entity).vehicles
    assert (vehicle.trip_id, vehicle.start_time) == ("t9", "07:40:00")
    assert decode_vehicles(binary, "").vehicles == (vehicle,)


def test_one_bad_vehicle_does_not_hide_the_others():
    places = [
        {"latitude": "north", "longitude": 1},
        {"latitude": "NaN", "longitude": 1},
        {"longitude": 1},
        [],
    ]
    entities = [{"id": "bad", "vehicle": {"position": place}} for place in places]
    snapshot = decoded(*entities, 7, {"id": "good", "vehicle": {"position": {"latitude": 1, "longitude": 2}}})
    assert ([each.id for each in snapshot.vehicles], snapshot.unplaced) == (["good"], 5)
    with pytest.raises(InputError, match="none of its vehicles"):
        decoded(*entities)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (BINARY[:-9], "truncated"),
        (b"<html>", "HTML"),
        (feeds.feed(feeds.alert("1")), "not vehicles"),
    ],
)
def test_what_is_no_feed_of_vehicles_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        decode_vehicles(data, "feed")


def test_a_mixed_feed_may_hold_no_vehicle():
    assert decode_vehicles(feeds.feed(feeds.alert("1")), "", AlertSettings(mixed_feed=True)).vehicles == ()


@pytest.mark.parametrize(
    ("name", "lat"),
    [
        ("halifax/vehicles.pb", 44.7),
        ("mbta/vehicles_2022-07-05T1235Z.json.gz", 42.3),
        ("mbta/vehicles_2022-11-16T1613Z.pb", 42.3),
    ],
)
def test_real_captures(name, lat):
    snapshot = decode_vehicles(shared(f"data/vehicles/{name}").read_bytes(), name)
    assert len({each.id for each in snapshot.vehicles}) == len(snapshot.vehicles) > 280
    assert all(abs(each.lat - lat) < 1 and each.at for each in snapshot.vehicles)
    assert sum(bool(each.trip_id and each.route_id) for each in snapshot.vehicles) > 280
