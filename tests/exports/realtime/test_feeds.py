from datetime import UTC, datetime, timedelta

import pytest
from google.transit.gtfs_realtime_pb2 import TripDescriptor

from busbridge.alerts.decoding.decode import decode_snapshot
from busbridge.dispatch.account.revising import account_of
from busbridge.dispatch.tracking.picture import Picture
from busbridge.exports.realtime.feeds import feed_message
from busbridge.messages.record import Signed
from busbridge.railway.gtfs.load import load_network
from tests.support import feeds, gtfs
from tests.support.bulletins import advice_at_b, bulletin
from tests.support.invented_plan import AT, ZONE, invented_plan
from tests.support.routed_plan import routed_plan

MINUTE = timedelta(minutes=1)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    """Loaded twice, so that the trips come from the cache."""
    tables = gtfs.tables(timezone=ZONE, platforms=True)
    tables["stops"] += [["Bn", "Gate Bn", 40.0005, -2.976, 0, ""]]
    folder = gtfs.write_tables(tmp_path_factory.mktemp("gtfs"), tables)
    load_network(folder)
    return load_network(folder)


def updates(*given, **how):
    """By trip id: its relationship, and the stops that are listed."""
    found = {}
    for entity in feed_message("trip-updates", bulletin(*given, **how)).entity:
        trip, stops = entity.trip_update.trip, [call.stop_id for call in entity.trip_update.stop_time_update]
        assert trip.trip_id not in found
        found[trip.trip_id] = (
            TripDescriptor.ScheduleRelationship.Name(trip.schedule_relationship),
            " ".join(stops),
        )
    return found


def buses(*given, **how):
    """The line and local departure of each."""
    found = feed_message("trip-updates", bulletin(*given, **how)).entity
    own = (entity.trip_update for entity in found if entity.id.startswith("busbridge:metro"))
    return sorted(f"{each.trip_properties.trip_short_name} {each.trip.start_time[:5]}" for each in own)


def closing(kind, stations, incident_id="metro-1", direction_id=None, **changes):
    closure = {"kind": kind, "route_ids": ["R"], "stations": list(stations), "direction_id": direction_id}
    return invented_plan(incident_id=incident_id, closures=[closure], lines=[], assignments=[], **changes)


def test_a_train_ends_at_the_gap_and_its_far_part_is_a_new_trip(network):
    found = updates(network, invented_plan())
    assert found["s0-0-490"] == ("SCHEDULED", "C-0 D-0 E-0 F-0 G-0")
    assert found["busbridge:s0-0-490:20260303:5"] == ("NEW", "E-0 F-0 G-0")
    assert "s0-0-660" in found and "s0-0-670" not in found


def test_two_incidents_give_a_train_one_update(network):
    found = updates(network, closing("segment_closed", "AB"), closing("station_closed", "E", "metro-2"))
    assert found["s0-0-490"] == ("CANCELED", "")
    assert found["busbridge:s0-0-490:20260303:2"] == ("NEW", "B-0 C-0 D-0 F-0 G-0")
    assert found["s0-1-490"] == ("SCHEDULED", "E-1 A-1")


def test_only_the_closed_direction_and_hours_are_cut(network):
    hours = {"closed_from": AT + 30 * MINUTE, "closed_until": AT + 60 * MINUTE}
    found = updates(network, closing("segment_closed", "BC", direction_id=0, **hours))
    assert [trip for trip in found if trip.startswith("s0")] == ["s0-0-510", "s0-0-520", "s0-0-530"]


def test_a_train_by_frequency_is_named_by_its_start_and_yesterdays_by_its_day(tmp_path):
    tables = gtfs.tables(
        [gtfs.Line("R", "A B C D", first="06:00", last="06:00", both_ways=False)], timezone=ZONE
    )
    tables["frequencies"] = [["trip_id", "start_time", "end_time", "headway_secs"]]
    tables["frequencies"] += [["s0-0-360", "23:00:00", "24:30:00", 1200]]
    plan = closing("segment_closed", "CD", at=datetime(2026, 3, 3, 23, 10, tzinfo=UTC))
    (entity,) = feed_message(
        "trip-updates", bulletin(load_network(gtfs.write_tables(tmp_path, tables)), plan)
    ).entity
    trip = entity.trip_update.trip
    assert (trip.trip_id, trip.start_date, trip.start_time) == ("s0-0-360", "20260303", "24:20:00")


