import threading
from datetime import timedelta

import pytest

from busbridge.planning.request import PlanRequest, Round
from busbridge.situation.builder import SituationBuilder
from tests.planning.world import ALL_STOPS, AT, BOTH_BUSY, TRIPS, World

pytestmark = pytest.mark.slow

LATER = AT + timedelta(minutes=30)


@pytest.fixture
def world(tmp_path):
    return World(tmp_path)


def test_given_the_work_of_a_few_seconds_the_split_is_close_to_the_best(tmp_path_factory):
    """With all-stops lines alone, two searches for the same buses agree, and only the split can differ."""
    world, sharing = (World(tmp_path_factory.mktemp("world"), work=work, **ALL_STOPS) for work in (30, 300))
    busy, quiet = world.incident("R", "B", "E"), world.incident("T", "X", "Z")

    def alone(incident, buses):
        return world.planner.plan(PlanRequest([incident], AT, buses=buses)).plans[0].forecast.expected_cost

    plans = sharing.plan(busy, quiet, buses=12).plans
    assert sum(plan.buses for plan in plans) <= 12
    best = min(alone(busy, buses) + alone(quiet, 12 - buses) for buses in range(6, 13))
    assert sum(plan.forecast.expected_cost for plan in plans) <= 1.01 * best


def test_with_buses_to_spare_a_new_incident_leaves_the_first_alone(world):
    first, second = world.incident("R", "B", "E"), world.incident("T", "X", "Z")
    world.plan(first, buses=80)
    done = world.plan(first, second, at=LATER, settled="R", buses=80, provisional=True)
    assert [plan.incident_id for plan in done.plans] == ["T"]
    assert not {line.code for line in world.plans["R"].lines} & {line.code for line in world.plans["T"].lines}


@pytest.mark.parametrize("work", [30, 100])
def test_a_worse_incident_takes_buses_and_gives_them_back_when_it_ends(tmp_path, work):
    """The quieter closure has riders enough, and lasts long enough, for every bus to pay."""
    trips = TRIPS | {("W", "Z"): 500, ("Z", "W"): 500}
    world = World(tmp_path, trips=trips, work=work, fleet={"move_penalty": 0}, **ALL_STOPS)
    works = {"start": AT, "end": AT + timedelta(hours=3), "planned": True}
    quiet, busy = world.incident("T", "X", "Z", **works), world.incident("R", "B", "E", **works)
    had = world.plan(quiet, buses=9).plans[0].buses
    done = world.plan(quiet, busy, at=LATER, settled="T", buses=9, provisional=True)
    assert [plan.incident_id for plan in done.plans] == ["T", "R"]
    assert world.plans["T"].buses < had
    assert world.plans["T"].buses + world.plans["R"].buses <= 9
    world.plan(quiet, at=LATER + timedelta(minutes=5), settled="T", buses=9)
    assert world.plans["T"].buses >= had - 1
    assert world.plans["T"].buses_available == 9
    assert world.plans["T"].short_of_buses == (world.plans["T"].buses == 9)


def test_two_new_incidents_that_both_want_the_few_near_buses_are_not_given_the_same_ones(tmp_path):
    world = World(tmp_path, "depot,lat,lon,count\nNear,40.0,-2.92,6\nFar,40.15,-2.9,74\n", BOTH_BUSY)
    plans = world.plan(world.incident("R", "B", "E"), world.incident("S", "Q", "U")).plans
    orders = [order for plan in plans for order in plan.assignments]
    assert [plan.buses > 0 for plan in plans] == [True, True]
    assert sorted(order.bus_id for order in orders if order.depot == "Near") == [
        f"Near-{n}" for n in range(1, 7)
    ]


def test_a_closure_that_can_wait_takes_no_bus_from_one_in_force(world):
    quiet = world.incident("T", "X", "Z")
    had = world.plan(quiet, buses=9).plans[0].buses
    world.plan(quiet, world.incident("R", "B", "E", start=AT + timedelta(hours=1)), settled="T", buses=9)
    assert world.plans["T"].buses >= had
    assert world.plans["R"].replan_at == AT + timedelta(minutes=40)


@pytest.mark.parametrize("one_by_one", [False, True])
def test_crossing_lines_share_the_kerb_where_they_meet(tmp_path, one_by_one):
    world = World(tmp_path, stations={"D": {"berths": 1}})
    incidents = world.incident("R", "B", "D"), world.incident("S", "Q", "D")
    whole = next(s.call_limit for s in world.plan(incidents[0]).plans[0].stations if s.id == "D")
    world.plans = world.plans if one_by_one else {}
    world.plan(*incidents, settled="R" if one_by_one else "", provisional=True)
    calls = [station.calls for plan in world.plans.values() for station in plan.stations if station.id == "D"]
    assert min(calls) > 0
    assert whole - 2 <= sum(calls) <= whole


def test_a_fault_in_one_incident_leaves_it_its_buses_and_spares_the_other(world, monkeypatch):
    broken, sound = world.incident("T", "X", "Z"), world.incident("R", "B", "E")
    world.plan(broken, buses=20)
    before, build = world.posts("T"), SituationBuilder.build

    def faulty(builder, incident, at, **options):
        return 1 / 0 if incident.id == "T" else build(builder, incident, at, **options)

    monkeypatch.setattr(SituationBuilder, "build", faulty)
    done = world.plan(broken, sound, at=LATER, buses=20)
    assert done.failures == {"T": "ZeroDivisionError: division by zero"}
    assert world.posts("T") == before
    assert 0 < world.plans["R"].buses <= 20 - len(before)


def test_a_cancelled_round_gives_nothing_to_publish(world):
    cancel = threading.Event()
    request = PlanRequest([world.incident("R", "B", "E")], AT)
    assert world.planner.plan(request, cancel=cancel, on_provisional=lambda _: cancel.set()) == Round()
