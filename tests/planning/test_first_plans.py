"""Nothing is done before a first plan that it does not need, and no search starts too late."""

import gc
from types import SimpleNamespace

import pytest

from busbridge.planning import budget
from busbridge.planning.request import PlanRequest
from busbridge.planning.sharing.search_time import can_search_again
from busbridge.settings.planning import SolverSettings
from tests.planning.world import AT, World


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    return World(tmp_path_factory.mktemp("world"))


def both_plans(world, last, previous):
    rounds, request = [], PlanRequest([world.incident("R", "B", last)], AT, previous, buses=14)
    rounds.append(world.planner.plan(request, on_provisional=rounds.append))
    return [each.plans[0] for each in rounds]


def advises_ways(plan):
    assert all("no trains between" in each.text for each in plan.advice)
    return any(each.ways for each in plan.advice)


def test_riders_ways_wait_for_the_final_plan_unless_earlier_ones_must_be_put_right(world):
    first, final = both_plans(world, "E", {})
    wider, _ = both_plans(world, "F", {"R": final})
    assert {each.station_id for each in first.advice} == set("BCDE")
    assert [advises_ways(plan) for plan in (first, final, wider)] == [False, True, True]
    assert wider.provisional


def test_garbage_is_not_collected_until_the_first_plans_are_out_and_then_is_whatever_happens(world):
    def refuse(_):
        raise RuntimeError(f"collecting: {gc.isenabled()}")

    with pytest.raises(RuntimeError, match="collecting: False"):
        world.planner.plan(PlanRequest([world.incident("R", "B", "E")], AT), on_provisional=refuse)
    assert gc.isenabled()


@pytest.mark.parametrize(("spent_s", "incidents", "again"), [(1, 2, True), (2, 2, False), (1, 20, False)])
def test_a_final_search_needs_as_long_as_the_provisional_plans_took(monkeypatch, spent_s, incidents, again):
    clock = [0]
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: clock[-1]))
    monkeypatch.setattr(budget, "get_ready", lambda **_: None)
    three_seconds = budget.Budget(SolverSettings(budget_s=3))
    clock.append(spent_s)
    assert can_search_again(three_seconds, incidents) is again
