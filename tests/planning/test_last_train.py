"""An outage at the end of the service day. The last trains leave the ends of the line at 23:00."""

from datetime import timedelta

from tests.planning.world import AT, World

LAST_TRAIN = AT.replace(hour=23)


def test_orders_end_with_the_riders_and_are_not_withdrawn_before_their_last_trips(tmp_path):
    world = World(tmp_path)
    done = world.plan(world.incident("R", "B", "E"), at=LAST_TRAIN - timedelta(minutes=15), buses=14)
    (plan,), profile = done.plans, done.problems["R"].outage.demand_profile
    assert all(profile[:3]) and not any(profile[5:])
    assert plan.assignments and all(order.repeats.then_home for order in plan.assignments)
    last_trip = max(order.departures[-1].at for order in plan.assignments)
    assert LAST_TRAIN + timedelta(minutes=15) < last_trip < LAST_TRAIN + timedelta(minutes=35)
    assert plan.replan_at == last_trip + timedelta(minutes=1)
