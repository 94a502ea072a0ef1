import pytest

from busbridge.alerts.decoding.model import Alert, Snapshot
from busbridge.runtime.lifecycle.backlog import Backlog
from busbridge.runtime.lifecycle.state import SnapshotTimes
from tests.support.lifecycle import minute


@pytest.mark.parametrize(
    ("queued", "kept"),
    [
        ("full:1 full:2 full:3", "full:3"),
        ("full:3 full:1 empty:2", "full:3"),
        ("full:1 full:2 empty:3", "full:2 empty:3"),
        ("change:1 full:2 change:3 change:4", "full:2 change:3 change:4"),
        ("change:4 change:1 full:2 change:3", "full:2 change:3 change:4"),
    ],
)
@pytest.mark.parametrize("dated", [True, False])
def test_only_the_newest_full_snapshot_and_what_follows_it_are_kept(queued, kept, dated):
    backlog = Backlog()
    for name in queued.split():
        kind, number = name.split(":")
        stamp = (
            SnapshotTimes(minute(int(number)), minute(0))
            if dated
            else SnapshotTimes(None, minute(int(number)))
        )
        backlog.add(
            Snapshot(None, kind == "change", () if kind == "empty" else (Alert("1"),), ()), stamp, name
        )
    assert [name for _, name in backlog.in_order()] == kept.split()
    assert backlog.superseded == len(queued.split()) - len(kept.split())


def test_of_two_with_the_same_stamp_the_later_wins():
    backlog = Backlog()
    for name in ("first", "second"):
        backlog.add(Snapshot(None, False, (Alert("1"),), ()), SnapshotTimes(minute(0), minute(0)), name)
    assert [name for _, name in backlog.in_order()] == ["second"]
