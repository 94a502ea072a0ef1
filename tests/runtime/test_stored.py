import gzip
import json

import pytest

from busbridge.errors import InputError
from busbridge.runtime import stored
from busbridge.runtime.stored import Packer, unpack
from tests.support.lifecycle import OTHER, Room, reading


def test_a_packer_that_is_used_again_gives_each_state_whole():
    room, packer = Room(), Packer()
    for act in (
        lambda: room.planned(reading("1", "AB")),
        lambda: room.hear(reading("1", "AB")),
        lambda: room.planned(reading("1", "ABC"), reading("2", verdict="review")),
        lambda: room.hear(OTHER),
        lambda: room.wait(minutes=20),
        lambda: room.wait(minutes=2000),
    ):
        act()
        data = packer.pack(room.state)
        assert json.loads(gzip.decompress(data)) == json.loads(room.state.model_dump_json())
        assert unpack(data, "test") == room.state


def test_a_snapshot_that_repeats_packs_no_plan_again(monkeypatch):
    room, packer, zipped = Room(), Packer(), []
    room.planned(reading("1", "AB"))
    packer.pack(room.state)
    room.wait(seconds=30)
    room.hear(reading("1", "AB"))
    monkeypatch.setattr(stored, "_zipped", lambda text: zipped.append(text) or b"")
    packer.pack(room.state)
    assert "heard_at" in zipped[0] and "bus-0" not in "".join(zipped)


@pytest.mark.parametrize("text", [b'{"network_id": "net"}', b"[]", b'{"version": 1, "netw'])
def test_a_state_with_no_version_is_damaged(text):
    with pytest.raises(InputError, match="damaged"):
        unpack(gzip.compress(text), "test")
