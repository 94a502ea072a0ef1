from collections import Counter
from datetime import timedelta
from itertools import pairwise

import pytest

from busbridge.messages.plan.model import calls_of
from tests.planning.world import AT, World

TWO_DEPOTS = "depot,lat,lon,count\nWest,40.0,-2.975,30\nEast,40.0,-2.875,30\nFar,41.0,-2.9,30\n"


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    world = World(tmp_path_factory.mktemp("world"), TWO_DEPOTS, work=100)
    return world.plan(world.incident("R", "B", "E")).plans[0]


def test_the_first_buses_come_at_once_from_the_depot_nearest_their_stop(tmp_path):
    """With data terminals, so that no call waits for another to be said."""
    world = World(tmp_path, TWO_DEPOTS, work=100, instructions={"instruction_min": 0})
    plan, first = world.plan(world.incident("R", "B", "E")).plans[0], {}
    for order in sorted(plan.assignments, key=lambda order: order.arrive_at):
        first.setdefault(order.first_stop, (order.depot, order.call_at <= AT + timedelta(minutes=3)))
    assert (first["B"], first["E"]) == (("West", True), ("East", True))
    assert "Far" not in {order.depot for order in plan.assignments}


def test_an_order_runs_from_the_call_to_the_first_departure(plan):
    for order in plan.assignments:
        first = order.departures[0]
        assert AT <= order.call_at <= order.leave_at - timedelta(minutes=5)
        assert order.leave_at < order.arrive_at < first.at
        assert (first.stop, first.direction) == (order.first_stop, order.direction)


def test_a_bus_repeats_its_pattern_and_finishes_one_trip_before_the_next(plan):
    lines = {line.id: line for line in plan.lines}
    turns = [(order, *pair) for order in plan.assignments for pair in pairwise(order.departures)]
    assert turns
    for order, trip, then in turns:
        assert then.at > calls_of(lines[order.line_id], trip)[-1][1]
        assert then.stop == getattr(order.repeats, f"{then.direction}_from")


def test_departures_reach_the_last_ending(plan):
    last = AT + timedelta(minutes=plan.forecast.endings[-1].after_min)
    assert all(order.repeats.then_home or order.departures[-1].at >= last for order in plan.assignments)


def test_every_closed_station_has_buses_on_few_lines(plan):
    assert len(plan.lines) <= 4
    assert [sum(s.calls) >= 6 for s in plan.forecast.stations if s.id in "BCDE"] == [True] * 4


