import json
import subprocess
import sys

import pytest

from busbridge import read_problem
from busbridge.errors import InputError
from busbridge.simulation.conditions import Conditions
from busbridge.simulation.outage.orders import TimedOrders, read_timed_orders
from busbridge.simulation.outage.replication import replicate
from busbridge.simulation.outage.study import orders_and_shuttle
from busbridge.simulation.study import study
from tests.support.shared import shared
from tests.support.simulated import street_outage

TRIP = {"at": "2026-03-02T13:21:18+01:00", "stop": "A", "direction": "outbound"}
BUS = {"depot": "Yard", "line_id": "ABC", "departures": [TRIP]}


def studied(problem, orders, conditions):
    return study(problem, *orders_and_shuttle(problem, problem.outage, orders, conditions), conditions)


def read(tmp_path, document):
    (path := tmp_path / "plan.json").write_text(json.dumps(document), encoding="utf-16")
    problem = street_outage({})
    return read_timed_orders(path, problem, problem.outage)


def test_endings_and_days_are_weighed_and_set_beside_the_forecast():
    endings = [{"after_min": m, "probability": p} for m, p in ((60, 0.25), (10, 0.75), (90, 0))]
    days = [{"probability": 0.5}, {"drive": 2, "probability": 0.5}]
    problem = street_outage({"A": {"C": 1e-9}}, waiting={"A": 80}, endings=endings, days=days)
    orders = TimedOrders(assignments=[BUS], forecast={"mean_wait_min": 7, "delay_min": 9})
    report = studied(problem, orders, Conditions(road_cv=0, replications=2))
    plan = report.plan
    assert plan.outage.delay_min.simulated == pytest.approx(80 * (0.75 * 10 + 0.25 * (30.6 + 40.6) / 2))
    assert plan.totals.wait_min.simulated == pytest.approx(0.75 * 10 + 0.25 * 20)
    assert (plan.totals.wait_min.model, plan.outage.delay_min.model, plan.totals.cost.model) == (7, 9, None)
    assert [(e.after_min, e.buses.simulated) for e in plan.outage.endings] == [(10, 0), (60, 1)]
    assert plan.queues.riders["A"][:22] == (80,) * 21 + (0,)
    assert report.all_stops.outage.buses == 2  # The smallest fleet tried: one bus takes everyone.
    assert report.winner == "plan"  # Three times in four, the shuttle's buses are called for nothing.


@pytest.mark.parametrize("changes", [{"depots": []}, {"street_changes": {"lines": []}}])
def test_an_outage_with_no_shuttle_to_run(changes):
    problem = street_outage({"A": {"C": 60}}, **changes)
    report = studied(problem, TimedOrders(), Conditions(replications=2))
    assert report.plan == report.all_stops and report.winner == "neither"


def test_only_plans_with_departures_or_a_forecast_are_played(tmp_path):
    assert read(tmp_path, {"lines": [{"id": "AC", "packets": 5, "runs": 12}]}) is None
    assert not read(tmp_path, {"forecast": {"expected_cost": 1}}).sends_buses
    plans = [{"assignments": [BUS | {"line_id": "XY"}]}, {"incident_id": "ours", "assignments": [BUS]}]
    assert read(tmp_path, {"plans": plans}).incident_id == "ours"


def test_orders_that_name_no_instruction_are_grouped_where_passing_on_takes_time():
    orders = TimedOrders(assignments=[BUS, BUS, BUS | {"line_id": "AC"}])
    for instruction_min, instructions in ((0, 0), (0.5, 2)):
        problem = street_outage({}, instruction_min=instruction_min)
        report = studied(problem, orders, Conditions(replications=2))
        assert report.plan.outage.instructions == instructions


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"assignments": [BUS | {"line_id": "XY"}]}, "XY is not a line"),
        ({"assignments": [BUS], "lines": [{"id": "ABC", "stops": ["A", "C"]}]}, "ABC is not a line"),
        ({"assignments": [BUS | {"depot": "Shed"}]}, "bus 1 comes from Shed; the outage has Yard"),
        ({"assignments": [BUS] * 13}, "more buses come from Yard"),
        ({"assignments": [BUS | {"departures": [TRIP | {"stop": "C"}]}]}, "no outbound trip from C"),
        ({"assignments": [BUS | {"departures": [TRIP | {"at": "2026-03-02T12:00"}]}]}, "timezone"),
        ({"assignments": [BUS], "forecast": {"starts_at": "2026-03-03T12:00:00Z"}}, "forecast starts at"),
    ],
)
def test_orders_that_cannot_be_played_are_refused(tmp_path, document, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, document)


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["outages", "outages/in-practice"])
def test_it_agrees_with_the_independent_scorer(tmp_path, folder):
    document = json.loads(shared("outages/boston-ashmont.json").read_text(encoding="utf-8"))
    document["outage"] |= json.loads(shared(f"{folder}/best-known.json").read_text()).get("outage", {})
    files = tmp_path / "outage.json", shared(f"{folder}/example-orders.boston-ashmont.json")
    files[0].write_text(json.dumps(document))
    score = json.loads(subprocess.check_output([sys.executable, shared("tools/score_orders.py"), *files]))
    problem = read_problem(files[0])
    duties = read_timed_orders(files[1], problem, problem.outage).duties(problem, problem.outage)
    runs = [replicate(problem, problem.outage, duties, Conditions(boarding_s=1.5), n) for n in range(10)]
    assert sum(run.expected.cost for run in runs) / 10 == pytest.approx(score["cost"], rel=0.04)
    waits = [run.by_ending[60].mean_wait_min for run in runs]
    assert sum(waits) / 10 == pytest.approx(score["first_day_by_ending"]["60"]["mean_wait_min"], rel=0.1)
