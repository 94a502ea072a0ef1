"""What a release has stored opens whole in every later one. Add a folder for each release; never edit one.

All are from invented networks. `v1` was written by 2fd56b2. `v1-121b40c` is the demo's network 20 minutes
into an incident that has been steered and marked, with a second one held. `v1-121b40c-borrowing` is
`tests/support/live_town.py` 25 minutes in, with two buses on loan and two on their way back.
"""

import gzip
import json
import shutil
from contextlib import closing
from pathlib import Path

import pytest

from busbridge.errors import InputError
from busbridge.files.documents import parse_document
from busbridge.runtime.standalone.store import Database
from busbridge.runtime.stored import unpack
from tests.generated.schemas import MODELS

HERE = Path(__file__).parent
SAMPLES = sorted(HERE.glob("v*/*.json"))


def opened(name, text):
    return (
        unpack(gzip.compress(text.encode()), name)
        if name == "state"
        else parse_document(MODELS[name], text, name)
    )


def only_what_was_stored(now, stored):
    """A later release may add fields."""
    if isinstance(stored, dict):
        return {key: only_what_was_stored(now[key], value) for key, value in stored.items()}
    if isinstance(stored, list):
        return [only_what_was_stored(*pair) for pair in zip(now, stored, strict=True)]
    return now


def without_account(state):
    """Less what version 2 keeps in its account, which test_migration.py checks."""
    kept = {key: part for key, part in state.items() if key not in ("released", "out_of_service", "vehicles")}
    records = {key: record | {"tasks": []} for key, record in state.get("records", {}).items()}
    return kept | {"version": 2, "records": records}


def test_every_stored_format_has_a_sample():
    assert {path.stem for path in SAMPLES} == {"state"} | {
        n for n, m in MODELS.items() if "version" in m.model_fields
    }


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_it_opens_whole_and_a_newer_version_is_refused(path):
    text = path.read_text(encoding="utf-8")
    stored = json.loads(text)
    kept = without_account(stored) if path.stem == "state" and stored["version"] == 1 else stored
    assert only_what_was_stored(opened(path.stem, text).model_dump(mode="json"), kept) == kept
    with pytest.raises(InputError, match="version"):
        opened(path.stem, json.dumps(stored | {"version": 99}))


def test_the_local_store_keeps_its_plan_and_the_dispatchers_count(tmp_path):
    shutil.copy(HERE / "v1" / "busbridge.sqlite", tmp_path)
    with closing(Database(tmp_path)) as database:
        state, documents = database.state("madrid-demo"), database.documents()
    ((incident_id, plan),) = state.plans().items()
    assert state.buses == len(plan.assignments) == 5
    assert documents["plans", incident_id] == plan


@pytest.mark.parametrize("folder", sorted(HERE.glob("v1-*")), ids=lambda path: path.name)
def test_a_local_store_from_the_middle_of_an_incident_keeps_its_plan(folder, tmp_path):
    shutil.copy(folder / "busbridge.sqlite", tmp_path)
    plan = opened("plan", (folder / "plan.json").read_text(encoding="utf-8"))
    with closing(Database(tmp_path)) as database:
        state, documents = database.state(plan.network_id), database.documents()
    assert state.plans()[plan.incident_id] == documents["plans", plan.incident_id] == plan
