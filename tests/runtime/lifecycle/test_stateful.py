"""Any mix of snapshots, commands, solves, crashes and time, against a plain model of what is closed."""

from dataclasses import replace

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from busbridge.messages.commands import Confirm, Declare, Dismiss, End, SetBuses
from busbridge.runtime.lifecycle.state import Stamp
from tests.support.lifecycle import FLEET, OTHER, Room, closed, minute, reading
from tests.support.plan_log import check_plan_log

STRETCHES = st.sampled_from(["ABC", "CDE", "EFG", "BCD", "WXY"])
READINGS = st.builds(
    reading,
    st.sampled_from("1234"),
    STRETCHES,
    st.sampled_from(["closure", "closure", "closure", "review", "ignored"]),
    st.sampled_from([(), (), [(0, 45)], [(90, 150)], [(20, 40), (70, 200)]]),
)
SNAPSHOTS = st.lists(READINGS, max_size=4, unique_by=lambda each: each.alert_id)


class Lifecycle(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.room = Room(retention_min=30)
        self.feed = {}
        """The alerts that the feed is believed to carry."""
        self.empty_since = None
        self.touched = set()
        """Alerts that a dispatcher has had a say on: the model leaves those to the tests of commands."""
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
        self.touched &= self.feed.keys()
        self.deliver(self.room.heard(OTHER, *readings), crash)

    @rule(changed=READINGS, deleted=st.sampled_from("1234"))
    def differential(self, changed, deleted):
        self.feed.pop(deleted, None)
        self.feed[changed.alert_id], self.empty_since = changed, None
        self.deliver(self.room.heard(changed, differential=True, deleted=(deleted,)))

    @rule()
    def empty_snapshot(self):
        self.empty_since = self.empty_since or self.room.now
        self.deliver(self.room.heard())

    @precondition(lambda self: self.room.state.feed.last)
    @rule(readings=SNAPSHOTS)
    def older_snapshot(self, readings):
        self.changes_nothing(replace(self.room.heard(*readings), stamp=Stamp(minute(-5), self.room.now)))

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
        if self.empty_since and (self.room.now - self.empty_since).total_seconds() >= 300:
            self.feed = {}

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
        shown = {each.reading.alert_id for each in self.room.latest("reviews") if each.status != "withdrawn"}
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
TestLifecycle.settings = settings(max_examples=150, stateful_step_count=40)
