import json

import pytest

from tests.support.command import run, run_json
from tests.support.simulated import street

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
    report = run_json("simulate", problem, "--work-limit", 50, *QUICK)
    assert (report["version"], report["mode"], report["winner"]) == (1, "steady", "plan")
    for side in ("plan", "all_stops"):
        minutes = report[side]["totals"]["passenger_min"]
        assert minutes["low"] < minutes["simulated"] < minutes["high"]
        assert minutes["model"] == pytest.approx(minutes["simulated"], rel=0.1)
    assert [line["id"] for line in report["all_stops"]["lines"]] == ["ABC"]


def test_a_plan_written_by_hand_gives_tables_and_a_picture(problem, tmp_path):
    short_of_buses = saved(tmp_path / "plan.json", {"lines": [{"id": "AC", "packets": 2, "runs": 12}]})
    done = run("simulate", problem, short_of_buses, "--work-limit", 50, "--plot", tmp_path / "q.svg", *QUICK)
    assert done.returncode == 0, done.stderr
    assert "[red]$treet$" in done.stdout and "\x1b" not in done.stdout
    assert "The all-stops shuttle beats the plan" in done.stdout
    assert "Buses waiting for a berth" in (tmp_path / "q.svg").read_text(encoding="utf-8")


def test_a_plan_for_an_alert_starts_from_the_depots(tmp_path):
    assert run("demo", "--write", tmp_path / "demo").returncode == 0
    inputs = ("--config", tmp_path / "demo/busbridge.toml", "--alerts", tmp_path / "demo/alerts/1.pb")
    when = ("--at", "2026-03-03T12:00", "--work-limit", 50)
    plans = run_json("plan", *inputs, *when, "--save-problem", tmp_path / "problem.json")
    files = (tmp_path / "problem.json", saved(tmp_path / "plans.json", plans))
    cold, steady = (run_json("simulate", *files, *QUICK, *mode) for mode in ((), ("--steady",)))
    assert (cold["mode"], steady["mode"]) == ("depots", "steady")
    [plan] = plans["plans"]
    assert cold["plan"]["totals"]["cost"]["model"] == pytest.approx(plan["cost"]["total"], rel=1e-3)
    assert cold["all_stops"]["totals"]["cost"]["model"] == pytest.approx(
        plan["all_stops"]["cost"]["total"], rel=1e-3
    )
    assert cold["plan"]["totals"]["wait_min"]["low"] > steady["plan"]["totals"]["wait_min"]["high"]


@pytest.mark.parametrize(
    ("plan", "flags", "cause"),
    [
        ("{", (), "plan.json: Invalid JSON"),
        (EXPRESS, ("--replications", 1), "--replications: "),
        (EXPRESS, ("--plot", "queues.txt"), "queues.txt: name a .png"),
    ],
)
def test_bad_input_is_one_line(problem, tmp_path, plan, flags, cause):
    done = run("simulate", problem, saved(tmp_path / "plan.json", plan), *flags)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