def test_only_buses_that_have_been_called_are_promised(network):
    plan, first_wave = invented_plan(), ["A 08:10", "A 08:25", "B 08:12", "B 08:27"]
    assert buses(network, plan, after_min=0) == []
    assert buses(network, plan, after_min=14) == first_wave
    assert buses(network, plan, after_min=17) == sorted([*first_wave, "A 08:25", "A 08:40"])


def test_where_calls_are_marked_an_unmarked_one_is_not_presumed(network):
    plan = invented_plan()
    account = account_of([plan], AT).marked("metro-1", 1, ["201"], None, Signed(at=AT))
    assert buses(network, plan, account=account, after_min=0) == ["B 08:12", "B 08:27"]
    assert buses(network, plan, account=account, after_min=17) == ["B 08:12", "B 08:27"]


def test_a_bus_that_never_left_or_is_out_of_service_is_withdrawn(network):
    plan = invented_plan()
    assert buses(network, plan, picture=Picture(never_left={"101": "metro-1"})) == ["B 08:12", "B 08:27"]
    account = account_of([plan], AT).taking_out("201", Signed(at=AT), UTC)
    assert buses(network, plan, account=account) == ["A 08:10", "A 08:25"]


@pytest.mark.parametrize(
    ("settings", "route", "stops"), [({}, "R", "B-0 E-0"), ({"bus_route_id": "X"}, "X", "Bn E-0")]
)
def test_buses_call_only_at_stops_of_the_timetable(network, settings, route, stops):
    found = feed_message("trip-updates", bulletin(network, routed_plan(), **settings)).entity
    (update,) = [entity.trip_update for entity in found if ":B:outbound" in entity.id]
    assert (update.trip.route_id, " ".join(call.stop_id for call in update.stop_time_update)) == (
        route,
        stops,
    )


def advice(network, **how):
    found = feed_message("alerts", bulletin(network, invented_plan(advice=advice_at_b()), **how)).entity
    (alert,) = [entity.alert for entity in found if entity.id.endswith(":B")]
    return {each.language: each.text.splitlines() for each in alert.description_text.translation}


def test_the_advice_names_a_bus_only_once_it_is_called(network):
    assert advice(network, after_min=0)["en"][:2] == [
        "Station C: walk. Takes about 15 min.",
        "Station D, Station E: waiting for the train is probably quickest.",
    ]
    assert advice(network, languages=["de", "en"])["de"] == [
        "Station C, Station D: Ersatzbus A Richtung Station E. Dauer etwa 10–15 Min.",
        "Station E: Ersatzbus B Richtung Station E. Dauer etwa 15 Min.",
        "Weiter mit dem Zug ab Station E.",
    ]


@pytest.mark.parametrize("name", ["alerts", "trip-updates"])
def test_with_no_incident_the_feed_is_empty_and_whole(network, name):
    message = feed_message(name, bulletin(network))
    assert message.IsInitialized() and message.header.timestamp and not message.entity


def heard(*entities):
    return [alert.id for alert in decode_snapshot(feeds.feed(*entities), "test").alerts]


@pytest.mark.parametrize("language", ["en", "es", "fr", "de", "nl"])
def test_its_own_alerts_are_not_heard_whatever_their_ids_unless_reworded(network, language):
    message = feed_message("alerts", bulletin(network, invented_plan(), languages=[language]))
    assert len(message.entity) == 5 and not decode_snapshot(message.SerializeToString(), "test").alerts
    header = message.entity[0].alert.header_text.translation[0].text
    headers = {
        "same": header,
        "restyled": f"Service alert: <b>{header.upper()}</b>",
        "reworded": header.replace("Station E", "Station F"),
        "unmarked": header.partition("(")[0],
    }
    assert heard(*(feeds.alert(name, header=text) for name, text in headers.items())) == [
        "reworded",
        "unmarked",
    ]
