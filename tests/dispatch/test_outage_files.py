import json
from collections import Counter

import pytest
from pydantic import ValidationError

import busbridge
from busbridge.solver.problem.model import Problem
from tests.support.outage_files import IN_PRACTICE, generated_outage
from tests.support.scorer import score, score_orders
from tests.support.search import solver
from tests.support.shared import shared


def with_room(problem, room):
    stations = tuple(stop.model_copy(update={"max_waiting_passengers": room}) for stop in problem.stations)
    return problem.model_copy(update={"stations": stations})


def verdict_on(plan, problem, folder):
    (folder / "outage.json").write_text(problem.model_dump_json())
    return score_orders(folder / "outage.json", plan.model_dump(mode="json"))


@pytest.mark.slow
@pytest.mark.parametrize("fields", [{}, IN_PRACTICE, {"told_share": 0, "instruction_min": 1.3}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_the_scorer_accepts_the_orders_and_finds_what_the_forecast_says(seed, fields, tmp_path):
    problem = with_room(generated_outage(seed, stations=5 + seed, **fields), 10_000 if seed else 150)
    plan = busbridge.solve(problem, **solver())
    verdict = verdict_on(plan, problem, tmp_path)
    assert (verdict["broken"], plan.buses > 0) == ([], True)
    assert plan.forecast.expected_cost == pytest.approx(verdict["cost"], rel=0.003)
    for ending in plan.forecast.endings:
        played = verdict["first_day_by_ending"][str(ending.after_min)]
        ours = ending.buses, ending.mean_wait_min, ending.riders_leaving, ending.peak_crowd
        theirs = played["buses"], played["mean_wait_min"], played["left"], played["peak_crowd"]
        assert ours == pytest.approx(theirs, rel=0.01, abs=0.6)
    assert any(station.full_at for station in plan.forecast.stations) == (seed == 0)


@pytest.mark.slow
def test_a_station_that_turns_riders_away_is_full_between_buses_too():
    roomy = with_room(generated_outage(0, stations=4, lines=4, buses=30), 300)
    demand = {a: {b: 12 * riders for b, riders in row.items()} for a, row in roomy.demand.items()}
    plan = busbridge.solve(roomy.model_copy(update={"demand": demand}), **solver(20))
    busiest = max(plan.forecast.stations, key=lambda station: station.riders_leaving)
    assert sum(busiest.calls) > 10
    assert set(busiest.crowd) == {300}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["boston-red-core", "boston-orange-north", "madrid-1"])
def test_a_little_work_beats_the_released_orders_on_real_closures(name):
    path, known = (
        shared(f"outages/{name}.json"),
        json.loads(shared("outages/best-known.json").read_text())[name],
    )
    problem = busbridge.read_problem(path)
    plan = busbridge.solve(problem, **solver(300))
    verdict = score_orders(path, plan.model_dump(mode="json"))
    assert verdict["broken"] == []
    assert verdict["cost"] < min(known["released"], 1.06 * known["cost"])
    assert plan.forecast.no_buses.expected_cost == pytest.approx(known["no_buses"], abs=0.1)
    assert score(problem, plan.lines) == (pytest.approx(plan.cost.total, rel=1e-3), [])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["boston-red-core", "boston-orange-north", "madrid-1"])
def test_a_little_work_gives_twelve_instructions_that_beat_the_released_orders(name, tmp_path):
    known = json.loads(shared("outages/in-practice/best-known.json").read_text())
    raw = json.loads(shared(f"outages/{name}.json").read_text())
    problem = Problem.model_validate(raw | {"outage": raw["outage"] | known["outage"]})
    plan = busbridge.solve(problem, **solver(300))
    verdict, costs = verdict_on(plan, problem, tmp_path), known["costs"][name]
    assert verdict["broken"] == []
    assert verdict["cost"] < min(costs["released"], 1.05 * costs["cost"])
    assert min(line.buses for line in plan.lines) > 1


