from busbridge.messages.commands import Declare, End
from busbridge.runtime.lifecycle.pending import MOST_ANNOUNCED
from tests.support.lifecycle import Room, closed, minute, reading


def test_tomorrows_declaration_is_listed_and_can_be_called_off():
    room = Room()
    room.command(Declare(closures=[closed("BCD")], start=minute(1440)))
    (listed,) = room.pending
    assert (listed.stage, listed.start, listed.closures) == ("upcoming", minute(1440), (closed("BCD"),))
    room.wait(minutes=100)
    room.command(End(incident_id=listed.incident_id))
    assert not room.pending and not room.state.alerts and not room.faults


def test_an_incident_is_listed_until_it_has_a_plan_and_can_be_ended_while_it_fails():
    room = Room()
    room.hear(reading("1", "BCD"), reading("2", "WXY"))
    assert [each.stage for each in room.pending] == ["planning"] * 2
    room.solve(failing=room.state.job.due[:1])
    (listed,) = room.pending
    assert listed.stage == "failing"
    room.command(End(incident_id=listed.incident_id))
    assert not room.pending and not room.faults and len(room.active) == 1


def test_two_ends_call_off_one_night_of_works_and_not_two():
    room = Room()
    room.hear(reading("1", "BCD", spells=[(600, 700), (2000, 2100)]))
    (tonight,) = room.pending
    for _ in range(2):
        room.command(End(incident_id=tonight.incident_id))
    assert [each.start for each in room.pending] == [minute(2000)]


def test_the_feeds_works_do_not_crowd_out_a_declaration():
    room = Room()
    room.hear(*(reading(str(n), "BCD", spells=[(200 + n, 900)]) for n in range(50)))
    room.command(Declare(closures=[closed("WX")], start=minute(500_000)))
    assert [each.start for each in room.pending] == [
        *map(minute, [*range(200, 200 + MOST_ANNOUNCED), 500_000])
    ]
