"""A plan's words claim no more than its figures show."""

from datetime import timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from busbridge.dispatch.fleet.units import Order
from busbridge.messages.clock import zone_with_offset
from busbridge.messages.plan.forecast import Outlook
from busbridge.messages.wording.forecast import in_words
from busbridge.messages.wording.summary import summary
from busbridge.planning.reporting import assignments
from tests.support.invented_plan import AT, ZONE, invented_forecast, invented_plan

MADRID = ZoneInfo(ZONE)


def said(median_min=20, late_min=30, **figures):
    """The invented forecast's last ending is after 30 minutes, at 08:30."""
    outlook = Outlook(since=AT, soon_min=10, median_min=median_min, late_min=late_min, text="")
    names = {station: station for station in "BE"}
    plan = invented_plan(forecast=invented_forecast(AT, names) | {"outlook": outlook} | figures)
    return summary(plan, MADRID, planned=False), in_words(plan.forecast, MADRID).text


@pytest.mark.parametrize(
    ("median_min", "late_min", "in_summary", "in_text"),
    [
        (30, 30, ". Riders lose", "Until trains return, expect 500"),
        (20, 90, ". Riders lose", "Until trains return, counting no further than 08:30, expect 500"),
        (2280, 2280, ". Up to 08:30, riders lose", "The forecast ends at 08:30. Up to then, expect 500"),
    ],
)
def test_figures_say_what_time_they_cover(median_min, late_min, in_summary, in_text):
    brief, text = said(median_min, late_min)
    assert in_summary in brief
    assert in_text in text


def test_riders_who_give_up_come_after_what_the_buses_save():
    effect = "lose 12 min each, against 30 with no buses. Those who queue wait 11 min; 60 get no bus in time."
    assert effect in said()[0]
    assert "lose 29.6 min each, against 30.0 with no buses" in said(delay_min=14_800)[0]


def test_the_first_bus_is_timed_by_its_departure():
    assert said()[1].startswith("The first bus leaves at 08:10; the chance that trains are back")


def test_a_provisional_plan_with_no_lines_does_not_refuse_buses():
    plan = invented_plan(lines=[], assignments=[], buses=0, provisional=True, no_bus_reason="Not yet.")
    assert summary(plan, MADRID, planned=False).startswith("No orders yet.")


@pytest.mark.parametrize(
    ("direction", "outbound_from", "inbound_from", "then"),
    [
        ("outbound", None, "E", "E to B, and back empty"),
        ("inbound", "B", None, "B to E, and back empty"),
        ("outbound", None, "D", "empty to D, load for B"),
        ("outbound", "B", None, "empty to B, load for E"),
        ("outbound", "C", "E", "E to B; empty to C, load for E"),
    ],
)
def test_no_bus_is_sent_empty_to_where_it_stands(direction, outbound_from, inbound_from, then):
    names = {stop: stop for stop in "BCDE"}
    line, order = (
        invented_plan(names=names).lines[0],
        Order("local", direction, "C", outbound_from, inbound_from),
    )
    assert assignments._in_words(order, line, names, False).endswith(f"again and again: {then}.")


@pytest.mark.parametrize("hours", [-4, 1, 5.5, 5.75, 10.5, -3.5, 8.75, -9.5, 13.75])
def test_an_outage_files_tables_keep_its_clock(hours):
    name = zone_with_offset(AT.astimezone(timezone(timedelta(hours=hours))))
    assert AT.astimezone(ZoneInfo(name)).utcoffset() == timedelta(hours=hours)
