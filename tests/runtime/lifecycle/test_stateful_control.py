"""Any mix of closures, choices, approvals, solves and restarts, while every plan needs approval."""

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from busbridge.messages.commands import Approve, SetBuses, SetBusService, Steer
from tests.runtime.lifecycle.test_stateful import SNAPSHOTS
from tests.support.lifecycle import OTHER, Room
from tests.support.plan_log import check_plan_log

pytestmark = pytest.mark.slow


class Control(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.room = Room(retention_min=30, approval={"always": True})
        self.approved = {}
        """By incident, the most buses that a person has agreed to."""

    @rule(readings=SNAPSHOTS)
    def snapshot(self, readings):
        self.room.hear(OTHER, *readings)

    @precondition(lambda self: self.room.state.job)
    @rule(provisional=st.booleans())
    def solve(self, provisional):
        self.room.solve(provisional=provisional)

    @precondition(lambda self: self.room.state.held())
    @rule(last=st.booleans())
    def approve(self, last):
        incident_id, held = list(self.room.state.held().items())[-last]
        self.approved[incident_id] = max(held.plan.buses, self.approved.get(incident_id, 0))
        self.room.command(Approve(incident_id=incident_id, proposal=held.number))

    @precondition(lambda self: self.room.state.incidents)
    @rule(most=st.none() | st.integers(0, 5))
    def steer(self, most):
        incident_id = next(iter(self.room.state.incidents))
        self.room.command(Steer(incident_id=incident_id, max_buses=most, undo=["max_buses"]))

    @rule(
        action=st.builds(SetBuses, buses=st.integers(0, 9))
        | st.builds(SetBusService, bus_id=st.sampled_from(["bus-0", "bus-4"]))
    )
    def change_the_fleet(self, action):
        self.room.command(action)

    @rule(minutes=st.sampled_from([0, 2, 20, 65]), restart=st.booleans())
    def time_passes(self, minutes, restart):
        if restart:
            self.room.restart()
        self.room.wait(minutes=minutes)

    @invariant()
    def no_bus_goes_out_unapproved_or_twice(self):
        check_plan_log((message.key, message.body) for message in self.room.sent if message.topic == "plans")
        assert all(plan.buses <= self.approved.get(plan.incident_id, 0) for plan in self.room.active)

    @invariant()
    def every_incident_is_in_sight_and_has_an_open_record(self):
        room = self.room
        shown = {each.incident_id for each in (*room.active, *room.pending)} | room.state.held().keys()
        recorded = {name for name, record in room.state.records.items() if not record.ended_at}
        assert recorded == room.state.incidents.keys() <= shown

    def teardown(self):
        """Once all is approved it comes to rest, with final plans that use no bus that is out of service."""
        room = self.room
        for _ in range(12):
            room.wait(minutes=5 * ("Could not plan" in room.faults))
            while room.state.job:
                room.solve()
            if room.state.held():
                self.approve(False)
        assert (room.state.job, room.state.held(), "Could not plan" in room.faults) == (None, {}, False)
        assert {
            plan.incident_id for plan in room.active if not plan.provisional
        } == room.state.incidents.keys()
        assert not {order.bus_id for plan in room.active for order in plan.assignments} & {
            *room.state.account.out_of_service
        }


TestControl = Control.TestCase
TestControl.settings = settings(max_examples=60, stateful_step_count=30, phases=[Phase.generate])
