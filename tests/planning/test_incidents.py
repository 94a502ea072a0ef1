from datetime import timedelta

import pytest

from busbridge.alerts.closures.model import Closure, Period, Reading
from busbridge.alerts.closures.spells import spell_at
from busbridge.planning.incidents import incidents_at
from tests.planning.world import AT
from tests.support import gtfs
from tests.support.situations import closure


def hour(hours):
    return None if hours is None else AT + timedelta(hours=hours)


def reading(alert_id, route, stations, *periods, verdict="closure"):
    return Reading(
        alert_id=alert_id,
        verdict=verdict,
        reason="",
        closures=[Closure(kind="segment_closed", route_ids=[route], stations=list(stations))],
        periods=[Period(start=hour(start), end=hour(end)) for start, end in periods],
    )


def grouped(*readings, ahead=0):
    return [incident.alert_ids for incident in incidents_at("n", readings, AT, timedelta(hours=ahead))]


@pytest.mark.parametrize(
    ("route", "stations", "together"),
    [("R", "BCD", True), ("R", "CD", True), ("R", "DE", False), ("S", "PCQ", False), ("S", "BC", True)],
)
def test_closures_that_overlap_or_touch_are_one_incident(route, stations, together):
    expected = [("1", "2")] if together else [("1",), ("2",)]
    assert grouped(reading("1", "R", "ABC"), reading("2", route, stations)) == expected


@pytest.mark.parametrize(
    ("other", "incidents"),
    [
        (closure("D", kind="station_closed"), 1),
        (closure("D E F"), 1),
        (closure("E", kind="station_closed"), 2),
        (closure("D", "S", kind="station_closed"), 2),
    ],
)
def test_a_closed_station_joins_what_is_closed_next_to_it(tmp_path, other, incidents):
    network = gtfs.network(tmp_path, [gtfs.Line("R", "A B C D E F", 600), gtfs.Line("S", "P D Q", 600)])
    readings = [
        Reading(alert_id=id_, verdict="closure", reason="", closures=[each])
        for id_, each in (("1", closure("C", kind="station_closed")), ("2", other))
    ]
    assert len(incidents_at("n", readings, AT, network=network)) == incidents


def test_a_third_closure_joins_two_whatever_the_order():
    readings = [reading("1", "R", "AB"), reading("2", "R", "CD"), reading("3", "R", "BC")]
    assert grouped(*readings) == [("1", "2", "3")]
    assert incidents_at("n", readings, AT) == incidents_at("n", readings[::-1], AT)


def test_only_closures_in_force_or_soon_to_be_count():
    readings = [
        reading("past", "R", "AB", (-2, 0)),
        reading("now", "S", "CD", (0, 1)),
        reading("soon", "S", "DE", (1, 2)),
        reading("unsure", "T", "FG", verdict="review"),
    ]
    assert grouped(*readings) == [("now",)]
    assert grouped(*readings, ahead=1) == [("now",), ("soon",)]


@pytest.mark.parametrize(
    ("periods", "spell"),
    [
        ([(-30, -20), (-1, 1), (20, 30)], (-1, 1)),
        ([(1, 3), (-1, 1), (2, 5)], (-1, 5)),
        ([(None, -1), (-1, None)], (None, None)),
        ([(-5, -4), (3, 4)], None),
        ([(1, -1)], None),
    ],
)
def test_periods_that_meet_are_one_spell(periods, spell):
    expected = spell and Period(start=hour(spell[0]), end=hour(spell[1]))
    assert spell_at(reading("1", "R", "AB", *periods), AT) == expected
