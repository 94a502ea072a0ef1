from dataclasses import replace
from datetime import datetime

import pytest

from busbridge.messages.commands import Confirm, Declare, Dismiss, End, SetBuses
from tests.support.lifecycle import OTHER, Room, closed, minute, reading

OUTAGE = reading("1", "BCD")
DOUBT = reading("1", "BC", verdict="review", headline="Trouble near B")


def ended_by_hand(*readings):
    room = Room()
    (plan,) = room.planned(*readings)
    room.command(End(incident_id=plan.incident_id))
    assert "dispatcher ended" in room.sent[-1].body.summary
    return room


def statuses(room):
    return [message.body and message.body.status for message in room.sent if message.topic == "reviews"]


def test_a_review_is_published_once_then_withdrawn_then_tombstoned():
    room = Room(retention_min=1)
    room.hear(DOUBT)
    room.hear(DOUBT)
    assert room.state.job is None
    room.hear(OTHER)
    room.wait(minutes=1)
    assert statuses(room) == ["open", "withdrawn", None]
    assert {message.key for message in room.sent} == {"net/1"}


@pytest.mark.parametrize(("given", "planned"), [((), "BC"), ((closed("BCDE"),), "BCDE")])
def test_a_confirmed_review_is_planned_for_as_long_as_the_alert_lasts(given, planned):
    room = Room()
    room.hear(DOUBT)
    room.command(Confirm(alert_id="1", closures=given))
    assert room.planned(DOUBT)[0].closures == (closed(planned),)
    room.hear(OTHER)
    assert not room.active
    assert statuses(room) == ["open", "confirmed", "withdrawn"]


def test_a_correction_holds_until_the_feed_names_another_closure():
    room = Room()
    room.planned(OUTAGE)
    room.command(Confirm(alert_id="1", closures=[closed("ABCD")]))
    assert room.planned(reading("1", "BCD", headline="new words"))[0].closures == (closed("ABCD"),)
    assert room.planned(reading("1", "CDE"))[0].closures == (closed("CDE"),)


def test_a_closure_that_slips_into_review_keeps_its_buses_until_dismissed():
    room = Room()
    plans = room.planned(OUTAGE)
    room.hear(reading("1", verdict="review"))
    assert (room.active, room.state.job, statuses(room)) == (plans, None, ["open"])
    assert room.latest("reviews")[0].reading.closures == OUTAGE.closures
    room.command(Dismiss(alert_id="1"))
    assert not room.active


def test_a_confirmed_question_about_the_track_keeps_its_buses_while_its_alert_is_in_doubt():
    room = Room()
    room.hear(OUTAGE, reading("1 #track", "WXY", verdict="review"))
    room.command(Confirm(alert_id="1 #track"))
    room.solve()
    room.hear(reading("1", verdict="review"))
    assert len(room.active) == 2
    room.hear(OTHER)
    assert not room.active


def test_new_words_reopen_a_review_and_leave_confirmed_buses_running():
    room = Room()
    room.hear(DOUBT)
    room.command(Confirm(alert_id="1"))
    room.solve()
    room.hear(DOUBT.model_copy(update={"headline": "Trouble near C"}))
    assert room.active
    assert statuses(room) == ["open", "confirmed", "open"]


def test_a_dismissal_holds_for_repeats_but_not_once_the_feed_is_sure():
    room = Room()
    room.hear(DOUBT)
    room.command(Dismiss(alert_id="1"))
    room.hear(DOUBT)
    assert statuses(room) == ["open", "dismissed"]
    assert room.planned(reading("1", "BC"))


@pytest.mark.parametrize(
    "repeat",
    [
        reading("1", "BCD", spells=[(0, 30)], headline="new words"),
        reading("1", "BCD", spells=[(0, 500)]),
        reading("1", "BCD", spells=[(10, None)]),
        reading("1", "BC", spells=[(0, 30)]),
    ],
    ids=["reworded", "extended", "restamped", "narrowed"],
)
def test_an_end_holds_while_the_feed_repeats_the_outage(repeat):
    room = ended_by_hand(reading("1", "BCD", spells=[(0, 30)]))
    room.restart()
    for _ in range(5):
        room.wait(minutes=10)
        room.hear(repeat)
        assert not room.state.incidents


@pytest.mark.parametrize(
    "later",
    [reading("1", "BCDE"), reading("2", "BCD"), reading("1", "BCD", spells=[(40, 90)])],
    ids=["wider", "another alert", "another spell"],
)
def test_an_end_does_not_mask_a_different_outage(later):
    room = ended_by_hand(reading("1", "BCD", spells=[(0, 30)]))
    room.wait(minutes=20)
    assert room.planned(later)


