from collections import Counter
from datetime import timedelta
from itertools import pairwise

import pytest

from tests.planning.world import AT, World

TWO_DEPOTS = "depot,lat,lon,count\nWest,40.0,-2.975,30\nEast,40.0,-2.875,30\nFar,41.0,-2.9,30\n"


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("world"), TWO_DEPOTS)
    return world.plan(world.incident("R", "B", "E")).plans[0]


def test_buses_come_from_the_depot_nearest_their_first_stop(plan):
    starts = {(order.first_stop, order.depot) for order in plan.assignments}
    assert {("B", "West"), ("E", "East")} <= starts
    assert not starts & {("B", "East"), ("E", "West")}
    assert "Far" not in {order.depot for order in plan.assignments}


def test_an_order_runs_from_the_depot_to_the_first_departure(plan):
    for order in plan.assignments:
        first = order.departures[0]
        assert AT + timedelta(minutes=5) <= order.leave_at < order.arrive_at < first.at
        assert (first.stop, first.direction) == (order.first_stop, order.direction)


def test_a_bus_finishes_one_trip_before_it_starts_the_next(plan):
    lines = {line.id: line for line in plan.lines}
    turns = [(lines[o.line_id], *pair) for o in plan.assignments for pair in pairwise(o.departures)]
    assert turns
    for line, trip, back in turns:
        assert {trip.stop, back.stop} == {line.stops[0], line.stops[-1]}
        running = line.outbound_min if trip.direction == "outbound" else line.inbound_min
        assert back.at - trip.at > timedelta(minutes=running[-1])


def test_departures_keep_the_headway(plan):
    for line in plan.lines:
        orders = [order for order in plan.assignments if order.line_id == line.id]
        times = sorted(d.at for order in orders for d in order.departures if d.direction == "outbound")
        gaps = [(b - a).total_seconds() / 60 for a, b in pairwise(times)]
        assert min(gaps) >= line.headway_min - 0.02
        assert sum(gaps) / len(gaps) == pytest.approx(line.headway_min, rel=0.1)


def test_full_service_is_when_the_last_bus_joins(plan):
    for line in plan.lines:
        joins = [order.departures[0].at for order in plan.assignments if order.line_id == line.id]
        assert line.full_service_at == max(joins)
        assert 0 < line.backlog < line.riders


def test_a_bus_is_not_sent_before_it_is_free(tmp_path):
    world = World(tmp_path, "depot,count,available_from\nNow,4,\nSoon,4,08:20\nLate,30,09:10\n")
    (plan,) = world.plan(world.incident("R", "B", "E")).plans
    assert Counter(order.depot for order in plan.assignments) == {"Now": 4, "Soon": 4}
    assert min(o.leave_at for o in plan.assignments if o.depot == "Soon") >= AT + timedelta(minutes=20)
    assert plan.replan_at == AT + timedelta(minutes=40)


def test_buses_for_a_planned_closure_arrive_as_it_begins(tmp_path):
    world, start = World(tmp_path, TWO_DEPOTS), AT + timedelta(minutes=50)
    (plan,) = world.plan(world.incident("R", "B", "E", start=start)).plans
    assert min(order.departures[0].at for order in plan.assignments) == start == plan.starts_at


def test_mixed_buses_travel_in_even_packets(tmp_path):
    world = World(tmp_path, "count,capacity\n6,60\n6,140\n", fleet={"packet_size": 2})
    (plan,) = world.plan(world.incident("R", "B", "E")).plans
    room = Counter()
    for order in plan.assignments:
        room[order.line_id, order.packet] += order.capacity
    assert plan.buses == 12
    assert list(room.values()) == [200] * 6


@pytest.mark.parametrize(("runs_per_hour", "size"), [(40, 1), (5, 3)])
def test_packets_are_chosen_when_frequency_is_the_limit(tmp_path, runs_per_hour, size):
    model = {"max_runs_per_hour": runs_per_hour, "berths": 6}
    world = World(tmp_path, fleet={"packet_size": "auto"}, model=model, lines={"kinds": []})
    assert world.plan(world.incident("R", "B", "E")).plans[0].packet_size == size


def test_the_model_uses_the_capacity_of_the_buses_that_come(tmp_path):
    world = World(tmp_path, "depot,lat,lon,count,capacity\nNear,40,-2.93,60,60\nFar,41,-2.9,60,160\n")
    done = world.plan(world.incident("R", "B", "E"))
    assert {order.capacity for order in done.plans[0].assignments} == {60}
    assert done.problems["R"].packet_capacity == 60