@pytest.mark.slow
def test_the_forecast_says_what_the_scorer_finds_if_nobody_or_everybody_is_told(tmp_path):
    """Every line is a standard one here, so riders who are not told expect what no plan may run."""

    def outage(told_share):
        problem = generated_outage(
            1, stations=8, lines=30, buses=30, **IN_PRACTICE | {"told_share": told_share}
        )
        lines = tuple(line.model_copy(update={"standard": True}) for line in problem.lines)
        return problem.model_copy(update={"lines": lines})

    plan = busbridge.solve(outage(0.5), **solver())
    telling = plan.forecast.telling
    for share, cost in ((0, telling.cost_if_nobody_told), (1, telling.cost_if_all_told)):
        assert cost == pytest.approx(verdict_on(plan, outage(share), tmp_path)["cost"], rel=0.01)
    assert telling.cost_if_nobody_told != telling.cost_if_all_told


@pytest.mark.slow
def test_the_highest_frequency_holds_and_the_stated_headway_is_the_one_kept():
    problem = generated_outage(0, buses=30).model_copy(update={"max_runs_per_hour": 6})
    plan = busbridge.solve(with_room(problem, 10_000), **solver(30))
    for line in plan.lines:
        orders = [o for o in plan.assignments if o.line_id == line.id]
        per_min = Counter()
        for order in (order for order in orders if len(order.departures) > 4):
            for way in ("outbound", "inbound"):
                times = [d.at for d in order.departures[1:-1] if d.direction == way]
                per_min[way] += (
                    60 * (len(times) - 1) / (times[-1] - times[0]).total_seconds() if times[1:] else 0
                )
        assert line.headway_min >= 10
        if not any(order.repeats.then_home for order in orders) and line.cycle_min < 35:
            assert 1 / max(per_min.values()) == pytest.approx(line.headway_min, rel=0.2)
    assert any(line.headway_min < 14 for line in plan.lines)


@pytest.mark.slow
def test_a_work_limit_gives_the_same_orders_every_time():
    first, second = (busbridge.solve(generated_outage(1), **solver(30)) for _ in range(2))
    assert first.assignments == second.assignments


def test_depots_the_fleet_and_the_limit_on_lines_hold():
    problem = generated_outage(2, max_lines=1)
    plan = busbridge.solve(problem.model_copy(update={"packets": 9}), **solver(30))
    assert (len(plan.lines), plan.buses <= 9) == (1, True)
    assert max(Counter(order.depot for order in plan.assignments).values()) <= 6
    assert len({order.bus_id for order in plan.assignments}) == plan.buses


@pytest.mark.parametrize(
    "changes", [{"depots": []}, {"max_lines": 0}, {"endings": [{"after_min": 1, "probability": 1}]}]
)
def test_where_no_bus_can_help_the_forecast_is_that_of_no_buses(changes):
    plan = busbridge.solve(generated_outage(0, **changes), **solver())
    assert (plan.assignments, bool(plan.no_bus_reason)) == ((), True)
    assert plan.forecast.expected_cost == plan.forecast.no_buses.expected_cost


def test_a_station_that_will_overflow_is_a_warning_with_its_time():
    problem = generated_outage(0)
    busiest = max(problem.demand, key=lambda start: sum(problem.demand[start].values()))
    cramped = [
        s.model_copy(update={"max_waiting_passengers": 20 if s.id == busiest else 1e6})
        for s in problem.stations
    ]
    plan = busbridge.solve(problem.model_copy(update={"stations": tuple(cramped)}), **solver())
    (warning,) = plan.forecast.warnings
    assert warning.station_id == busiest
    assert warning.at < plan.forecast.first_bus_at
    assert f"({warning.at:%H:%M}) will be full" in plan.summary


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"endings": [{"after_min": 15, "probability": 0.5}]}, "add up to 0.5"),
        ({"train_min": {}}, "train_min has no time"),
        ({"depots": [{"id": "X", "buses": 1, "capacity": 80, "reach_min": {}}]}, "'X' has no reach_min"),
    ],
)
def test_a_bad_outage_is_refused_with_its_cause(changes, cause):
    with pytest.raises(ValidationError, match=cause):
        generated_outage(0, **changes)
