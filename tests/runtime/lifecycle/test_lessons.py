import pytest

from busbridge.alerts.lessons.model import Lesson
from busbridge.messages.commands import Confirm, Dismiss, LoadLessons, Teach, WithdrawLesson
from busbridge.runtime.lifecycle.events import InputsLoaded
from tests.support.lifecycle import Room, closed, reading

TEXT = {"informed_entity": [{"route_id": "R"}], "header_text": {"translation": [{"text": "Stopp B - D"}]}}
NAME = Lesson(alert=TEXT).name


def room_with(verdict):
    room = Room()
    room.hear(reading("a", "BCD", verdict), texts={"a": TEXT})
    return room


@pytest.mark.parametrize(
    ("verdict", "action", "offered"),
    [
        ("review", Confirm(alert_id="a"), [(closed("BCD"),)]),
        ("review", Confirm(alert_id="a", closures=[closed("BC")]), [(closed("BC"),)]),
        ("review", Dismiss(alert_id="a"), [()]),
        ("closure", Confirm(alert_id="a", closures=[closed("BC")]), [(closed("BC"),)]),
        ("closure", Confirm(alert_id="a"), []),
        ("closure", Dismiss(alert_id="a"), []),
    ],
)
def test_a_decision_is_offered_as_a_lesson_and_is_none_until_it_is_taught(verdict, action, offered):
    room = room_with(verdict)
    room.command(action)
    assert [lesson.closures for lesson in room.state.teaching.offers.values()] == offered
    assert room.state.teaching.in_force() == {}


def test_an_offer_outlives_its_alert_but_not_half_an_hour():
    room = room_with("review")
    room.command(Dismiss(alert_id="a"))
    room.hear(reading("b", verdict="ignored"))
    assert (list(room.state.teaching.offers), room.state.texts) == (["a"], {})
    room.wait(minutes=31)
    room.command(Teach(alert_id="a"))
    assert "no recent decision" in room.faults


@pytest.mark.parametrize(("decline", "names"), [(False, [NAME]), (True, [])])
def test_an_offer_is_taken_or_declined(decline, names):
    room = room_with("review")
    room.command(Confirm(alert_id="a"))
    room.command(Teach(alert_id="a", decline=decline))
    room.restart()
    assert (list(room.state.teaching.in_force()), room.state.teaching.offers) == (names, {})


def test_a_files_lesson_stays_withdrawn_when_the_file_is_read_again():
    room, filed = Room(), {NAME: Lesson(alert=TEXT)}
    room.take(InputsLoaded("1", filed))
    assert list(room.state.teaching.in_force()) == [NAME]
    room.command(WithdrawLesson(name=NAME))
    room.take(InputsLoaded("2", filed))
    assert room.state.teaching.in_force() == {}
    room.command(LoadLessons(lessons=filed.values()))
    assert list(room.state.teaching.in_force()) == [NAME]


def test_lessons_beyond_the_room_for_them_are_refused_whole():
    room = Room()
    room.command(
        LoadLessons(lessons=[Lesson(alert={"header_text": f"{n} " + "x" * 9999}) for n in range(101)])
    )
    assert (room.state.teaching.taught, "no room" in room.faults) == ({}, True)
