"""An incident that ends and comes back, and the buses that it let go."""

import pytest

from busbridge.dispatch.account.entries import HOME_WITHIN
from busbridge.messages.commands import PassOn, SetBuses
from busbridge.runtime.lifecycle.rules.retention import MOST_RESUMABLE
from tests.support.lifecycle import FLEET, OTHER, Room, minute, reading

OUTAGE = reading("1", "BCD")
ELSEWHERE = reading("9", "WXY")


def buses(plan):
    return {order.bus_id for order in plan.assignments}


def stood_down(room):
    return {bus_id for bus_id, entry in room.state.account.entries.items() if entry.stood_down_at}


def letters(room):
    return {line.code for _, line in room.state.account.lines_on_show(room.now)}


@pytest.mark.parametrize("back", [OUTAGE, reading("2", "BCD"), reading("1", "BCDE")])
def test_it_is_ended_at_once_and_resumes_from_its_last_plan(back):
    room = Room()
    (plan,) = room.planned(OUTAGE)
    room.hear(OTHER)
    assert not room.active
    room.restart()
    room.wait(minutes=14)
    room.hear(back)
    assert (room.request.previous, room.request.settled) == ({plan.incident_id: plan}, frozenset())
    room.solve()
    (again,) = room.active
    assert (again.incident_id, again.revision, buses(again)) == (plan.incident_id, 3, buses(plan))
    assert "The stand-down is cancelled." in again.changes
    assert not stood_down(room)


def test_a_final_plan_that_differs_from_the_provisional_one_repeats_that_the_stand_down_is_cancelled():
    room = Room()
    room.planned(OUTAGE)
    room.hear(OTHER)
    room.hear(OUTAGE)
    room.solve(provisional=True)
    room.command(SetBuses(buses=FLEET - 1))
    room.solve()
    (final,) = room.active
    assert final.changes[:2] == ("The closure is in force again.", "The stand-down is cancelled.")
    assert final.changes[-1].startswith("Release 1 bus")
    room.command(SetBuses(buses=FLEET))
    room.solve()
    assert "The stand-down is cancelled." not in room.active[0].changes


@pytest.mark.parametrize(
    ("away_min", "back"),
    [(15, OUTAGE), (1, reading("1", "BCD", spells=[(50, 90)])), (1, reading("2", "DEF"))],
    ids=["too late", "a later spell", "the next stretch"],
)
def test_another_outage_starts_afresh(away_min, back):
    room = Room()
    room.planned(OUTAGE)
    room.hear(OTHER)
    room.wait(minutes=away_min)
    room.hear(back)
    assert room.request.previous == {}
    assert len(stood_down(room)) == FLEET


def test_it_does_not_resume_with_a_bus_or_a_letter_that_another_incident_has_taken():
    room = Room()
    (plan,) = room.planned(OUTAGE)
    room.command(SetBuses(buses=2))
    (other,) = room.planned(ELSEWHERE)
    room.hear(OUTAGE, ELSEWHERE)
    resumed = room.request.previous[plan.incident_id]
    assert buses(resumed) == buses(plan) - buses(other)
    assert [(line.buses, line.code) for line in resumed.lines] == [(FLEET - 2, "")]


def test_buses_that_a_revision_lets_go_are_remembered_until_they_are_home():
    room = Room()
    (before,) = room.planned(OUTAGE)
    room.command(SetBuses(buses=2))
    room.solve()
    room.restart()
    room.command(SetBuses(buses=5))
    assert stood_down(room) == buses(before) - buses(room.active[0])
    room.solve()
    assert len(stood_down(room)) == 1
    room.command(PassOn(incident_id=before.incident_id, revision=3, bus_ids=stood_down(room)))
    room.wait(minutes=1, seconds=HOME_WITHIN.total_seconds())
    assert not stood_down(room)


def test_a_feed_that_churns_leaves_few_plans_in_the_state():
    room = Room()
    for number in range(MOST_RESUMABLE + 10):
        room.planned(reading(str(number), [f"a{number}", f"b{number}"]))
        room.wait(seconds=1)
    assert sum(bool(retired.last) for retired in room.state.retired.values()) == MOST_RESUMABLE
    room.wait(minutes=15)
    assert not room.state.departed and not any(retired.last for retired in room.state.retired.values())


@pytest.mark.parametrize(
    ("news", "planned_again"),
    [
        ({"cause": "ACCIDENT"}, True),
        ({"planned": True}, True),
        ({"resumes_at": None}, True),
        ({"resumes_at": minute(66)}, True),
        ({"resumes_at": minute(64)}, False),
    ],
)
def test_a_new_outlook_brings_a_new_plan(news, planned_again):
    room = Room()
    outage = OUTAGE.model_copy(update={"resumes_at": minute(60)})
    room.planned(outage)
    room.hear(outage.model_copy(update=news))
    assert bool(room.state.job) == planned_again


def test_a_new_incident_is_kept_from_the_letters_of_one_that_has_just_ended():
    room = Room()
    room.planned(reading("1", "ABC"))
    room.wait(minutes=2)
    room.hear(reading("2", "XYZ"))
    assert letters(room) == {"L"}
    room.wait(minutes=20)
    assert letters(room) == set()
