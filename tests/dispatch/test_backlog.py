from datetime import timedelta

from busbridge.dispatch.backlog import backlog, full_service_at
from busbridge.messages.plan.model import Assignment, Departure
from busbridge.solver.problem.solution import Call, LineService
from tests.support.plans import AT

ONE_WAY_DEMAND = LineService("L", 2, 6, 20, (Call("A", 600, 0, 0), Call("B", 0, 0, 0)))


def order(minutes, continues=False):
    trip = Departure(at=AT + timedelta(minutes=minutes), stop="A", direction="outbound")
    where = {"first_stop": "A", "first_stop_name": "A", "direction": "outbound", "towards": "B"}
    return Assignment(
        bus_id="1", line_id="L", packet=1, capacity=80, continues=continues, departures=[trip], **where
    )


def test_ten_riders_a_minute_less_what_the_first_bus_takes():
    orders = [order(20), order(30)]
    assert full_service_at(orders) == AT + timedelta(minutes=30)
    assert backlog(ONE_WAY_DEMAND, orders, AT, 60) == 300 - 80


def test_a_line_in_full_service_has_none():
    assert backlog(ONE_WAY_DEMAND, [order(5, continues=True)], AT, 60) == 0
