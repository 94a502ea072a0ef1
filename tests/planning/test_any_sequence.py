from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.planning.world import AT, World

FLEET = "depot,lat,lon,count,capacity,available_from\nW,40,-3,7,60,\nE,40,-2.8,6,140,\nLate,,,5,80,09:00\n"
STRETCHES = {"R": ["BD", "BE", "CF"], "S": ["QD", "QU"], "T": ["XZ"]}
step = st.tuples(
    st.fixed_dictionaries({}, optional={route: st.sampled_from(ends) for route, ends in STRETCHES.items()}),
    st.sampled_from([None, 0, 5, 11, 30]),
    st.sampled_from([0, 2, 25, 70]),
    st.booleans(),
)


@pytest.mark.slow
@settings(max_examples=12)
@given(st.lists(step, min_size=3, max_size=4), st.sampled_from([1, 2, 3, "auto"]))
def test_whatever_opens_changes_and_ends_the_orders_can_be_carried_out(tmp_path_factory, steps, packet_size):
    world = World(tmp_path_factory.mktemp("world"), FLEET, work=15, fleet={"packet_size": packet_size})
    at, before = AT, {}
    for closed, buses, minutes, provisional in steps:
        at += timedelta(minutes=minutes)
        incidents = [world.incident(route, *ends) for route, ends in closed.items()]
        settled = [r for r in closed if before.get(r) == closed[r] and world.plans[r].replan_at > at]
        done = world.plan(*incidents, at=at, settled=settled, buses=buses, provisional=provisional)
        before = closed
        assert not done.failures
        assert world.plans.keys() == closed.keys()
        assert not any(plan.provisional for plan in world.plans.values())
        assert sum(plan.buses for plan in world.plans.values()) <= world.planner.fleet_size(buses)
        codes = [line.code for plan in world.plans.values() for line in plan.lines]
        assert len(set(codes)) == len(codes)
        for plan in done.plans:
            assert plan.replan_at > at
            assert plan.solve.lower_bound is None or plan.solve.lower_bound <= plan.cost.total
            assert all(at <= order.arrive_at <= order.departures[0].at for order in plan.assignments)
