"""Runs the command line as a user would."""

import json
import subprocess
import sys

BUSBRIDGE = [sys.executable, "-m", "busbridge"]


def run(*arguments, **options):
    return subprocess.run(
        [*BUSBRIDGE, *map(str, arguments)], capture_output=True, text=True, timeout=240, **options
    )


def run_json(*arguments, **options):
    done = run(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
