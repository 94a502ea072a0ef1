from tests.support.lifecycle import FLEET, OTHER, Room, closed, reading


def test_a_planned_closure_is_planned_ahead_and_ends_by_the_clock():
    room = Room(plan_ahead_min=30)
    room.hear(reading("1", "BCD", spells=[(100, 130)]))
    room.wait(minutes=69)
    assert room.state.job is None
    room.wait(minutes=1)
    room.solve()
    room.wait(minutes=59)
    assert len(room.sent) == len(room.active) == 1
    assert room.state.job is None
    room.wait(minutes=1)
    assert not room.active


def test_each_spell_ends_before_the_next_is_planned_and_revisions_go_on_rising():
    room = Room()
    (first,) = room.planned(reading("1", "BCD", spells=[(-50, -40), (0, 10), (40, 50)]))
    room.wait(minutes=10)
    room.solve()
    story = [(message.key, message.body.revision, message.body.status) for message in room.sent]
    name = first.incident_id
    assert story == [(name, 1, "active"), (name, 2, "ended"), (name, 3, "active")]


def test_periods_that_touch_are_one_spell():
    room = Room()
    room.planned(reading("1", "BCD", spells=[(10, 20), (0, 10)]))
    room.wait(minutes=15)
    assert len(room.sent) == 1
    assert room.state.job is None


def test_an_alert_whose_periods_are_all_past_is_not_taken_to_hold_always():
    room = Room()
    room.hear(reading("1", "BCD", spells=[(-50, -40)]))
    assert not room.state.incidents


def test_the_id_lasts_as_alerts_join_and_leave():
    room = Room()
    (first,) = room.planned(reading("5", "BCD"))
    (joined,) = room.planned(reading("5", "BCD"), reading("2", "DEF"))
    (left,) = room.planned(reading("2", "DEF"))
    assert first.incident_id == joined.incident_id == left.incident_id
    assert (joined.alert_ids, left.alert_ids, left.revision) == (("2", "5"), ("2",), 3)


def test_incidents_merge_and_split():
    room = Room()
    apart = [reading("1", "ABC"), reading("2", "EFG")]
    ids = {plan.incident_id for plan in room.planned(*apart)}
    (merged,) = room.planned(*apart, reading("3", "CDE"))
    (ended,) = [plan for plan in room.latest("plans") if plan.status == "ended"]
    assert f"part of incident {merged.incident_id}" in ended.summary
    assert {plan.incident_id for plan in room.planned(*apart)} == ids


def test_the_same_closure_under_a_new_alert_id_keeps_its_plan_without_a_solve():
    room = Room()
    (before,) = room.planned(reading("1", "BCD"))
    room.hear(reading("9", "BCD"))
    (after,) = room.active
    assert room.state.job is None
    kept = tuple(order.model_copy(update={"unchanged": True}) for order in before.assignments)
    assert (after.incident_id, after.assignments) == (before.incident_id, kept)
    assert (after.alert_ids, after.revision) == (("9",), 2)


def test_a_closure_that_begins_joins_the_incident_beside_it():
    room = Room()
    running, _ = room.planned(reading("1", "BCD"), reading("2", "DEF", spells=[(20, None)]))
    room.wait(minutes=20)
    room.solve()
    (joined,) = room.active
    assert set(joined.closures) == {closed("BCD"), closed("DEF")}
    assert joined.incident_id == running.incident_id


def test_small_shifts_of_the_end_add_up_to_a_change():
    room = Room()
    room.planned(reading("1", "BCD", spells=[(0, 30)]))
    for end in (32, 35):
        room.hear(reading("1", "BCD", spells=[(-1, end)]))
        assert room.state.job is None
    room.hear(reading("1", "BCD", spells=[(0, 36)]))
    assert room.state.job


def test_the_buses_of_an_ended_incident_are_offered_to_the_others():
    room = Room()
    room.planned(reading("1", "ABC"), reading("2", "EFG"))
    (left,) = room.planned(reading("1", "ABC"))
    assert left.buses == FLEET
    assert room.state.job is None


def test_an_ended_incident_is_tombstoned_after_the_retention_and_its_id_is_not_used_again():
    room = Room(retention_min=10)
    (first,) = room.planned(reading("1", "BCD"))
    room.hear(OTHER)
    room.wait(minutes=9)
    assert room.latest("plans")
    room.wait(minutes=1)
    assert (room.sent[-1].key, room.sent[-1].body) == (first.incident_id, None)
    (again,) = room.planned(reading("1", "BCD"))
    assert again.incident_id != first.incident_id


def test_a_feed_that_churns_does_not_swell_the_state(monkeypatch):
    monkeypatch.setattr("busbridge.runtime.lifecycle.rules.retention.MOST_KEPT", 3)
    room = Room(resume_min=0)
    for number in range(10):
        room.planned(reading(str(number), "BCD"), reading(f"doubt {number}", verdict="review"))
        room.wait(seconds=1)
        room.hear(OTHER)
    assert [len(each) for each in (room.state.retired, room.state.withdrawn)] == [3, 3]
    assert [plan.alert_ids for plan in room.latest("plans")] == [("7",), ("8",), ("9",)]
