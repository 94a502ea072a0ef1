"""Has a plan checked and priced by the independent scorer."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.shared import shared


def score(problem, lines):
    """`lines` have `id`, `packets` and `runs`. Returns the cost and the limits that are broken."""
    plan = {"lines": [{"id": line.id, "packets": line.packets, "runs": line.runs} for line in lines]}
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "problem.json"), Path(folder, "plan.json")
        files[0].write_text(problem.model_dump_json())
        files[1].write_text(json.dumps(plan))
        done = subprocess.run(
            [sys.executable, shared("tools/score_plan.py"), *files], capture_output=True, text=True
        )
    assert done.stdout, done.stderr
    verdict = json.loads(done.stdout)
    return verdict["cost"], verdict["broken"]


def score_orders(outage_file, plan):
    """`plan` is as JSON has it. Returns the scorer's verdict, with `cost` and `broken`."""
    with tempfile.TemporaryDirectory() as folder:
        (plan_file := Path(folder, "plan.json")).write_text(json.dumps(plan))
        command = [sys.executable, shared("tools/score_orders.py"), outage_file, plan_file]
        done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)
