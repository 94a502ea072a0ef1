from busbridge.alerts.decoding.vehicles import decode_vehicles
from busbridge.cli.demo.traffic import DemoTraffic
from tests.support.tracked import Tracked, at, order, plan_of


def test_the_demos_buses_keep_to_their_orders_but_for_one_that_never_leaves():
    tracked = Tracked(plan_of(order("a"), order("b"), order("c", 25)))
    traffic = DemoTraffic(tracked.ground, at(0))
    for minute in range(22):
        tracked.hear(minute, *decode_vehicles(traffic.snapshot([tracked.plan], at(minute)), "").vehicles)
    assert [tracked.report(name).state for name in "abc"] == ["not_left", "on_its_line", "on_its_way"]
    assert (tracked.observed.absent, tracked.report("b").stop) == ({"a"}, "D")
