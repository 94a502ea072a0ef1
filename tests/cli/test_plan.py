import json
import os
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

import busbridge
from busbridge.cli.demo.files import write_demo
from busbridge.solver.pricing import price
from tests.support import feeds
from tests.support.agency import Agency, Reply
from tests.support.command import run, run_here, run_json, run_json_here
from tests.support.gtfs import write_gtfs
from tests.support.search import WORK_LIMIT, solver
from tests.support.shared import ROOT

QUICK = ("--at", "2026-03-03T08:00")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    config = write_demo(tmp_path_factory.mktemp("demo") / "files")
    return config.parent, ("plan", "--config", config, *QUICK)


def planned_and_solved(demo, saved, *steering, work_limit=WORK_LIMIT):
    """What `plan` prints for the demo's closure, and what `solve` prints for the problem that it saved."""
    (folder, plan), work = demo, ("--work-limit", work_limit)
    printed = run_json_here(
        *plan, *work, *steering, "--alerts", folder / "alerts/1.pb", "--save-problem", saved
    )
    return printed, run_json_here("solve", saved, *work)


@pytest.mark.slow
def test_a_saved_problem_solves_to_the_same_cost(demo, tmp_path):
    """With one line and too few buses, any two searches come to the same service."""
    printed, solved = planned_and_solved(demo, tmp_path / "problem.json", "--all-stops-only", "--buses", 20)
    (planned,) = printed["plans"]
    assert planned["starts_at"] == "2026-03-03T07:00:00Z"
    assert [reading["alert_id"] for reading in printed["review"]] == ["vague"]
    assert (solved["starts_at"], solved["timezone"]) == (planned["starts_at"], "Etc/GMT-1")
    assert "The first bus leaves at 08:" in solved["forecast"]["text"]
    assert solved["cost"]["total"] == pytest.approx(planned["cost"]["total"], rel=0.01)
    assert solved["forecast"]["no_buses"]["expected_cost"] == planned["forecast"]["no_buses"]["expected_cost"]
    assert len(solved["assignments"]) == sum(line["packets"] for line in solved["lines"])
    from_python = busbridge.solve(busbridge.read_problem(tmp_path / "problem.json"), **solver())
    assert from_python.model_dump(mode="json")["assignments"] == solved["assignments"]
    assert from_python.cost.total == solved["cost"]["total"]


@pytest.mark.slow
def test_with_a_free_choice_of_lines_a_saved_problem_prices_the_plan_the_same_and_gives_one_as_good(
    demo, tmp_path
):
    printed, solved = planned_and_solved(demo, tmp_path / "problem.json", work_limit=150)
    (planned,) = printed["plans"]
    runs = {line["id"]: line["runs"] for line in planned["lines"]}
    priced = price(busbridge.read_problem(tmp_path / "problem.json"), runs)
    assert priced.cost.total == pytest.approx(planned["cost"]["total"], rel=0.01)
    assert solved["forecast"]["expected_cost"] == pytest.approx(
        planned["forecast"]["expected_cost"], rel=0.03
    )


@pytest.mark.slow
def test_the_sweep_is_a_table_and_a_plot(demo, tmp_path):
    done = run_here(*demo[1], "--close", "C-2:atocha:Cajal", "--sweep", "--plot", tmp_path / "sweep.svg")
    assert done.returncode == 0, done.stderr
    assert "between Atocha and Ramón y Cajal" in done.stdout
    assert "Ask for" in done.stdout
    assert "Riders who give up" in (tmp_path / "sweep.svg").read_text(encoding="utf-8")


@pytest.mark.slow
def test_an_ascii_terminal_gets_a_table_and_whole_json():
    solve = ("solve", ROOT / "tests/formats/v1/problem.json", "--work-limit", 20)
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert "Chamart?n" in run(*solve, env=ascii_only).stdout
    assert "Chamartín" in run_json(*solve, env=ascii_only)["title"]


@pytest.mark.slow
def test_alerts_may_be_at_a_url_and_the_time_a_time_of_day(demo):
    with Agency(*[Reply((demo[0] / "alerts/1.pb").read_bytes())] * 2) as agency:
        (planned,) = run_json_here(*demo[1], "--alerts", agency.url, "--at", "08:00", "--work-limit", 5)[
            "plans"
        ]
        readings = run_json_here("closures", *demo[1][1:3], "--alerts", agency.url)["alerts"]
    assert (
        f"{datetime.fromisoformat(planned['starts_at']).astimezone(ZoneInfo('Europe/Madrid')):%H:%M}"
        == "08:00"
    )
    assert planned["alert_ids"] == [each["alert_id"] for each in readings if each["verdict"] == "closure"]


@pytest.mark.slow
def test_a_counted_crowd_is_what_the_forecast_starts_from(demo):
    closed = ("--close", "C2:atocha:pitis", "--at", "2026-03-03T12:00", "--work-limit", 5)
    (planned,) = run_json_here(*demo[1], *closed, "--waiting", "Atocha=4000")["plans"]
    assert max(station["crowd"][0] for station in planned["forecast"]["stations"]) == 4000


def test_no_closure_is_no_plan(demo):
    assert run_json_here(*demo[1], "--alerts", demo[0] / "alerts/0.pb")["plans"] == []


@pytest.mark.slow
def test_markup_and_control_codes_in_a_name_stay_text(tmp_path):
    gtfs = write_gtfs(tmp_path / "gtfs", names={"B": "[/bold]B\x1b[2J"})
    (tmp_path / "feed.pb").write_bytes(feeds.feed(feeds.alert("1", stops="C D")))
    done = run_here("plan", "--gtfs", gtfs, "--alerts", tmp_path / "feed.pb", *QUICK)
    assert "[/bold]B" in done.stdout
    assert "\x1b" not in done.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((), "--alerts: give a feed"),
        (("--alerts", "absent.pb"), "absent.pb: No such file"),
        (("--close", "C2:atocha:pitis", "--at", "noon"), "--at: 'noon' is not an ISO time"),
        (("--close", "C2:atocha:pitis", "--buses", -1), "command line: fleet.buses"),
        (("--close", "C2:atocha:pitis", "--gtfs", "http://127.0.0.1/gtfs.zip"), "only `serve` fetches"),
        (("--close", "C2:atocha:pitis", "--waiting", "Atocha=many"), "is not STATION=RIDERS"),
        (("--close", "C9:atocha:pitis"), "no rail route 'C9'"),
        (("--close", "C2:atocha:Pittis"), "did you mean 'Pitis'"),
    ],
)
def test_bad_input_exits_2_with_one_line(demo, arguments, cause):
    done = run_here(*demo[1], *arguments, "--json")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


@pytest.mark.parametrize(
    ("content", "cause"), [("", "Invalid JSON"), (json.dumps({"version": 2}), "version"), ("[]", "object")]
)
def test_a_bad_problem_file_is_named(tmp_path, content, cause):
    (tmp_path / "p.json").write_text(content)
    done = run_here("solve", tmp_path / "p.json")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "p.json: " in done.stderr
    assert cause in done.stderr
