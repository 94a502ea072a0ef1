import json

import pytest

from tests.support.command import run_here, run_json_here
from tests.support.simulated import street, street_outage

pytestmark = pytest.mark.slow

QUICK = ("--replications", 3, "--warm-up-min", 30, "--measure-min", 120)
EXPRESS = {"lines": [{"id": "AC", "packets": 5, "runs": 12}]}


def saved(path, document):
    path.write_text(document if isinstance(document, str) else json.dumps(document), encoding="utf-8")
    return path


@pytest.fixture
def problem(tmp_path):
    corridor = street({"A": {"C": 600}, "C": {"A": 300}}, give_up_min=60, name="[red]$treet$\x1b[2J")
    return saved(tmp_path / "problem.json", corridor.model_dump_json())


def test_a_problem_alone_is_solved_and_the_model_holds(problem):
    report = run_json_here("simulate", problem, "--work-limit", 50, *QUICK)
    assert (report["version"], report["mode"], report["winner"]) == (1, "steady", "plan")
    for side in ("plan", "all_stops"):
        minutes = report[side]["totals"]["passenger_min"]
        assert minutes["low"] < minutes["simulated"] < minutes["high"]
        assert minutes["model"] == pytest.approx(minutes["simulated"], rel=0.1)
    assert [line["id"] for line in report["all_stops"]["lines"]] == ["ABC"]


def test_a_plan_written_by_hand_gives_tables_and_a_picture(problem, tmp_path):
    short_of_buses = saved(tmp_path / "plan.json", {"lines": [{"id": "AC", "packets": 2, "runs": 12}]})
    done = run_here(
        "simulate", problem, short_of_buses, "--work-limit", 50, "--plot", tmp_path / "q.svg", *QUICK
    )
    assert done.returncode == 0, done.stderr
    assert "[red]$treet$" in done.stdout and "\x1b" not in done.stdout
    assert "The all-stops shuttle beats the plan" in done.stdout
    assert "Buses waiting for a berth" in (tmp_path / "q.svg").read_text(encoding="utf-8")


def timed_plan():
    departure = {"at": "2026-03-02T12:20:00Z", "stop": "A", "direction": "outbound"}
    bus = {"line_id": "AC", "capacity": 80, "depot": "Yard", "first_stop": "A", "first_stop_name": "A"}
    bus |= {"direction": "outbound", "towards": "C", "arrive_at": departure["at"], "departures": [departure]}
    buses = [bus | {"bus_id": str(number), "packet": number} for number in range(5)]
    return EXPRESS | {"starts_at": "2026-03-02T12:00:00Z", "assignments": buses}


def test_without_an_outage_a_plan_with_times_starts_from_the_depots(problem, tmp_path):
    files = (problem, saved(tmp_path / "plan.json", timed_plan()), "--work-limit", 50)
    cold, steady = (run_json_here("simulate", *files, *QUICK, *mode) for mode in ((), ("--steady",)))
    assert (cold["mode"], steady["mode"], cold["plan"]["outage"]) == ("depots", "steady", None)
    assert cold["plan"]["totals"]["wait_min"]["low"] > steady["plan"]["totals"]["wait_min"]["high"]


def test_with_an_outage_the_orders_themselves_are_played(tmp_path):
    outage = street_outage({"A": {"C": 600}}, 60, {"name": "[red]street\x1b[2J"})
    plan = timed_plan() | {"forecast": {"mean_wait_min": 1.5}}
    files = saved(tmp_path / "problem.json", outage.model_dump_json()), saved(tmp_path / "plan.json", plan)
    report = run_json_here("simulate", *files, *QUICK)
    assert (report["mode"], report["conditions"]["boarding_s"]) == ("depots", 1.5)
    assert report["plan"]["lines"][0]["runs"]["simulated"] == 2.5
    done = run_here("simulate", *files, *QUICK, "--plot", tmp_path / "q.svg")
    assert "[red]street" in done.stdout and "\x1b" not in done.stdout
    assert f"{report['gain']['simulated']:.1%}" in done.stdout and not done.stderr
    assert "The forecast's mean wait is 1.5 min" in done.stdout
    assert "on the estimated day" in (tmp_path / "q.svg").read_text(encoding="utf-8")


def test_a_plan_for_an_alert_is_played_from_the_depots_or_in_steady_state(tmp_path):
    assert run_here("demo", "--write", tmp_path / "demo").returncode == 0
    inputs = ("--config", tmp_path / "demo/busbridge.toml", "--alerts", tmp_path / "demo/alerts/1.pb")
    when = ("--at", "2026-03-03T12:00", "--work-limit", 50)
    plans = run_json_here("plan", *inputs, *when, "--save-problem", tmp_path / "problem.json")
    files = (tmp_path / "problem.json", saved(tmp_path / "plans.json", plans))
    cold, steady = (run_json_here("simulate", *files, *QUICK, *mode) for mode in ((), ("--steady",)))
    assert (cold["mode"], steady["mode"]) == ("depots", "steady")
    [plan] = plans["plans"]
    assert steady["plan"]["totals"]["cost"]["model"] == pytest.approx(plan["cost"]["total"], rel=1e-3)
    assert steady["all_stops"]["totals"]["cost"]["model"] == pytest.approx(
        plan["all_stops"]["cost"]["total"], rel=1e-3
    )
    cost = cold["plan"]["totals"]["cost"]
    assert cost["model"] == plan["forecast"]["expected_cost"] == pytest.approx(cost["simulated"], rel=0.15)


@pytest.mark.parametrize(
    ("plan", "flags", "cause"),
    [
        ("{", (), "plan.json: Invalid JSON"),
        (EXPRESS, ("--replications", 1), "--replications: "),
        (EXPRESS, ("--plot", "queues.txt"), "queues.txt: name a .png"),
    ],
)
def test_bad_input_is_one_line(problem, tmp_path, plan, flags, cause):
    done = run_here("simulate", problem, saved(tmp_path / "plan.json", plan), *flags)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
