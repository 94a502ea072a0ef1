from dataclasses import replace

import pytest

from busbridge.runtime.lifecycle.events import FeedFailed
from busbridge.runtime.lifecycle.state import SnapshotTimes
from busbridge.runtime.stored import Packer
from tests.support.lifecycle import OTHER, Room, minute, reading

OUTAGE = reading("1", "BCD")


@pytest.fixture
def room():
    room = Room()
    room.planned(OUTAGE)
    return room


@pytest.mark.parametrize("made", ["now", 0, None])
def test_a_repeated_closure_causes_no_solve_and_no_message(room, made):
    for _ in range(5):
        room.wait(seconds=30)
        room.hear(OTHER, OUTAGE.model_copy(update={"headline": str(room.now)}), made=made)
        assert room.state.job is None
    assert len(room.sent) == 1
    assert room.state.feed.heard_at == room.now


@pytest.mark.parametrize("made", ["now", 0, None])
def test_a_snapshot_with_other_alerts_ends_the_incident(room, made):
    room.wait(seconds=30)
    room.hear(OTHER, made=made)
    last = room.sent[-1].body
    assert (last.status, last.revision, last.assignments) == ("ended", 2, ())
    assert "left the feed" in last.summary


def test_an_older_snapshot_is_ignored(room):
    room.wait(seconds=30)
    room.hear(OTHER, made=-1)
    assert len(room.active) == 1
    assert room.state.feed.heard_at == minute(0)


def test_without_header_times_the_order_of_sending_decides(room):
    room.take(replace(room.heard(OTHER), stamp=SnapshotTimes(None, minute(-1))))
    assert len(room.active) == 1


def test_older_snapshots_stay_ignored_and_are_reported_once_the_feed_is_stale(room):
    room.wait(minutes=10)
    room.hear(OTHER, made=-1)
    assert len(room.active) == 1
    assert "older" in room.faults


def test_one_snapshot_dated_in_the_future_does_not_shut_the_feed_out(room):
    room.hear(OUTAGE, made=10**6)
    room.wait(minutes=1)
    room.hear(OTHER)
    assert room.active
    room.wait(minutes=3)
    room.hear(OTHER)
    assert not room.active


def test_silence_never_stands_buses_down(room):
    room.wait(minutes=10_000)
    assert len(room.active) == 1


def test_an_unreadable_record_is_no_all_clear(room):
    room.take(FeedFailed("zero bytes"))
    room.wait(minutes=30)
    assert len(room.active) == 1
    assert "zero bytes" in room.faults
    room.hear(OUTAGE)
    assert not room.faults


def test_a_feed_that_is_briefly_empty_changes_nothing(room):
    for _ in range(3):
        room.hear()
        room.wait(minutes=4)
        assert "empty" in room.faults
        room.hear(OUTAGE)
    assert len(room.sent) == 1


def test_a_feed_that_stays_empty_is_believed_after_the_grace(room):
    room.hear()
    room.wait(seconds=299)
    room.hear()
    assert room.active
    room.wait(seconds=1)
    room.hear()
    assert not room.active
    assert not room.faults


def test_one_empty_snapshot_and_then_a_dead_feed_ends_nothing(room):
    room.hear()
    room.take(FeedFailed("HTTP 503"))
    room.wait(minutes=600)
    room.restart()
    room.take()
    assert room.active


@pytest.mark.parametrize(("frozen_after_s", "frozen"), [(200, True), (0, False)])
def test_a_header_that_stands_still_is_noticed_and_gives_no_all_clear(room, frozen_after_s, frozen):
    for _ in range(3):
        room.hear(made=1, frozen_after_s=frozen_after_s)
        room.wait(minutes=3)
    assert room.state.feed.frozen == bool(room.active) == frozen
    room.hear(made=2, frozen_after_s=frozen_after_s)
    assert not room.state.feed.frozen and not room.active


@pytest.mark.parametrize(("made", "frozen"), [(-3 * 1440, True), (-1, False), (None, False)])
def test_a_header_that_is_already_old_is_noticed_at_once(made, frozen):
    room = Room()
    room.hear(OUTAGE, made=made, frozen_after_s=900)
    assert room.state.feed.frozen == frozen
    assert room.state.job


def test_a_backlog_that_ends_in_a_long_run_of_empty_snapshots_sends_no_buses():
    room = Room()
    backlog = [room.heard(OUTAGE)]
    for _ in range(3):
        room.wait(minutes=3)
        backlog.append(room.heard())
    room.take(*backlog)
    assert not room.state.incidents


def test_a_differential_feed_adds_and_deletes(room):
    room.hear(reading("2", "WXY"), differential=True)
    room.solve()
    room.hear(differential=True)
    room.wait(minutes=10)
    assert {plan.alert_ids for plan in room.active} == {("1",), ("2",)}
    room.hear(differential=True, deleted=("1",))
    assert [plan.alert_ids for plan in room.active] == [("2",)]
    room.hear(reading("2", verdict="ignored"), differential=True)
    assert not room.active


def test_a_closure_that_came_and_went_in_a_backlog_is_never_planned():
    room = Room()
    room.take(room.heard(OUTAGE), room.heard(OTHER))
    assert room.state.job is None
    assert not room.sent


def test_alerts_that_share_an_id_are_all_kept_whatever_their_order():
    room = Room()
    twins = [reading("1", "BCD", headline="east"), reading("1", "WXY", headline="west")]
    assert len(room.planned(*twins, twins[0])) == 2
    room.hear(*reversed(twins))
    assert room.state.job is None
    room.hear(differential=True, deleted=("1",))
    assert not room.active


@pytest.mark.slow
def test_the_state_of_a_feed_full_of_long_lists_of_periods_fits_a_kafka_record():
    room = Room()
    nights = [[(1440 * day + n + 600, 1440 * day + n + 900) for day in range(964)] for n in range(300)]
    room.hear(*(reading(str(n), "BCD", spells=spells) for n, spells in enumerate(nights)))
    assert len(room.state.alerts) == 300
    assert len(Packer().pack(room.state)) < 500_000
