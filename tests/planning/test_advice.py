import pytest

from busbridge.dispatch.stage import Dispatched
from busbridge.planning.reporting.more_buses import more_orders
from busbridge.planning.request import PlanRequest
from busbridge.planning.sweep import sweep_fleet
from tests.planning.world import AT, World


def planned(world, buses):
    return world.planner.plan(PlanRequest([world.incident("R", "B", "E")], AT, buses=buses))


def kinds(plan):
    return {limit.kind for limit in plan.binding}


@pytest.mark.slow
def test_ten_more_buses_buy_what_a_plan_for_that_fleet_shows(tmp_path):
    world = World(tmp_path, work=100)
    short, larger = (planned(world, buses).plans[0] for buses in (4, 14))
    assert "fleet" in kinds(short)
    assert f"{round(short.forecast.riders_leaving):,} get no bus in time" in short.summary
    assert short.more_buses.cost_saved == pytest.approx(
        short.forecast.expected_cost - larger.forecast.expected_cost, rel=0.2
    )
    assert short.more_buses.more_riders_carried > 0


@pytest.mark.slow
def test_full_kerbs_are_named_as_the_reason_why_more_would_not_help(tmp_path):
    (plan,) = planned(World(tmp_path, model={"berths": 1, "max_entry_wait_min": 0.1}), 80).plans
    assert plan.riders.left_over > 0
    assert "kerb" in kinds(plan)
    assert "fleet" not in kinds(plan)
    assert plan.more_buses.text.startswith("More buses would not help: the kerbs at Station")


def test_a_fleet_nearly_all_in_use_that_strands_many_is_not_called_enough(tmp_path):
    done = planned(World(tmp_path), 4)
    record, plan = done.records["R"], done.plans[0].model_copy(update={"binding": ()})
    said = [
        more_orders(Dispatched(record, record), plan.model_copy(update={"buses_available": n}), plan.forecast)
        for n in (5, 50)
    ]
    assert "A much larger fleet may help" in said[0].text
    assert said[1].text.startswith("More buses would not help")


def test_the_figures_add_up(tmp_path):
    (plan,) = planned(World(tmp_path), 8).plans
    riders, cost = plan.riders, plan.cost.model_dump()
    assert riders.total == pytest.approx(900 + 700 + 200, abs=0.5)
    assert riders.carried + riders.by_rail + riders.on_foot + riders.left_over == pytest.approx(1800, abs=0.5)
    assert cost.pop("total") == pytest.approx(sum(cost.values()))
    assert plan.solve.lower_bound <= plan.cost.total
    assert (
        plan.forecast.expected_cost
        <= plan.forecast.all_stops.expected_cost
        < plan.forecast.no_buses.expected_cost
    )
    for rival in (plan.forecast.all_stops, plan.forecast.no_buses):
        saved = rival.expected_cost - plan.forecast.expected_cost
        assert rival.saving == pytest.approx(saved / rival.expected_cost, abs=2e-4)
    assert sum(s.boardings for s in plan.stations) == pytest.approx(sum(x.riders for x in plan.lines), abs=1)


@pytest.mark.slow
def test_the_sweep_falls_from_no_buses_to_more_than_enough(tmp_path):
    world = World(tmp_path)
    done = planned(world, 7)
    sweep = sweep_fleet(done.plans[0], done.records["R"], world.planner.settings.solver)
    points = {point.fleet: point for point in sweep.points}
    costs = [point.expected_cost for point in sweep.points]
    assert costs == sorted(costs, reverse=True)
    assert (points[0].buses, points[0].wait_min) == (0, None)
    assert points[7].expected_cost <= done.plans[0].forecast.expected_cost + 0.1
    assert sweep.points[-1].buses < sweep.points[-1].fleet
    assert 7 < sweep.ask_for <= sweep.points[-1].buses
