from datetime import timedelta

import pytest

from busbridge.errors import InputError
from busbridge.messages.plan.grouping import called_at
from busbridge.messages.steering import Steering
from busbridge.planning.request import PlanRequest
from tests.planning.world import AT, World
from tests.support.plans import with_last_call_later


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    return World(tmp_path_factory.mktemp("world"))


@pytest.fixture(scope="module")
def free(world):
    """It has an express, and so at least one other line for the stations between."""
    return steered(world, required_lines=(("B", "E"),))


def steered(world, previous=None, at=AT, **choices):
    before = {"R": previous} if previous else {}
    request = PlanRequest([world.incident("R", "B", "E")], at, before, steering={"R": Steering(**choices)})
    return world.planner.preview(request, "R")


@pytest.mark.slow
@pytest.mark.parametrize("running", [False, True])
def test_most_lines_and_buses(world, free, running):
    plan = steered(
        world, free if running else None, AT + timedelta(minutes=25 * running), max_lines=1, max_buses=7
    )
    assert (len(free.lines) > 1, free.buses > 7) == (True, True)
    assert (len(plan.lines), plan.buses, plan.steering.max_buses) == (1, 7, 7)


@pytest.mark.slow
def test_all_stops_only(world):
    assert [line.standard for line in steered(world, all_stops_only=True).lines] == [True]


@pytest.mark.slow
def test_a_dropped_line_goes_and_a_required_one_runs(world, free):
    busiest = max(free.lines, key=lambda line: line.buses)
    plan = steered(world, free, dropped_lines=(busiest.id,), required_lines=(("D", "C"),))
    assert busiest.id not in {line.id for line in plan.lines}
    assert ("C", "D") in {line.stops for line in plan.lines}


def test_no_bus_stops_where_it_cannot(world, free):
    plan = steered(world, free, barred_stations=("C",))
    assert {stop for line in plan.lines for stop in line.stops} >= {"B", "D", "E"}
    assert not any("C" in line.stops for line in plan.lines)


@pytest.mark.slow
def test_trains_expected_soon_and_larger_crowds_change_the_forecast(world, free):
    assert (
        steered(world, back_at=AT + timedelta(minutes=10)).forecast.bus_hours < 0.7 * free.forecast.bus_hours
    )
    assert steered(world, crowd_factors={"B": 2}).riders.total == pytest.approx(
        free.riders.total + 900, abs=1
    )


@pytest.mark.slow
def test_held_buses_can_be_called_now(world, free):
    held = with_last_call_later(free, timedelta(minutes=15))
    at = AT + timedelta(minutes=1)
    later = {order.bus_id for order in held.assignments if called_at(held, order) > at}
    assert later
    called = steered(world, held, at, call_now_at=at)
    all_said_at = at + len(called.instructions) * timedelta(seconds=30)
    assert later <= {order.bus_id for order in called.assignments if order.call_at <= all_said_at}


def test_a_bus_out_of_service_is_taken_off_a_settled_plan(world, free):
    broken = free.assignments[0].bus_id
    incidents, out = [world.incident("R", "B", "E")], frozenset([broken])
    (plan,) = world.planner.plan(
        PlanRequest(incidents, AT, {"R": free}, frozenset("R"), out_of_service=out)
    ).plans
    assert plan.buses and broken not in {order.bus_id for order in plan.assignments}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("choices", "reason"),
    [
        ({"required_lines": (("B", "C"), ("D", "E")), "max_lines": 1}, "2 lines are required, but at most 1"),
        ({"required_lines": (("B", "C"),), "barred_stations": ("C",)}, "buses cannot stop at Station C"),
        ({"required_lines": (("B", "E"),), "all_stops_only": True}, "only all-stops lines may run"),
        ({"required_lines": (("B", "E"),), "max_buses": 0}, "With 0 buses, 1 required line cannot run"),
        ({"barred_stations": ("Atlantis",)}, "no station 'Atlantis'"),
    ],
)
def test_choices_that_clash_are_refused_beforehand_and_never_stop_a_live_plan(world, choices, reason):
    with pytest.raises(InputError, match=reason):
        steered(world, **choices)
    request = PlanRequest([world.incident("R", "B", "E")], AT, steering={"R": Steering(**choices)})
    (plan,) = world.planner.plan(request).plans
    assert reason in plan.assumptions[0].text