def test_the_waves_are_the_buses_called(plan):
    calls = Counter((order.call_at - AT) // timedelta(minutes=15) for order in plan.assignments)
    assert [wave.buses for wave in plan.forecast.waves] == [calls[n] for n in sorted(calls)]
    assert plan.summary.startswith(f"Send {calls[0]} buses now")


def test_instructions_are_said_one_after_another_and_name_every_bus_once(plan):
    assert [each.number for each in plan.instructions] == list(range(1, len(plan.instructions) + 1))
    assert 1 < len(plan.instructions) <= 12
    assert plan.instructions[0].due_at == AT
    assert all(b.due_at - a.due_at >= timedelta(seconds=30) for a, b in pairwise(plan.instructions))
    assert f"{len(plan.instructions)} instructions: “{plan.instructions[0].text}”" in plan.summary
    codes = {line.id: line.code for line in plan.lines}
    for each in plan.instructions:
        orders = [order for order in plan.assignments if order.instruction == each.number]
        assert tuple(order.bus_id for order in orders) == each.bus_ids
        assert {order.call_at for order in orders} == {each.due_at + timedelta(seconds=30)}
        for order in orders:
            where = f"to {order.first_stop_name}, line {codes[order.line_id]} towards {order.towards}, "
            assert each.text.startswith(f"{order.depot}: {len(orders)} bus")
            assert where in each.text
        gaps = {(b.departures[0].at - a.departures[0].at) / timedelta(minutes=1) for a, b in pairwise(orders)}
        assert gaps == {each.spacing_min} - {None}
        assert f"{orders[0].departures[0].at:%H:%M}" in each.text


@pytest.mark.slow
def test_the_limit_on_instructions_rises_with_the_depots_and_terminals_take_no_time(tmp_path):
    depots = "".join(f"D{n},40.0,{-2.975 + n / 150},1\n" for n in range(15))
    world = World(tmp_path, f"depot,lat,lon,count\n{depots}", instructions={"instruction_min": 0})
    (plan,) = world.plan(world.incident("R", "B", "E")).plans
    assert 12 < len(plan.instructions) <= 15
    assert sum(each.due_at == AT for each in plan.instructions) > 6


def test_a_control_room_that_can_give_two_instructions_gets_no_more(tmp_path):
    """Each depot has two buses, and riders need far more than four."""
    depots = "".join(f"D{n},40.0,{-2.975 + n / 50},2\n" for n in range(6))
    world = World(tmp_path, f"depot,lat,lon,count\n{depots}", instructions={"max_instructions": 2})
    (plan,) = world.plan(world.incident("R", "B", "E")).plans
    assert (len(plan.instructions), plan.buses) == (2, 4)


def test_the_time_to_turn_out_is_an_estimate_unless_the_depot_gives_its_own(tmp_path, plan):
    assert [note.estimate for note in plan.assumptions if "can leave its depot" in note.text] == [True]
    world = World(tmp_path, "depot,lat,lon,count,turnout_min\nSlow,40.0,-2.975,12,14\n")
    (slow,) = world.plan(world.incident("R", "B", "E")).plans
    assert not any("can leave its depot" in note.text for note in slow.assumptions)
    assert min(order.leave_at - order.call_at for order in slow.assignments) >= timedelta(minutes=14)


def test_full_service_is_when_the_last_bus_joins(plan):
    for line in plan.lines:
        joins = [order.departures[0].at for order in plan.assignments if order.line_id == line.id]
        assert line.full_service_at == max(joins)
    assert 0 < max(line.backlog for line in plan.lines) <= max(plan.forecast.crowd)


@pytest.mark.slow
def test_a_longer_outage_is_expected_of_a_person_hit_than_of_a_rider_taken_ill(tmp_path):
    world = World(tmp_path, TWO_DEPOTS)
    hit, ill = (world.incident("R", "B", "E", cause=cause) for cause in ("ACCIDENT", "MEDICAL_EMERGENCY"))
    long, short = (world.alone(incident).forecast for incident in (hit, ill))
    assert long.outlook.median_min > 2 * short.outlook.median_min
    assert long.bus_hours > short.bus_hours


def test_no_bus_is_sent_that_would_come_after_a_firm_end(tmp_path):
    world, end = World(tmp_path), AT + timedelta(minutes=12)
    plan = world.alone(world.incident("R", "B", "E", start=AT - timedelta(hours=1), end=end, planned=True))
    assert (plan.buses, plan.replan_at) == (0, end)
    assert plan.no_bus_reason.startswith("Trains will probably be back before a bus could arrive")


def test_a_bus_is_not_sent_before_it_is_free(tmp_path):
    world = World(tmp_path, "depot,count,available_from\nNow,4,\nSoon,4,08:20\nLate,30,08:50\n")
    (plan,) = world.plan(world.incident("R", "B", "E")).plans
    assert Counter(order.depot for order in plan.assignments) == {"Now": 4, "Soon": 4}
    assert min(o.leave_at for o in plan.assignments if o.depot == "Soon") >= AT + timedelta(minutes=20)
    assert plan.replan_at == AT + timedelta(minutes=20)


@pytest.mark.slow
def test_buses_for_planned_works_are_in_place_as_they_begin(tmp_path):
    world, start = World(tmp_path, TWO_DEPOTS, work=100), AT + timedelta(minutes=50)
    (plan,) = world.plan(world.incident("R", "B", "E", start=start)).plans
    assert plan.starts_at == start
    assert min(order.arrive_at for order in plan.assignments) - start <= timedelta(seconds=1)
    assert {o.depot for o in plan.assignments if o.first_stop == "B"} == {"West"}
    assert "for 08:50" in plan.summary


@pytest.mark.slow
def test_demand_follows_the_hour_through_planned_works(tmp_path):
    world = World(tmp_path, period="day")
    works = world.incident("R", "B", "E", start=AT + timedelta(hours=1), end=AT + timedelta(hours=3))
    profile = world.plan(works).problems["R"].outage.demand_profile
    assert profile[0] / profile[-1] == pytest.approx(6.5 / 4.0, rel=0.01)


def test_mixed_buses_travel_in_even_packets(tmp_path):
    world = World(tmp_path, "count,capacity\n6,60\n6,140\n", fleet={"packet_size": 2})
    done = world.plan(world.incident("R", "B", "E"))
    assert {unit.capacity for unit in done.records["R"].problem.units} == {200}
    (plan,) = done.plans
    room, trips = Counter(), {}
    for order in plan.assignments:
        room[order.line_id, order.packet] += order.capacity
        assert trips.setdefault((order.line_id, order.packet), order.departures) == order.departures
    assert list(room.values()) == [200] * 6


@pytest.mark.slow
@pytest.mark.parametrize(("runs_per_hour", "size"), [(40, 1), (5, 3)])
def test_packets_are_chosen_when_frequency_is_the_limit(tmp_path, runs_per_hour, size):
    model = {"max_runs_per_hour": runs_per_hour, "berths": 6}
    world = World(tmp_path, fleet={"packet_size": "auto"}, model=model, lines={"kinds": []})
    (plan,) = world.plan(world.incident("R", "B", "E")).plans
    assert plan.packet_size == size
    assert all(line.packets < 1 + line.cycle_min * runs_per_hour / 60 for line in plan.lines)


def test_the_model_uses_the_capacity_of_the_buses_that_come(tmp_path):
    world = World(tmp_path, "depot,lat,lon,count,capacity\nNear,40,-2.93,60,60\nFar,41,-2.9,60,160\n")
    done = world.plan(world.incident("R", "B", "E"))
    assert {order.capacity for order in done.plans[0].assignments} == {60}
    assert done.problems["R"].packet_capacity == 60


def test_a_fleet_too_small_for_the_least_service_is_sent_all_the_same_and_the_plan_says_so(tmp_path):
    world = World(tmp_path)
    (plan,) = world.plan(world.incident("R", "B", "F"), buses=1).plans
    assert plan.buses == 1
    assert any(note.text.startswith("Few buses or none call at") for note in plan.assumptions)
