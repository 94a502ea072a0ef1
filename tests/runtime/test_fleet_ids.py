from datetime import timedelta

import pytest

from busbridge.alerts.decoding.vehicles import VehiclePosition
from busbridge.runtime.positions.fleet_ids import FleetIds
from tests.support.invented_plan import AT


def recognised(feed, fleet, ids=None, at=AT):
    """A vehicle is written `id` or `id=label`."""
    names = (each.partition("=") for each in feed.split())
    positions = [VehiclePosition(id_, 40, -3, label=label or None) for id_, _, label in names]
    after = (ids or FleetIds()).labelled(positions, set(fleet.split()), at)
    return {new.id: new.label for old, new in zip(positions, after, strict=True) if new != old}


@pytest.mark.parametrize(
    ("feed", "fleet", "found"),
    [
        ("41|700 42|701 41|9", "700 701", {"41|700": "700", "42|701": "701"}),
        ("0513 514", "513 0514", {"0513": "513", "514": "0514"}),
        ("y0695 y0696 R-1", "695 1", {"y0695": "695"}),
        ("a9=0780 b7=Centre", "780", {"a9": "780"}),
        ("1:north-1", "North-1", {"1:north-1": "North-1"}),
        ("700", "NYCT_700", {"700": "NYCT_700"}),
        ("0700 42|700", "700", {"0700": "700"}),
    ],
)
def test_a_bus_is_recognised_under_a_prefix_or_leading_zeros(feed, fleet, found):
    assert recognised(feed, fleet) == found


@pytest.mark.parametrize(
    ("feed", "fleet"),
    [
        ("41|700 42|700 42|701", "700 701"),
        ("700 42|700", "700"),
        ("42|700", "41|700"),
        ("T5 100 101", "5"),
        ("1 South-1", "North-1"),
        ("07", "7 007"),
        ("1700 7000", "700"),
        ("41|700=701", "700 701"),
        ("41|700=0701", "700 701"),
        ("", "700"),
    ],
)
def test_nothing_is_matched_that_may_be_another_vehicle(feed, fleet):
    assert recognised(feed, fleet) == {}


def test_a_vehicle_of_an_earlier_snapshot_counts_for_two_hours():
    ids = FleetIds()
    recognised("42|700", "700", ids)
    assert recognised("41|700", "700", ids, AT + timedelta(hours=1)) == {}
    assert recognised("41|700", "700", ids, AT + timedelta(hours=3)) == {"41|700": "700"}
