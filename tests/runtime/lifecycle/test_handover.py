import pytest

from busbridge.messages.commands import Declare
from busbridge.runtime.lifecycle.handover import adopted
from tests.support.lifecycle import OTHER, Room, closed, reading

OUTAGE = reading("1", "BCD")


def test_a_restart_publishes_nothing_and_remembers_closures_yet_to_begin():
    room = Room()
    room.planned(OUTAGE, reading("2", "WXY", spells=[(90, None)]))
    room.restart()
    room.wait(minutes=1)
    assert (len(room.sent), room.state.job) == (1, None)
    room.wait(minutes=29)
    room.solve()
    assert len(room.active) == 2


def test_a_solve_that_was_lost_is_started_again():
    room = Room()
    room.hear(OUTAGE)
    room.solve(provisional=True)
    room.restart()
    room.wait()
    room.solve()
    assert [(plan.revision, plan.provisional) for plan in room.active] == [(2, False)]


@pytest.mark.parametrize("went_out", [False, True])
def test_a_plan_that_may_not_have_gone_out_is_sent_under_the_next_number(went_out):
    room = Room()
    room.hear(OUTAGE)
    room.take(room.solved(), send=False)
    room.sent += room.state.outbox if went_out else ()
    room.restart()
    room.hear(OTHER)
    assert [message.body.revision for message in room.sent] == [1, 2, 3][not went_out :]


def test_without_a_stored_state_the_published_plans_are_taken_over():
    room = Room()
    room.command(Declare(closures=[closed("WXY")]))
    before = {plan.incident_id: [o.bus_id for o in plan.assignments] for plan in room.planned(OUTAGE)}
    foreign = room.active[0].model_copy(update={"network_id": "other", "incident_id": "other-1"})
    room.state = adopted("net", [*room.latest("plans"), foreign], room.now)
    after = room.planned(OUTAGE)
    assert {plan.incident_id: [o.bus_id for o in plan.assignments] for plan in after} == before
    assert {plan.revision for plan in after} == {2}
    assert [plan.closures for plan in room.planned(OTHER)] == [(closed("WXY"),)]
