"""A plan that sends no buses says why, and what would help."""

import re

import pytest

from busbridge.alerts.closures.incident import Incident
from busbridge.dispatch.forecasting import forecast_of
from busbridge.dispatch.stage import Dispatched
from busbridge.dispatch.timetable import without_buses
from busbridge.messages.plan.model import PlanRiders
from busbridge.messages.steering import Steering
from busbridge.planning.planner import Planner
from busbridge.planning.reporting.no_buses import may_be_too_few, why_no_orders
from busbridge.planning.request import PlanRequest
from busbridge.settings.root import NetworkSettings
from tests.planning.world import AT, World
from tests.support import gtfs
from tests.support.situations import closure

STRANDED = PlanRiders(total=1800, left_over=1800)


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    return World(tmp_path_factory.mktemp("world"), work=20)


def case_with(world, buses):
    return (
        world.planner.plan(PlanRequest([world.incident("R", "B", "F")], AT, buses=buses)).records["R"].problem
    )


def in_vain(case):
    """As if the search had found no use for these buses, nor for ten more."""
    idle = without_buses(case)
    return Dispatched(idle, idle), forecast_of(idle, idle, None, 1)


def test_with_no_fleet_the_plan_says_what_buses_would_save(world):
    plan = world.alone(world.incident("R", "B", "E"), buses=0)
    saving = plan.more_buses.cost_saved / plan.forecast.expected_cost
    said = re.match(r"Send no buses. No bus can be spared. \d+ buses would cut .* about (.*?)%", plan.summary)
    assert float(said[1]) == pytest.approx(100 * saving, abs=0.06)
    assert saving > 0.05


def test_a_dispatchers_limit_is_not_blamed_on_the_fleet(world):
    plan = world.alone(world.incident("R", "B", "E"), buses=30, steering={"R": Steering(max_buses=0)})
    assert plan.summary.startswith("Send no buses. The control room allows no buses.")


def test_a_small_fleet_of_no_use_does_not_show_that_buses_are_of_none(world):
    dispatched, forecast = in_vain(case_with(world, 4))
    reason = why_no_orders(STRANDED, dispatched, forecast, None, provisional=False)
    assert reason.startswith(
        "Only 4 buses can be spared, and no orders found for so few do better than none."
    )
    assert "A much larger fleet may help" in reason
    assert not may_be_too_few(STRANDED, *in_vain(case_with(world, 40)))


def test_a_least_service_beyond_the_fleet_is_named(world):
    dispatched, forecast = in_vain(case_with(world, 1).with_least_calls(6))
    reason = why_no_orders(STRANDED, dispatched, forecast, None, provisional=False)
    assert reason.startswith("Only 1 bus can be spared: too few for the least service (`least_calls`) of 6")


def test_buses_are_not_asked_for_where_other_trains_carry_everyone(world):
    dispatched, forecast = in_vain(case_with(world, 0))
    calm = forecast.model_copy(update={"riders_leaving": 0, "stations": ()})
    by_rail = PlanRiders(total=1800, by_rail=1800)
    assert why_no_orders(by_rail, dispatched, calm, None, provisional=False).startswith("Other trains")
    assert may_be_too_few(STRANDED, dispatched, calm)


def test_a_closure_left_to_a_person_is_not_told_to_go_without_buses(tmp_path):
    tables = gtfs.tables()
    tables["routes"].append(["T", "metro", "Trolley", "", 0])
    planner = Planner.load(NetworkSettings(gtfs=gtfs.write_tables(tmp_path, tables)))
    trolley = Incident(id="T", alert_ids=("T",), closures=(closure("", route="T", kind="route_closed"),))
    (plan,) = planner.plan(PlanRequest([trolley], AT)).plans
    assert plan.summary.startswith("No plan. The timetable has no trains")
    assert plan.model_dump(exclude_unset=True)["left_to_a_person"]
