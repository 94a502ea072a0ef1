from busbridge.messages.commands import Declare, End, PassOn, SetBuses
from busbridge.runtime.lifecycle.records import FIRST_ENTRIES, LAST_ENTRIES
from busbridge.runtime.lifecycle.rules import retention
from tests.support.lifecycle import OTHER, Room, closed, reading

EAST = reading("east", "ABC", headline="Signals have failed")


def test_a_record_tells_the_story_and_goes_when_the_plan_does():
    room = Room(retention_min=60)
    (plan,) = room.planned(EAST)
    room.command(SetBuses(buses=4), "Desk 1")
    room.solve()
    room.wait(minutes=5)
    room.command(End(incident_id=plan.incident_id), "Desk 2")
    room.restart()
    story = [(entry.kind, entry.by) for entry in room.record.entries]
    assert story == [
        *(("alert", ""), ("revision", ""), ("command", "Desk 1")),
        *(("revision", ""), ("command", "Desk 2"), ("ended", "")),
    ]
    assert "Signals have failed" in room.record.entries[0].text
    assert (room.record.ended_at, room.record.most_buses) == (room.now, 6)
    assert round(room.record.bus_hours * 60, 6) == 4 * 0.5
    room.wait(minutes=59)
    assert room.state.records
    room.wait(minutes=1)
    assert (room.state.records, room.latest("plans")) == ({}, [])


def test_it_says_who_declared_the_outage():
    room = Room()
    room.command(Declare(closures=[closed("AB")]), "Desk 3")
    assert [(e.text, e.by) for e in room.record.entries if e.by] == [("Declared the outage.", "Desk 3")]


def test_a_long_incident_keeps_its_first_entries_and_its_latest():
    room = Room()
    room.hear(EAST)
    for buses in range(300):
        room.command(SetBuses(buses=buses))
    record = room.record
    assert len(record.entries) == FIRST_ENTRIES + LAST_ENTRIES == 301 - record.entries_dropped
    assert (record.entries[0].kind, record.entries[-1].text) == ("alert", "Buses for all incidents: 299.")


def test_the_oldest_records_go_early_rather_than_swell_the_state(monkeypatch):
    monkeypatch.setattr(retention, "MOST_ENTRIES", 7)
    room = Room(resume_min=0)
    for number in range(4):
        room.planned(reading(str(number), "AB"))
        room.hear(OTHER)
        room.wait(minutes=1)
    assert [record.alert_ids for record in room.state.records.values()] == [("2",), ("3",)]


def test_marks_outlive_a_restart_and_a_new_alert_id_but_not_the_incident():
    room = Room()
    (plan,) = room.planned(EAST)
    room.command(PassOn(incident_id=plan.incident_id, revision=1, bus_ids=["bus-0", "bus-1"]), "Desk 1")
    room.command(PassOn(incident_id=plan.incident_id, revision=1, bus_ids=["bus-1"], undo=True))
    room.restart()
    room.hear(reading("east-again", "ABC"))
    assert room.active[0].revision == 2
    assert [(t.bus_id, t.passed_on.by) for t in room.record.tasks if t.passed_on] == [("bus-0", "Desk 1")]
    room.hear(OTHER)
    assert "call" not in {task.kind for task in room.record.tasks}
