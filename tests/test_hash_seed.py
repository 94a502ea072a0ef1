"""Python orders sets of strings differently in each process. No result may follow that order."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import feeds
from tests.support.junctions import write_junctions
from tests.support.shared import ROOT

CLOSURES = ["*:B:D:F", "Loop:l2:l4", "Loop:l6:l8", "Pair:s2:s5"]
ALERTS = [
    feeds.alert("loop", route="Loop", header="No trains between Station l2 and Station l5"),
    feeds.alert("pair", route="Pair", header="No trains between Station s1 and Station s5"),
    feeds.alert("tags", route="Tram", stops=["A"], header="Trains do not stop at Station A"),
    feeds.alert("power", route="Express", stops=["A", "E"], cause="TECHNICAL_PROBLEM"),
]
CLOCK_FIELDS = {"seconds", "progress", "history"}
"""What a plan says of how long it took."""


def run(seed, *arguments):
    return subprocess.run(
        [sys.executable, "-m", "busbridge", *map(str, arguments)],
        env=os.environ | {"PYTHONHASHSEED": str(seed), "PYTHONPATH": str(ROOT / "service")},
        capture_output=True,
        text=True,
        check=True,
    ).stdout


def untimed(found):
    return {key: value for key, value in found.items() if key not in CLOCK_FIELDS}


def results(seed, folder):
    """From the timetable, which is not cached, to readings, problems, plans and orders."""
    out = folder / str(seed)
    out.mkdir()
    inputs = ["--gtfs", folder / "gtfs", "--alerts", folder / "alerts.json", "--config", folder / "c.toml"]
    plans = run(
        seed,
        *("plan", *inputs, "--at", "2027-01-12T12:00", "--buses", 20, "--work-limit", 3, "--json"),
        *("--save-problem", out / "problem.json", *(f"--close={text}" for text in CLOSURES)),
    )
    return {
        "readings": run(seed, "closures", *inputs, "--json"),
        "plans": json.dumps(json.loads(plans, object_hook=untimed), indent=1),
        "problems": {path.name: path.read_text() for path in out.glob("problem*")},
    }


@pytest.mark.slow
def test_no_result_depends_on_the_hash_seed(tmp_path):
    write_junctions(tmp_path / "gtfs")
    (tmp_path / "alerts.json").write_text(json.dumps(feeds.feed_json(*ALERTS)))
    (tmp_path / "c.toml").write_text("[timetable]\ncache = false\n")
    first, second = (results(seed, tmp_path) for seed in (1, 2))
    assert len(first["problems"]) >= 3
    assert second == first
