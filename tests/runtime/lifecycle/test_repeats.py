import pytest

from busbridge.messages.commands import Confirm, Dismiss
from tests.support.lifecycle import OTHER, Room, reading

WORDS = "08:15 Trouble near B until 9 am"


def doubt(alert_id, guess="BC", words=WORDS, **more):
    return reading(alert_id, guess, verdict="review", headline=words, **more)


def asked(room):
    return [review for review in room.latest("reviews") if review.status == "open"]


def dismissed(first):
    room = Room()
    room.hear(first)
    room.command(Dismiss(alert_id=first.alert_id))
    return room


def test_repeats_are_one_review_and_one_dismissal_decides_them():
    room = Room()
    room.hear(doubt("5"))
    everything = [doubt("5"), doubt("1"), doubt("2", words="Other words"), doubt("3", "WX")]
    room.hear(*everything)
    shown = {r.reading.alert_id: [each.alert_id for each in r.repeats] for r in asked(room)}
    assert shown == {"5": ["1", "2"], "3": []}
    room.command(Dismiss(alert_id="5"))
    room.hear(*everything)
    assert [review.reading.alert_id for review in asked(room)] == ["3"]


@pytest.mark.parametrize(
    ("first", "then"),
    [
        (doubt("1"), doubt("2", words="Other words")),
        (doubt("1", ""), doubt("2", "")),
        (doubt("1", ""), doubt("1", "", "8:45 Trouble near B until 10:30 a.m.")),
        (doubt("1", "", "Reprise à 9h15"), doubt("2", "", "Reprise à 10h")),
        (doubt("1", "", "Bis 9.15 Uhr"), doubt("2", "", "Bis 10 Uhr")),
    ],
)
def test_a_dismissal_holds_for_the_same_words_or_guess(first, then):
    room = dismissed(first)
    room.hear(OTHER)
    room.wait(minutes=10)
    for _ in range(3):
        room.hear(then)
        room.wait(minutes=20)
        assert not asked(room)


@pytest.mark.parametrize(
    ("first", "then"),
    [
        (doubt("1"), doubt("2", "BCD")),
        (doubt("1", ""), doubt("2", "", "Trouble near C")),
        (doubt("1", "", ""), doubt("2", "", "")),
        (doubt("1", "", "Line 1 is cut"), doubt("2", "", "Line 2 is cut")),
        (doubt("1", "", "Am 12.03.2030"), doubt("1", "", "Am 13.03.2030")),
        (doubt("1", spells=[(9000, 9500)]), doubt("2", words="No trains now")),
        (doubt("1"), doubt("2", words="Other words").model_copy(update={"reason": "NO_SERVICE"})),
    ],
    ids=["wider", "other words", "no words", "another line", "another date", "today", "other grounds"],
)
def test_a_dismissal_hides_nothing_else(first, then):
    room = dismissed(first)
    room.hear(then)
    assert len(asked(room)) == 1


def test_a_dismissal_hides_neither_a_sure_closure_nor_the_same_words_another_time():
    room = dismissed(doubt("1"))
    assert room.planned(reading("2", "BC", headline=WORDS))
    room.wait(minutes=15)
    room.hear(doubt("3"))
    assert len(asked(room)) == 1


@pytest.mark.parametrize(("words", "asks"), [(WORDS, False), ("Other words", True)])
def test_confirmed_buses_run_on_when_the_review_gets_a_new_id(words, asks):
    room = Room()
    room.hear(doubt("1"))
    room.command(Confirm(alert_id="1"))
    room.solve()
    room.hear(doubt("2", words=words))
    assert [plan.alert_ids for plan in room.active] == [("2",)]
    assert bool(asked(room)) == asks
