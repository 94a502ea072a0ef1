"""Any mix of snapshots, commands, solves, crashes and time, against a plain model of what is closed."""

from dataclasses import replace

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from busbridge.messages.commands import Confirm, Declare, Dismiss, End, SetBuses
from busbridge.runtime.lifecycle.events import FeedFailed
from busbridge.runtime.lifecycle.state import SnapshotTimes
from tests.support.lifecycle import FLEET, OTHER, Room, closed, minute, reading
from tests.support.plan_log import check_plan_log

pytestmark = pytest.mark.slow

STRETCHES = st.sampled_from(["ABC", "CDE", "EFG", "BCD", "WXY"])
READINGS = st.builds(
    reading,
    st.sampled_from("1234"),
    STRETCHES,
    st.sampled_from(["closure", "closure", "closure", "review", "ignored"]),
    st.sampled_from([(), (), [(0, 45)], [(90, 150)], [(20, 40), (70, 200)]]),
)
SNAPSHOTS = st.lists(READINGS, max_size=4, unique_by=lambda each: each.alert_id)


def orders(plans):
    return {name: plan.assignments for name, plan in plans.items()}


class Lifecycle(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.room = Room(retention_min=30)
        self.feed = {}
        """The alerts that the feed is believed to carry."""
        self.empty_since = None
        self.touched = set()
        """Alerts that a dispatcher has had a say on: the model leaves those to the tests of commands."""
        self.left_at = {}
        self.last_event = None
        self.abandoned = []

    def deliver(self, event, crash=None):
        if self.room.state.job:
            self.abandoned.append(self.room.solved())
        self.room.take(event, send=crash is None)
        if crash is not None:
            self.room.sent += self.room.state.outbox[:crash]
            self.restart()
        self.last_event = event

    @rule(readings=SNAPSHOTS, crash=st.none() | st.integers(0, 3))
    def full_snapshot(self, readings, crash):
        self.feed, self.empty_since = {each.alert_id: each for each in readings}, None
        self.deliver(self.room.heard(OTHER, *readings), crash)

    @rule(changed=READINGS, deleted=st.sampled_from("1234"))
    def differential(self, changed, deleted):
        self.feed.pop(deleted, None)
        self.feed[changed.alert_id], self.empty_since = changed, None
        self.deliver(self.room.heard(changed, differential=True, deleted=(deleted,)))

    @rule()
    def empty_snapshot(self):
        self.empty_since = self.empty_since or self.room.now
        if (self.room.now - self.empty_since).total_seconds() >= 300:
            self.feed = {}
        self.deliver(self.room.heard())

    @rule(minutes=st.sampled_from([1, 6, 65]), empty_first=st.booleans())
    def feed_dies(self, minutes, empty_first):
        if empty_first:
            self.empty_snapshot()
        known = {name for name in self.room.state.alerts if name.isdigit()}
        self.deliver(FeedFailed("HTTP 503"))
        self.room.wait(minutes=minutes)
        assert known <= self.room.state.alerts.keys()

    @precondition(lambda self: self.feed and not self.room.state.job)
    @rule(restart=st.booleans())
    def alerts_drop_out_of_one_snapshot(self, restart):
        room, readings = self.room, list(self.feed.values())
        plans, rulings = room.state.plans(), self.rulings()
        incidents = [set(tracked.incident.alert_ids) for tracked in room.state.incidents.values()]
        self.deliver(room.heard(OTHER), crash=1 if restart else None)
        assert not any(name.isdigit() for plan in room.active for name in self.alerts_of(plan))
        self.full_snapshot(readings, None)
        assert self.rulings() == rulings
        if all(name.isdigit() for names in incidents for name in names):
            assert orders(room.request.previous if room.state.job else {}) == orders(plans)

    def alerts_of(self, plan):
        return self.room.state.incidents[plan.incident_id].incident.alert_ids

    def rulings(self):
        """Those that stand: a repeat may inherit one."""
        alerts = self.room.state.alerts
        return {name: (alerts[name].ruling, alerts[name].closures) for name in self.touched & alerts.keys()}

    @precondition(lambda self: self.feed)
    @rule()
    def header_freezes(self):
        room = self.room
        self.full_snapshot(list(self.feed.values()), None)
        made_at, known = room.now, {name for name in room.state.alerts if name.isdigit()}
        for _ in range(2):
            room.wait(minutes=20)
            self.empty_since = self.empty_since or room.now
            self.deliver(replace(room.heard(frozen_after_s=900), stamp=SnapshotTimes(made_at, room.now)))
        assert room.state.feed.frozen and known <= room.state.alerts.keys()

    @precondition(lambda self: self.room.state.feed.last)
    @rule(readings=SNAPSHOTS)
    def older_snapshot(self, readings):
        self.changes_nothing(
            replace(self.room.heard(*readings), stamp=SnapshotTimes(minute(-5), self.room.now))
        )

    @precondition(lambda self: self.last_event)
    @rule()
    def second_delivery(self):
        self.changes_nothing(self.last_event)

    @precondition(lambda self: self.abandoned)
    @rule()
    def late_answer(self):
        answer, job = self.abandoned.pop(0), self.room.state.job
        if job is None or job.number != answer.job_number:
            self.changes_nothing(answer)

    def changes_nothing(self, event):
        sent, job = len(self.room.sent), self.room.state.job
        self.room.take(event)
        assert (len(self.room.sent), self.room.state.job) == (sent, job)

    @rule(minutes=st.sampled_from([1, 4, 20, 65]))
    def time_passes(self, minutes):
        self.room.wait(minutes=minutes)

    @precondition(lambda self: self.room.state.job)
    @rule(provisional=st.booleans(), fail=st.booleans(), crash=st.none() | st.integers(0, 3))
    def solve(self, provisional, fail, crash):
        self.deliver(self.room.solved(provisional, self.room.state.job.due[:fail]), crash)
        self.last_event = None

    @rule(alert_id=st.sampled_from("1234"), kind=st.sampled_from([Confirm, Dismiss]))
    def rule_on(self, alert_id, kind):
        self.touched.add(alert_id)
        self.deliver(self.room.commanded(kind(alert_id=alert_id)))

    @precondition(lambda self: self.room.active)
    @rule()
    def end(self):
        incident_id = self.room.active[0].incident_id
        self.touched |= set(self.room.state.incidents[incident_id].incident.alert_ids)
        self.deliver(self.room.commanded(End(incident_id=incident_id)))
        assert incident_id not in {plan.incident_id for plan in self.room.active} or self.room.state.job

    @rule(action=st.builds(SetBuses, buses=st.integers(0, 9)) | st.builds(closed, STRETCHES))
    def declare_or_count(self, action):
        self.deliver(
            self.room.commanded(action if isinstance(action, SetBuses) else Declare(closures=[action]))
        )

    @rule()
    def restart(self):
        self.room.restart()
        self.room.take()

    @invariant()
    def revisions_rise_and_no_bus_is_in_two_plans(self):
        check_plan_log((message.key, message.body) for message in self.room.sent if message.topic == "plans")

    @invariant()
    def readers_see_what_the_owner_believes(self):
        assert {plan.incident_id: plan for plan in self.room.active} == self.room.state.plans()
        reviews = [each for each in self.room.latest("reviews") if each.status != "withdrawn"]
        shown = {each.alert_id for review in reviews for each in (review.reading, *review.repeats)}
        assert shown == {name for name, each in self.feed.items() if each.verdict == "review"}

    @invariant()
    def every_closure_in_force_is_tracked_and_nothing_else(self):
        incidents = [tracked.incident for tracked in self.room.state.incidents.values()]
        tracked = {name for incident in incidents for name in incident.alert_ids if name.isdigit()}
        assert tracked <= {name for name, each in self.feed.items() if each.verdict != "ignored"}
        for name, each in self.feed.items():
            in_force = not each.periods or any(period.holds(self.room.now) for period in each.periods)
            if each.verdict == "closure" and in_force and name not in self.touched:
                assert any(name in i.alert_ids and each.closures[0] in i.closures for i in incidents)

    @invariant()
    def every_incident_is_on_the_board(self):
        shown = {each.incident_id for each in (*self.room.active, *self.room.pending)}
        assert self.room.state.incidents.keys() <= shown

    @invariant()
    def the_planner_is_told_of_each_bus_in_one_plan_at_most(self):
        plans = self.room.request.previous.values() if self.room.state.job else ()
        buses = [order.bus_id for plan in plans for order in plan.assignments]
        assert len(buses) == len(set(buses))

    @invariant()
    def a_ruling_is_forgotten_once_its_alert_has_long_been_away(self):
        now = self.room.now
        self.left_at = {name: self.left_at.get(name, now) for name in self.touched - self.feed.keys()}
        self.touched -= {name for name, at in self.left_at.items() if (now - at).total_seconds() > 900}

    def teardown(self):
        """Left alone, it comes to rest with a final plan for every incident, within the fleet."""
        room = self.room
        room.wait(minutes=5)
        if room.state.job:
            room.solve()
        if room.state.job:
            room.solve()
        assert room.state.job is None
        plans = {plan.incident_id: (set(plan.closures), plan.provisional) for plan in room.active}
        assert plans == {name: (set(t.incident.closures), False) for name, t in room.state.incidents.items()}
        assert sum(plan.buses for plan in room.active) <= (
            FLEET if room.state.buses is None else room.state.buses
        )


TestLifecycle = Lifecycle.TestCase
TestLifecycle.settings = settings(max_examples=100, stateful_step_count=40, phases=[Phase.generate])
