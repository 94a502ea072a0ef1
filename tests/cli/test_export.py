import csv
import json
import zipfile

import pytest

from busbridge.errors import InputError
from busbridge.exports.saved import parse_plans
from busbridge.messages.plan.revisions import ended
from tests.support.command import run_here
from tests.support.invented_plan import AT, invented_plan

PLAN = invented_plan().model_dump_json()


def test_the_name_of_the_output_picks_the_format(tmp_path):
    (tmp_path / "plans.json").write_text(f'{{"plans": [{PLAN}]}}', encoding="utf-16")
    done = run_here("export", tmp_path / "plans.json", "-o", tmp_path / "shuttle.ZIP")
    assert done.returncode == 0, done.stderr
    assert "stop_times.txt" in zipfile.ZipFile(tmp_path / "shuttle.ZIP").namelist()


def test_a_dump_of_the_topic_gives_the_latest_orders_of_incidents_still_active():
    over = invented_plan(incident_id="over")
    dump = [
        invented_plan(revision=2, depot="New"),
        invented_plan(depot="Old"),
        over,
        ended(over, AT, "clear"),
    ]
    done = run_here(
        "export", "-", "--format", "csv", input="\n".join(p.model_dump_json() for p in dump) + "\nnull\n"
    )
    assert [row["depot"] for row in csv.DictReader(done.stdout.splitlines())] == ["New"] * 3


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        ('{"plans": []}', ["--format", "csv"], "plan.json: it holds no active plan"),
        (PLAN, [], "--format: choose one of"),
        (PLAN, ["--format", "csv", "--incident", "x"], "it holds: metro-1"),
        (PLAN, ["--format", "csv", "-o", "plan.json"], "this is the file of plans"),
        (PLAN, ["-o", "missing/orders.csv"], "No such file"),
    ],
    ids=["no plan", "no format", "no such incident", "over its input", "no such folder"],
)
def test_bad_input_exits_2_with_one_line_and_loses_nothing(tmp_path, monkeypatch, text, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.json").write_text(text, encoding="utf-8")
    done = run_here("export", "plan.json", *arguments)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert cause in done.stderr
    assert (tmp_path / "plan.json").read_text(encoding="utf-8") == text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" \n", "empty"),
        (PLAN[:-20], "not JSON"),
        ("[" * 100_000, "not JSON"),
        ('{"alerts": []}', "not a plan"),
        (PLAN.replace('"version":1', '"version":2'), "version"),
        (json.dumps(json.loads(PLAN) | {"lines": []}), "which the plan lacks"),
        (PLAN.replace('"stop":"E"', '"stop":"X"'), "not on its line"),
        (PLAN.replace("[0.0,9.0]", "[0.0]"), "each with a name and times"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_not_a_sound_plan_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_plans(text, "plan.json")
