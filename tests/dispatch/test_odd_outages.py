"""Any valid outage file gets a plan that keeps its limits, however odd it is."""

from collections import Counter

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import busbridge
from busbridge.solver.problem.model import Problem
from tests.support.outage_files import generated_outage
from tests.support.search import solver

ODDITIES = {
    "demand": st.sampled_from(["none", "to the first", "from the first", "huge"]),
    "lines": st.sampled_from(["none", "one", "no standard", "all standard", "required"]),
    "packets": st.sampled_from([0, 1, 2, 400]),
    "max_runs_per_hour": st.sampled_from([0, 1, 4, 600]),
    "layover_min": st.sampled_from([0, 90]),
}
ODD_OUTAGES = {
    "max_lines": st.sampled_from([0, 1, 999_999]),
    "max_instructions": st.sampled_from([0, 1, 2, 999_999]),
    "instruction_min": st.sampled_from([0.01, 0.33, 45]),
    "told_share": st.sampled_from([0, 0.01, 0.5]),
    "least_calls": st.sampled_from([0, 1, 500]),
    "head_start_min": st.sampled_from([0, 60]),
    "depots": st.just([]),
    "demand_profile": st.sampled_from([[0], [1, 0, 0, 0], [0, 0, 1]]),
    "days": st.just([{"probability": 0}, {"demand": 0, "probability": 1}]),
    "endings": st.sampled_from([1, 2, 25, 300]).map(lambda n: [{"after_min": n, "probability": 1}]),
}


def odd_problem(seed, oddities, outage):
    raw = generated_outage(seed, stations=3 + seed, lines=5, buses=8, **outage).model_dump()
    first, demand, lines = raw["stations"][0]["id"], raw["demand"], raw["lines"]
    demands = {
        "none": {},
        "to the first": {a: {first: 400} for a in demand if a != first},
        "from the first": {first: demand.get(first, {})},
        "huge": {a: {b: 30 * n for b, n in row.items()} for a, row in demand.items()},
    }
    line_sets = {
        "none": [],
        "one": lines[:1],
        "no standard": [line | {"standard": False} for line in lines],
        "all standard": [line | {"standard": True} for line in lines],
        "required": [*lines[:-1], lines[-1] | {"required": True}],
    }
    chosen = {
        "demand": demands.get(oddities.get("demand"), demand),
        "lines": line_sets.get(oddities.get("lines"), lines),
    }
    return Problem.model_validate(raw | oddities | chosen)


def some_of(choices):
    names = st.lists(st.sampled_from(sorted(choices)), max_size=3, unique=True)
    return names.flatmap(lambda picked: st.fixed_dictionaries({name: choices[name] for name in picked}))


@pytest.mark.slow
@settings(max_examples=80)
@given(st.integers(0, 2), some_of(ODDITIES), some_of(ODD_OUTAGES))
@example(1, {"demand": "to the first"}, {})
@example(1, {"demand": "none"}, {"told_share": 0.5})
@example(1, {"max_runs_per_hour": 4}, {"max_lines": 999_999})
def test_it_gets_a_plan_within_its_limits(seed, oddities, changes):
    problem = odd_problem(seed, oddities, changes)
    plan, outage = busbridge.solve(problem, **solver(4)), problem.outage
    assert len(plan.assignments) == plan.buses <= problem.packets
    assert len(plan.lines) <= outage.max_lines
    assert outage.max_instructions is None or len(plan.instructions) <= outage.max_instructions
    assert bool(plan.no_bus_reason) == (plan.buses == 0)
    given_out = Counter(bus for each in plan.instructions for bus in each.bus_ids)
    assert given_out == Counter(order.bus_id for order in plan.assignments)
    for line in plan.lines:
        assert line.buses == 1 or 60 / line.headway_min <= problem.max_runs_per_hour * 1.001
    for order in plan.assignments:
        waited_min = (order.call_at - outage.starts_at).total_seconds() / 60
        assert waited_min >= order.instruction * outage.instruction_min - 1e-6
        assert order.call_at < order.departures[0].at
    assert plan.solve.lower_bound is None or plan.solve.lower_bound <= plan.cost.total
