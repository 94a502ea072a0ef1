import json

import pytest

import busbridge
from busbridge.errors import InputError
from busbridge.solver.problem.file import read_problem_file
from tests.support.command import run
from tests.support.shared import shared
from tests.support.simulated import street_outage


@pytest.fixture
def document():
    problem = street_outage({"A": {"C": 600}}, 60, head_start_min=5, instruction_min=0.5)
    return problem.model_dump(mode="json") | {"walk_min": {"A": {"B": 20}}}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "outage.json"


def read(path, document):
    path.write_text(json.dumps(document), encoding="utf-8")
    return read_problem_file(path)[1]


def multiply(part, field, factor):
    """Every figure under the field, which is a path such as `outage.depots.reach_min`."""
    if isinstance(part, list):
        return [multiply(item, field, factor) for item in part]
    if not isinstance(part, dict):
        return part * factor
    name, _, rest = field.partition(".")
    return {key: multiply(value, rest, factor) if name in (key, "") else value for key, value in part.items()}


@pytest.mark.parametrize(
    ("field", "factor"),
    [
        ("outage.train_min", 60),
        ("outage.train_min", 1 / 60),
        ("drive_min", 60),
        ("drive_min", 1 / 60),
        ("horizon_min", 60),
        ("horizon_min", 1 / 60),
        ("layover_min", 60),
        ("stations.dwell_min", 60),
        ("stations.max_entry_wait_min", 60),
        ("outage.head_start_min", 60),
        ("outage.instruction_min", 60),
        ("outage.depots.reach_min", 60),
        ("outage.days.drive", 100),
        ("outage.told_share", 100),
    ],
)
def test_a_figure_in_another_unit_is_refused_by_name(path, document, field, factor):
    assert read(path, document) == []
    with pytest.raises(InputError, match=field):
        read(path, multiply(document, field, factor))


def test_trains_slower_than_having_none_are_refused(path, document):
    with pytest.raises(InputError, match="the outage would save them time"):
        read(path, multiply(document, "give_up_min", 1 / 60))


@pytest.mark.parametrize("field", ["walk_min", "give_up_min"])
def test_a_way_that_may_be_meant_never_to_be_taken_is_only_doubted(path, document, field):
    (warning,) = read(path, multiply(document, field, 60))
    assert f"{field} is" in warning and "looks like seconds" in warning


@pytest.mark.parametrize("year", ["9999", "0001"])
def test_a_start_at_the_end_of_the_calendar_is_refused(path, document, year):
    document["outage"]["starts_at"] = f"{year}-12-31T23:30:00-05:00"
    with pytest.raises(InputError, match=f"outage.starts_at: the year {int(year)} is not"):
        read(path, document)


def test_a_misspelt_field_is_named_once_at_any_depth_with_the_likely_one(path, document):
    document |= {"railmin": {}, "told_share": 0.5, "comment": "by hand"}
    document["costs"]["per_mvoe"] = 3
    document["outage"]["maxInstructions"] = 3
    document["outage"]["days"][0]["demnad"] = 2
    for station in document["stations"]:
        station["call_taken"] = 1
    said = [warning.removeprefix(f"{path}: ").split() for warning in read(path, document)]
    assert {words[0]: words[-1] for words in said} == {
        "railmin": "rail_min?",
        "told_share": "outage.told_share?",
        "comment": "ignored",
        "costs.per_mvoe": "costs.per_move?",
        "outage.maxInstructions": "outage.max_instructions?",
        "outage.days.demnad": "outage.days.demand?",
        "stations.call_taken": "stations.calls_taken?",
    }
    assert len(said) == 7
    with pytest.warns(UserWarning, match="is not a field"):
        busbridge.read_problem(path)


def test_the_error_for_a_missing_field_names_its_misspelling(path, document):
    document["outage"]["trian_min"] = document["outage"].pop("train_min")
    with pytest.raises(InputError, match=r"train_min: Field required. outage.trian_min is not a field"):
        read(path, document)


@pytest.mark.parametrize("text", ["[1]", "{", '{"outage": [[]], "costs": 3}', "[" * 5000])
def test_a_document_of_another_shape_is_an_error(path, text):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError):
        read_problem_file(path)


def test_the_reference_files_raise_no_doubt():
    files = [file for name in ("outages", "benchmarks") for file in shared(name).glob("*.json")]
    problems = [file for file in files if '"horizon_min"' in file.read_text(encoding="utf-8")]
    assert len(problems) > 10 and [w for file in problems for w in read_problem_file(file)[1]] == []


@pytest.mark.slow
def test_the_command_warns_beside_its_plan(path, document):
    read(path, document | {"max_line\x1b[2J": 1})
    done = run("solve", path, "--work-limit", 5, "--json")
    assert json.loads(done.stdout)["assignments"] and "\x1b" not in done.stderr
    assert done.stderr.startswith("busbridge: warning:") and "did you mean max_lines?" in done.stderr
