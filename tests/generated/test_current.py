import json

import jsonschema
import pytest

from tests.generated.schemas import MODELS
from tests.generated.settings_pages import documented_fields
from tests.generated.write import generated_files
from tests.support.plans import sample_plan
from tests.support.shared import ROOT, shared


def stored_schema(name):
    return json.loads((ROOT / "schemas" / f"{name}.schema.json").read_text())


def test_generated_files_are_current():
    stale = [
        path.name for path, text in generated_files().items() if path.read_text(encoding="utf-8") != text
    ]
    assert not stale, "run `make generated`"


@pytest.mark.parametrize("name", MODELS)
def test_each_schema_is_valid_in_its_dialect(name):
    jsonschema.Draft7Validator.check_schema(stored_schema(name))


def test_the_plan_schema_takes_a_real_plan_and_refuses_a_wrong_one():
    plan = sample_plan().model_dump(mode="json")
    jsonschema.validate(plan, stored_schema("plan"))
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(plan | {"status": "paused"}, stored_schema("plan"))


def test_the_problem_schema_takes_a_benchmark():
    jsonschema.validate(
        json.loads(shared("benchmarks/junction-9.json").read_text()), stored_schema("problem")
    )


def test_every_setting_says_what_it_means():
    assert [name for name, field in documented_fields() if not field.description] == []
