"""A run must never pass for one on Apache Kafka when it was not."""

import os
import subprocess
import sys

import pytest

from tests.support.shared import ROOT

USES_THE_BROKER = "def test_it(broker):\n    assert broker.kind == {kind!r}\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "kind", "said"),
    [
        ({}, "noida", "Kafka tests ran on: noida-db, NOT Apache Kafka (java is not on PATH)"),
        (
            {"BUSBRIDGE_TEST_KAFKA": "127.0.0.1:1"},
            "external",
            "Kafka tests ran on: the cluster at 127.0.0.1:1",
        ),
        ({"BUSBRIDGE_TEST_BROKER": "apache"}, None, "BUSBRIDGE_TEST_BROKER=apache, but java is not on PATH"),
    ],
    ids=["falls back", "external", "forced"],
)
def test_without_java(tmp_path, settings, kind, said):
    (tmp_path / "test_it.py").write_text(USES_THE_BROKER.format(kind=kind))
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("BUSBRIDGE_")}
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "tests.support.broker", f"--basetemp={tmp_path / 'scratch'}"],
        cwd=tmp_path,
        env=inherited | {"PATH": str(tmp_path), "PYTHONPATH": str(ROOT)} | settings,
        capture_output=True,
        text=True,
    )
    assert said in done.stdout + done.stderr
    assert (done.returncode == 0) == (kind is not None)