def test_an_end_does_not_mask_the_alert_once_it_has_long_been_away():
    room = ended_by_hand(OUTAGE)
    room.hear(OTHER)
    room.wait(minutes=15)
    assert room.planned(OUTAGE)[0].revision == 3


def test_an_end_holds_when_the_alert_drops_out_of_a_snapshot():
    room = ended_by_hand(OUTAGE)
    room.hear(OTHER)
    room.restart()
    room.wait(minutes=14)
    room.hear(OUTAGE)
    assert not room.state.incidents


def test_a_correction_holds_when_the_alert_drops_out_of_a_snapshot():
    room = Room()
    room.planned(OUTAGE)
    room.command(Confirm(alert_id="1", closures=[closed("ABCD")]))
    room.hear(OTHER)
    assert room.planned(OUTAGE)[0].closures == (closed("ABCD"),)


@pytest.mark.parametrize(("start", "planned"), [(None, False), (30, False), (600, True)])
def test_a_declaration_passes_on_its_outlook_and_is_planned_works_if_well_ahead(start, planned):
    room = Room(plan_ahead_min=600)
    room.command(
        Declare(closures=[closed("BCD")], start=minute(start), cause="WEATHER", resumes_at=minute(700))
    )
    (incident,) = room.request.incidents
    assert (incident.cause, incident.resumes_at, incident.planned) == ("WEATHER", minute(700), planned)


def test_each_spell_is_ended_on_its_own():
    nights = reading("1", "BCD", spells=[(0, 10), (30, 40), (200, 210)])
    room = ended_by_hand(nights)
    room.solve()
    room.command(End(incident_id=room.active[0].incident_id))
    room.hear(nights)
    assert not room.state.incidents
    room.wait(minutes=140)
    assert room.state.job


def test_a_declared_outage_outlasts_the_feed_and_ends_on_command():
    room = Room()
    room.command(Declare(closures=[closed("BCD")]))
    (declared,) = room.planned(OTHER)
    room.hear(OUTAGE)
    room.hear()
    room.wait(minutes=30)
    room.hear()
    assert [plan.incident_id for plan in room.active] == [declared.incident_id]
    room.command(End(incident_id=declared.incident_id))
    assert not room.active
    assert not room.state.alerts


def test_a_stored_declaration_from_year_1_to_9999_can_be_ended():
    """The first release took any time, and what it stored may hold one."""
    times = {"start": "0001-01-01T00:00:00+05:00", "end": "9999-12-31T23:59:00-05:00"}
    unchecked = {name: datetime.fromisoformat(text) for name, text in times.items()}
    room = Room()
    room.command(Declare(closures=[closed("BCD")]).model_copy(update=unchecked))
    room.solve()
    room.restart()
    room.command(End(incident_id=room.active[0].incident_id))
    assert not room.active


def test_a_declared_outage_ends_at_its_time():
    room = Room()
    room.command(Declare(closures=[closed("BCD")], end=minute(20)))
    room.solve()
    room.wait(minutes=20)
    assert not room.active
    assert not room.state.alerts


def test_a_new_bus_count_is_planned_for_and_a_second_delivery_changes_nothing():
    room = Room()
    room.planned(OUTAGE)
    first = room.commanded(SetBuses(buses=2))
    room.take(first)
    room.command(SetBuses(buses=3))
    room.solve()
    room.restart()
    room.take(first)
    assert (room.active[0].buses, room.state.job) == (3, None)


@pytest.mark.parametrize(
    ("action", "cause"),
    [
        (Confirm(alert_id="1"), "which stations"),
        (Confirm(alert_id="gone"), "gone"),
        (Dismiss(alert_id="gone"), "gone"),
        (End(incident_id="net-none"), "net-none"),
        (Declare(closures=[closed("AB")], end=minute(-1)), "over before"),
    ],
)
def test_a_refusal_is_shown_for_a_while(action, cause):
    room = Room()
    room.hear(reading("1", verdict="review"))
    room.command(action)
    assert cause in room.faults
    assert cause in room.notes[-1].refusal
    assert not room.state.incidents
    room.wait(minutes=15)
    assert not room.faults


def test_a_command_that_is_late_or_does_not_fit_the_timetable_is_refused():
    room = Room()
    late = room.commanded(SetBuses(buses=1))
    room.wait(minutes=61)
    room.take(late, replace(room.commanded(Declare(closures=[closed("AZ")])), objection="no station Z"))
    assert (room.state.buses, room.state.alerts) == (None, {})
    assert "60 minutes" in room.faults
    assert "no station Z" in room.faults
