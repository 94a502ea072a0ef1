"""A state of version 1 becomes an account that holds all that it did, and the incident carries on."""

import gzip
import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from busbridge.cli.demo.files import write_demo
from busbridge.messages.commands import End, Steer
from busbridge.planning.planner import Planner
from busbridge.runtime.lifecycle.handover import resumed
from busbridge.runtime.stored import Packer, unpack
from busbridge.settings.root import load_settings
from tests.support.control_room import ControlRoom
from tests.support.live_town import write_town

HERE = Path(__file__).parent
FOLDERS = ["v1", "v1-121b40c", "v1-121b40c-borrowing"]


def opened(folder):
    text = (HERE / folder / "state.json").read_bytes()
    return json.loads(text), unpack(gzip.compress(text), folder)


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_order_mark_and_released_bus_is_in_the_account(folder):
    stored, state = opened(folder)
    account = state.account
    assert unpack(Packer().pack(state), "again") == state
    ordered = {order.bus_id: order for plan in state.plans().values() for order in plan.assignments}
    assert {bus: entry.order for bus, entry in account.entries.items() if not entry.stood_down_at} == ordered
    for bus_id, gone in stored.get("released", {}).items():
        entry = account.entries[bus_id]
        assert (entry.out.station, entry.out.at) == (gone["station"], datetime.fromisoformat(gone["at"]))
        assert (entry.loan and entry.loan.until) == (
            gone["loan"] and datetime.fromisoformat(gone["loan"]["until"])
        )
    for record in state.shown_records():
        tasks = {task.bus_id: task.model_dump(mode="json") for task in record.tasks}
        assert tasks == {task["bus_id"]: task for task in stored["records"][record.incident_id]["tasks"]}
    dumped = state.model_dump(mode="json")["account"]
    assert all(dumped[name] == stored.get(name, {}) for name in ("out_of_service", "vehicles"))


@pytest.mark.slow
@pytest.mark.parametrize("folder", FOLDERS)
def test_the_incident_is_revised_from_where_its_buses_are_and_then_stands_them_all_down(folder, tmp_path):
    stored, state = opened(folder)
    if "borrowing" in folder:
        settings = load_settings(None, write_town(tmp_path))
    else:
        settings = load_settings(write_demo(tmp_path / "demo"), {"solver.work_limit": 30})
    (before,) = state.plans().values()
    room = ControlRoom(Planner.load(settings), before.made_at + timedelta(minutes=8))
    room.state = resumed(state).model_copy(update={"command_ids": ()})
    room.command(Steer(incident_id=before.incident_id, max_lines=5))
    room.settle()
    after = room.state.plans()[before.incident_id]
    assert after.revision > before.revision
    assert {o.bus_id for o in after.assignments} & {o.bus_id for o in before.assignments}
    for order in (order for order in after.assignments if order.bus_id in stored.get("released", {})):
        assert order.departures[0].at >= datetime.fromisoformat(stored["released"][order.bus_id]["at"])
    room.command(End(incident_id=before.incident_id))
    room.settle()
    working = {
        o.bus_id
        for o in before.assignments
        if (o.leave_at or room.now) <= room.now and not (o.repeats and o.repeats.then_home)
    }
    elsewhere = {order.bus_id for plan in room.state.plans().values() for order in plan.assignments}
    told = {task.bus_id for task in room.state.account.tasks(before.incident_id) if task.kind == "release"}
    assert working and working <= told | elsewhere
